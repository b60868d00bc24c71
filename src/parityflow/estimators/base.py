"""What every estimator takes and returns.

Weighted totals have a leading replicate axis. Row 0 is the whole group, and each later row is
the group without one cluster. A published table has row 0 alone. An estimator works on all rows
at once, and the spread of its results is the standard error.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]

REPORTED_PARITIES = 10
WOMAN_YEARS_PER_WOMAN = 5  # 250 and 125 woman-years stand where 50 and 25 women do


class Deferred(Protocol):
    """A large total, whose replicates are worked out only for the cells that are asked for."""

    @property
    def whole(self) -> Array: ...

    @property
    def everywhere(self) -> Array: ...

    def rows(self, cells: Array) -> Iterator[Array]: ...


@dataclass(frozen=True)
class Totals:
    """Named sums for one group. The scale of the weights is arbitrary, and zeros are exact."""

    weighted: Mapping[str, Array | Deferred]
    counts: Mapping[str, Array] = field(default_factory=dict)  # unweighted; no replicate axis
    scale: float = 1.0  # weighted totals over this are weighted women, for the audit

    def __getitem__(self, name: str) -> Array:
        total = self.weighted[name]
        return total if isinstance(total, np.ndarray) else total.everywhere

    def whole(self, name: str) -> Array:
        """Row 0 alone, with its replicate axis."""
        total = self.weighted[name]
        return total[:1] if isinstance(total, np.ndarray) else total.whole

    def rows(self, name: str, cells: Array) -> Iterator[Array]:
        """For each run of the last axis in turn, every replicate of the cells that a mask picks."""
        total = self.weighted[name]
        if not isinstance(total, np.ndarray):
            return total.rows(cells)
        return (total[:, *row, cells[row]] for row in np.ndindex(cells.shape[:-1]))

    def count(self, name: str) -> Array:
        """The unweighted twin of a total; NaN where the source has no sample behind it."""
        if name in self.counts:
            return self.counts[name]
        return np.full(self.whole(name).shape[1:], np.nan)


@dataclass(frozen=True)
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


@dataclass(frozen=True)
class Workings:
    """Intermediate figures for the audit: equally long columns, saved as `<name>.csv`."""

    name: str
    columns: Mapping[str, ArrayLike]


Results = list[Estimate | Workings]


@dataclass(frozen=True)
class Measure:
    """An entry in the glossary of measures, with the range that its limits keep to."""

    meaning: str
    lowest: float = 0.0
    highest: float = np.inf


def ratio(numerator: ArrayLike, denominator: ArrayLike) -> Array:
    """Divide, giving NaN where the denominator is zero."""
    bottom = np.asarray(denominator, float)
    return np.asarray(np.divide(numerator, np.where(bottom == 0, np.nan, bottom)))
