"""What an estimator returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from parityflow.arrays import Array

SMALL_SAMPLE, VERY_SMALL_SAMPLE, FEW_CLUSTERS = 50, 25, 10
WOMAN_YEARS_PER_WOMAN = 5  # so a rate's sample is small under 250 woman-years


@dataclass(slots=True)  # a large survey makes very many, and a frozen class is slower to make
class Estimate:
    """One measure, in the full sample and in every replicate. It becomes rows of estimates.csv.

    Parameters
    ----------
    measure
        Its name, which the glossary or the method's `measures` must define.
    value
        Shaped (replicates,) or (replicates, parities), with the full sample first. NaN means
        undefined. A measure of birth i + 1, such as the mean age at it, belongs to parity i.
    n
        The unweighted sample size. This, `sample_size` and each flag describe the full sample,
        and are either scalars or have one value for each parity.
    flags
        Each flag's name, and whether it applies.
    first_parity
        The parity of the first column.
    case
        Its case, if that differs from the case of the totals.
    sample_size
        The size that decides the small-sample flags, if it is not `n`.
    has_se
        False for a constant or a statistic of fit, which has no standard error.
    clusters
        The k of the unstratified delete-one jackknife, if it is not the group's number of clusters.
    degrees_of_freedom, women_at_extreme
        Set by `as_share`.

    Examples
    --------
    P0 and P1, in the full sample and two replicates:

    >>> ppr = np.array([[0.9, 0.8], [0.8, 0.8], [1.0, 0.8]])
    >>> estimate = Estimate("ppr", ppr, n=[100, 90], flags={"thin_tail": [False, True]})
    >>> estimate.as_share(np.array([19, 18])).women_at_extreme.tolist()
    [100.0, 90.0]
    """

    measure: str
    value: Array
    n: ArrayLike = np.nan
    flags: Mapping[str, ArrayLike] = field(default_factory=dict)
    first_parity: int = 0
    case: str | None = None
    sample_size: ArrayLike | None = None
    has_se: bool = True
    clusters: int | None = None
    degrees_of_freedom: ArrayLike = np.nan
    women_at_extreme: ArrayLike | None = None

    def as_share(
        self, degrees_of_freedom: Array, women_at_extreme: Array | None = None
    ) -> "Estimate":
        """Mark a proportion of the sample, which gets Wilson's confidence interval.

        `women_at_extreme` is the sample size to use where the proportion is 0 or 1, if that is
        not `n`. Both arrays start at the estimate's first column.
        """
        columns = self.value[0].size
        women = np.full(columns, self.n, float)
        if women_at_extreme is not None:
            given = women_at_extreme[:columns]
            women[: len(given)] = np.where(given > 0, given, women[: len(given)])
        return replace(
            self, degrees_of_freedom=degrees_of_freedom[:columns], women_at_extreme=women
        )


@dataclass(frozen=True)
class Workings:
    """Intermediate figures of the full sample, which the audit saves as `<name>.csv`.

    Parameters
    ----------
    name
        A key of the method's `workings`.
    columns
        Arrays of equal length. The group, method and case are added to each row.

    Examples
    --------
    >>> pd.DataFrame(Workings("chain", {"parity": [0, 1], "ppr": [0.9, 0.8]}).columns).shape
    (2, 2)
    """

    name: str
    columns: Mapping[str, ArrayLike]


EstimatorResults = list[Estimate | Workings]


@dataclass(frozen=True)
class Measure:
    """A measure's meaning and its possible range, to which confidence intervals are cut."""

    meaning: str
    lowest: float = 0.0
    highest: float = np.inf


class Flag(NamedTuple):
    """A flag's meaning, for the glossary."""

    meaning: str
    caution: bool = True  # False where it only says how the number was made


def add_flag(flags: pd.Series, word: str) -> pd.Series:
    return (flags + f";{word}").str.removeprefix(";")
