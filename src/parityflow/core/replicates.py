"""From totals by cluster to any group's jackknife replicates."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import prod

import numpy as np
from scipy import sparse

from parityflow.arrays import Array
from parityflow.core.cluster_totals import ClusterTotals, ColumnTotals, SheetTotals
from parityflow.core.jackknife import leave_one_out, replicate_units
from parityflow.core.totals import Totals


class Replicates:
    """One group's totals, whole and with each jackknife unit left out in turn."""

    def __init__(self, totals: ClusterTotals, group: int, most: int | None) -> None:
        self._totals, self._index = totals, group
        members = totals.members
        parts = np.sort(members.indices[members.indptr[group] : members.indptr[group + 1]])
        clusters, cluster = np.unique(totals.cluster[parts], return_inverse=True)
        units = replicate_units(len(clusters), most)[cluster]
        self.clusters = len(clusters)
        self.units = int(units.max()) + 1
        self._parts = parts[np.argsort(units, kind="stable")]
        self._unit = np.sort(units) + 1  # row 0 is left for the total

    def of(self, sheet: SheetTotals) -> Totals:
        counts = {name: self._counts(column, sheet) for name, column in sheet.columns.items()}
        shape = sheet.shape
        if next(iter(sheet.axes)) in ("parity", "order"):
            # Parities that nobody in this group reached would only cost time.
            used = np.any([c.reshape(len(c), -1).any(axis=1) for c in counts.values()], axis=0)
            shape = (np.flatnonzero(used).max(initial=0) + 1, *shape[1:])
        weighted = {
            name: _Cells(matrix[self._parts], self._unit, shape, column.running)
            for name, column in sheet.columns.items()
            if (matrix := column.weighted(self._totals.groups[self._index])) is not None
        }
        counts = {name: count[: shape[0]] for name, count in counts.items()}
        return Totals(weighted, counts, self._totals.scale)

    def _counts(self, column: ColumnTotals, sheet: SheetTotals) -> Array:
        matrix = column.counts
        row = slice(*matrix.indptr[self._index : self._index + 2])
        counts = np.bincount(matrix.indices[row], matrix.data[row], matrix.shape[1])
        counts = counts.reshape(sheet.shape).astype(float)
        return np.cumsum(counts, axis=-1) if column.running else counts


@dataclass(frozen=True)
class _Cells:
    """One column of a sheet, for one group."""

    by_part: sparse.csr_array
    unit: Array  # of each part, ascending from 1
    shape: tuple[int, ...]
    running: bool

    @cached_property
    def whole(self) -> Array:
        sums = np.bincount(self.by_part.indices, self.by_part.data, prod(self.shape))
        sums = sums.astype(float).reshape(1, *self.shape)
        return np.cumsum(sums, axis=-1) if self.running else sums

    @cached_property
    def everywhere(self) -> Array:
        cells = prod(self.shape)
        by_unit = self._by_unit(np.arange(cells), cells)
        self._replicate(np.moveaxis(by_unit.reshape(*self.shape, -1), -2, 0))
        return by_unit.T.reshape(-1, *self.shape)

    def rows(self, cells: Array) -> Iterator[Array]:
        chosen = cells.reshape(-1, self.shape[-1])
        ends = np.cumsum(chosen.sum(axis=1)).tolist()
        place = (np.cumsum(chosen) - chosen.ravel()).reshape(chosen.shape)
        # A change in a running total counts from the next chosen cell of its row.
        counts = np.cumsum(chosen[:, ::-1], axis=1)[:, ::-1] > 0 if self.running else chosen
        by_unit = self._by_unit(np.where(counts, place, ends[-1]).ravel(), ends[-1] + 1)
        # One row fits in the processor's cache, and stays there for the estimator.
        return (self._replicate(by_unit[start:end]).T for start, end in pairwise([0, *ends]))

    def _by_unit(self, place: Array, places: int) -> Array:
        """Places by units: numpy is fastest with a cell's replicates side by side."""
        width = self.unit[-1] + 1
        index = (place * width).take(self.by_part.indices)
        index += self.unit.repeat(np.diff(self.by_part.indptr))
        sums = np.bincount(index, self.by_part.data, places * width).astype(float, copy=False)
        return sums.reshape(places, width)

    def _replicate(self, by_unit: Array) -> Array:
        """In place, with the sheet's last axis first and the units last."""
        for before, now in pairwise(by_unit) if self.running else ():
            now += before  # np.cumsum is slow along the first axis
        return leave_one_out(by_unit.T).T
