"""From totals by cluster to any group's jackknife replicates."""

from dataclasses import dataclass
from functools import cached_property
from math import prod

import numpy as np
from scipy import sparse

from parityflow.estimators.base import Array, Totals
from parityflow.tabulate.totals import ClusterTotals, Column, SheetTotals
from parityflow.variance import leave_one_out, replicate_units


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
        self._replicate = np.sort(units) + 1  # row 0 is left for the total

    def of(self, sheet: SheetTotals) -> Totals:
        counts = {name: self._counts(column, sheet) for name, column in sheet.columns.items()}
        shape = sheet.shape
        if next(iter(sheet.axes)) in ("parity", "order"):
            # Parities that nobody in this group reached would only cost time.
            used = np.any([c.reshape(len(c), -1).any(axis=1) for c in counts.values()], axis=0)
            shape = (np.flatnonzero(used).max(initial=0) + 1, *shape[1:])
        weighted = {
            name: _Cells(matrix[self._parts], self._replicate, shape, column.running)
            for name, column in sheet.columns.items()
            if (matrix := column.weighted(self._totals.groups[self._index])) is not None
        }
        counts = {name: count[: shape[0]] for name, count in counts.items()}
        return Totals(weighted, counts, self._totals.scale)

    def _counts(self, column: Column, sheet: SheetTotals) -> Array:
        matrix = column.counts
        row = slice(*matrix.indptr[self._index : self._index + 2])
        counts = np.bincount(matrix.indices[row], matrix.data[row], matrix.shape[1])
        counts = counts.reshape(sheet.shape).astype(float)
        return np.cumsum(counts, axis=-1) if column.running else counts


@dataclass(frozen=True)
class _Cells:
    """One column of a sheet, for one group."""

    by_part: sparse.csr_array
    replicate: Array  # that leaves out each part, ascending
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
        sums = self._replicates(np.arange(cells), cells).reshape(*self.shape, -1)
        for step in range(1, self.shape[-1] if self.running else 0):
            sums[..., step, :] += sums[..., step - 1, :]  # np.cumsum is slow across rows
        return np.moveaxis(sums, -1, 0)

    def at(self, cells: Array) -> Array:
        chosen = cells.reshape(-1, self.shape[-1])
        count = int(chosen.sum())
        place = (np.cumsum(chosen) - chosen.ravel()).reshape(chosen.shape)
        # A change in a running total counts from the next chosen cell of its row.
        counts = np.cumsum(chosen[:, ::-1], axis=1)[:, ::-1] > 0 if self.running else chosen
        sums = self._replicates(np.where(counts, place, count).ravel(), count + 1)[:count]
        if self.running:
            rows = list(sums)
            for later in place[chosen & (np.cumsum(chosen, axis=1) > 1)].tolist():
                rows[later] += rows[later - 1]
        return sums.T

    def _replicates(self, place: Array, places: int) -> Array:
        """Places by replicates: numpy is fastest with a cell's replicates side by side."""
        width = self.replicate[-1] + 1
        index = (place * width).take(self.by_part.indices)
        index += self.replicate.repeat(np.diff(self.by_part.indptr))
        sums = np.bincount(index, self.by_part.data, places * width).astype(float, copy=False)
        return leave_one_out(sums.reshape(places, width).T).T
