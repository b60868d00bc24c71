"""What an estimator returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from parityflow.arrays import Array

SMALL_SAMPLE, VERY_SMALL_SAMPLE, FEW_CLUSTERS = 50, 25, 10
WOMAN_YEARS_PER_WOMAN = 5  # 250 and 125 woman-years stand where 50 and 25 women do


@dataclass(slots=True)  # not frozen, which takes four times as long to make
class Estimate:
    """One measure, shaped (replicates,) or (replicates, parities). NaN means undefined.

    Column j belongs to parity `first_parity + j`. A measure of birth order i + 1, such as the
    mean age at that birth, belongs to parity i. `n`, `sample_size` and each flag are scalars or
    hold one entry for each column, and describe row 0.
    """

    measure: str
    value: Array
    n: ArrayLike = np.nan
    flags: Mapping[str, ArrayLike] = field(default_factory=dict)
    first_parity: int = 0
    case: str | None = None  # where one call yields several cases
    sample_size: ArrayLike | None = None  # decides the small-sample flags, if `n` should not
    has_se: bool = True  # False for constants and statistics of fit
    degrees_of_freedom: ArrayLike = np.nan  # degrees of freedom, of a true share alone
    women_at_extreme: ArrayLike | None = None  # behind a share of 0 or 1, if not `n`

    def as_share(
        self, degrees_of_freedom: Array, women_at_extreme: Array | None = None
    ) -> "Estimate":
        """Mark a true share, which gets Wilson's limits. Both arrays start at its first column."""
        columns = self.value.shape[1]
        women = np.full(columns, self.n, float)
        if women_at_extreme is not None:
            given = women_at_extreme[:columns]
            women[: len(given)] = np.where(given > 0, given, women[: len(given)])
        return replace(
            self, degrees_of_freedom=degrees_of_freedom[:columns], women_at_extreme=women
        )


@dataclass(frozen=True)
class Workings:
    """Intermediate figures for the audit: equally long columns, saved as `<name>.csv`."""

    name: str
    columns: Mapping[str, ArrayLike]


EstimatorResults = list[Estimate | Workings]


@dataclass(frozen=True)
class Measure:
    """An entry in the glossary of measures, with the range that its limits keep to."""

    meaning: str
    lowest: float = 0.0
    highest: float = np.inf


class Flag(NamedTuple):
    meaning: str
    caution: bool = True  # False where it only says how the number was made


def add_flag(flags: pd.Series, word: str) -> pd.Series:
    return (flags + f";{word}").str.removeprefix(";")
