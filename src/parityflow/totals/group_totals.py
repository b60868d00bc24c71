"""What every estimator takes.

Weighted totals have a leading replicate axis. Row 0 is the whole group, and each later row is
the group without one cluster. A published table has row 0 alone. An estimator works on all rows
at once, and the spread of its results is the standard error.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from parityflow.arrays import Array
from parityflow.totals.spec import REPORTED_PARITIES


class Deferred(Protocol):
    """A large total, whose replicates are worked out only for the cells that are asked for."""

    @property
    def whole(self) -> Array: ...

    @property
    def everywhere(self) -> Array: ...

    @property
    def rows_of_part(self) -> Array: ...

    def at(self, cells: Array) -> Array: ...


@dataclass(frozen=True)
class Totals:
    """Named sums for one group. The scale of the weights is arbitrary, and zeros are exact."""

    weighted: Mapping[str, Array | Deferred]
    counts: Mapping[str, Array] = field(default_factory=dict)  # unweighted; no replicate axis
    scale: float = 1.0  # weighted totals over this are weighted women, for the audit
    count_degrees_of_freedom: Callable[[Array], Array] | None = None

    def __getitem__(self, name: str) -> Array:
        total = self.weighted[name]
        return total if isinstance(total, np.ndarray) else total.everywhere

    def whole(self, name: str) -> Array:
        """Row 0 alone, with its replicate axis."""
        total = self.weighted[name]
        return total[:1] if isinstance(total, np.ndarray) else total.whole

    def at(self, name: str, cells: Array) -> Array:
        """Replicates by the cells that a mask picks."""
        total = self.weighted[name]
        return total[:, cells] if isinstance(total, np.ndarray) else total.at(cells)

    def count(self, name: str) -> Array:
        """The unweighted twin of a total; NaN where the source has no sample behind it."""
        if name in self.counts:
            return self.counts[name]
        return np.full(self.whole(name).shape[1:], np.nan)

    def degrees_of_freedom(self, *names: str) -> Array:
        """For each row of the named totals, the degrees of freedom of a share of their women."""
        totals = [self.weighted[name] for name in names]
        rows = [total.rows_of_part for total in totals if not isinstance(total, np.ndarray)]
        if self.count_degrees_of_freedom is None or not rows:
            return np.full(REPORTED_PARITIES, np.nan)
        return self.count_degrees_of_freedom(np.bitwise_or.reduce(rows))
