"""One group's totals, as an estimator takes them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import reduce
from typing import Protocol

import numpy as np

from parityflow.arrays import Array
from parityflow.totals.spec import REPORTED_PARITIES


class LazyTotal(Protocol):
    """A total whose replicates are computed only when, and where, an estimator asks for them."""

    @property
    def whole(self) -> Array:
        """The full sample's total, with a replicate axis of length 1."""

    @property
    def replicated(self) -> Array:
        """The full sample's total and every replicate's."""

    def at(self, cells: Array) -> Array:
        """The full sample's total and every replicate's, for only the cells that a mask picks."""

    @property
    def has_women(self) -> Array:
        """Whether each of the group's clusters contributes to each row of the table."""


@dataclass(frozen=True)
class Totals:
    """The totals of one group, by column name.

    A weighted total has a leading *replicate axis*, followed by its table's axes. Row 0 is the
    full sample, and each later row is a jackknife replicate, which leaves out a cluster. An
    estimator computes all the rows at once, and its standard error comes from their variation.
    A published table has row 0 alone.

    Parameters
    ----------
    weighted
        The weighted totals. Their scale is arbitrary, so use ratios of them. An empty cell is
        exactly zero.
    counts
        The unweighted totals, without the replicate axis.
    scale
        Dividing a weighted total by this gives it in the survey's own weights, for the audit.
    count_degrees_of_freedom
        Supplied by the jackknife, for the method `degrees_of_freedom`.

    Examples
    --------
    The full sample and two replicates, for a table with one cell:

    >>> totals = Totals(
    ...     {"mothers": np.array([[9.0], [4], [5]]), "women": np.array([[10.0], [5], [5]])},
    ...     counts={"women": np.array([12.0])},
    ... )
    >>> (totals["mothers"] / totals["women"])[:, 0].tolist()
    [0.9, 0.8, 1.0]
    >>> totals.whole("women").tolist(), totals.count("women").tolist()
    ([[10.0]], [12.0])
    """

    weighted: Mapping[str, Array | LazyTotal]
    counts: Mapping[str, Array] = field(default_factory=dict)
    scale: float = 1.0
    count_degrees_of_freedom: Callable[[Array], Array] | None = None

    def __getitem__(self, name: str) -> Array:
        """A weighted total in the full sample and in every replicate."""
        total = self.weighted[name]
        return total if isinstance(total, np.ndarray) else total.replicated

    def whole(self, name: str) -> Array:
        """Row 0 alone, keeping the replicate axis. It saves computing the replicates."""
        total = self.weighted[name]
        return total[:1] if isinstance(total, np.ndarray) else total.whole

    def at(self, name: str, cells: Array) -> Array:
        """Replicates by cells, for only the cells that a Boolean mask picks."""
        total = self.weighted[name]
        return total[:, cells] if isinstance(total, np.ndarray) else total.at(cells)

    def count(self, name: str) -> Array:
        """The unweighted total. It is NaN for a published table that gives no sample sizes."""
        if name in self.counts:
            return self.counts[name]
        return np.full(self.whole(name).shape[1:], np.nan)

    def degrees_of_freedom(self, *names: str) -> Array:
        """The design's degrees of freedom for a proportion of the women in the named totals.

        For each row of their table, it is the number of clusters with women in that row, less the
        number of their strata. A short table is padded, so that every reported parity has a value.
        """
        totals = [self.weighted[name] for name in names]
        has_women = [total.has_women for total in totals if not isinstance(total, np.ndarray)]
        if self.count_degrees_of_freedom is None or not has_women:
            return np.full(REPORTED_PARITIES, np.nan)
        return self.count_degrees_of_freedom(reduce(np.logical_or, has_women))
