"""From totals by cluster to any group's jackknife replicates."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import prod

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.totals.by_cluster import ClusterTotals, ColumnTotals, TableTotals
from parityflow.totals.group_totals import Totals
from parityflow.totals.spec import REPORTED_PARITIES
from parityflow.variance.jackknife import SampleDesign, jackknife

_LONG_STEP = 150


class Replicates:
    """One group's totals, whole and in each replicate."""

    def __init__(
        self, totals: ClusterTotals, index: int, design: SampleDesign, delete_one: bool
    ) -> None:
        self._index, self._group, self._scale = index, totals.groups[index], totals.scale
        members = totals.members
        self.parts = np.sort(members.indices[members.indptr[index] : members.indptr[index + 1]])
        breaks = np.flatnonzero(np.diff(self.parts, prepend=-2, append=-2) != 1)
        # The first part of each unbroken run, and the one after its last.
        self.runs = np.column_stack([self.parts[breaks[:-1]], self.parts[breaks[1:] - 1] + 1])
        self._cluster, clusters = pd.factorize(totals.cluster[self.parts] - 1, sort=True)
        self.jackknife = scheme = jackknife(design, clusters, delete_one)
        # Each part adds to a column of sums for its replicate, and to one for its stratum.
        self.columns, self.width = [scheme.own_replicate[self._cluster]], len(scheme.weight) + 1
        self.multiple = None
        if scheme.own_stratum is not None:
            self.columns.append(self.width + scheme.own_stratum[self._cluster])
            self.width += scheme.own_stratum.max() + 1
            self.multiple = scheme.own_multiple[self._cluster]

    def of(self, sheet: TableTotals) -> Totals:
        counts = {name: self._counts(column, sheet) for name, column in sheet.columns.items()}
        shape = sheet.shape
        if next(iter(sheet.axes)) in ("parity", "order"):
            # Parities that nobody in this group reached would only cost time.
            used = np.any([c.reshape(len(c), -1).any(axis=1) for c in counts.values()], axis=0)
            shape = (np.flatnonzero(used).max(initial=0) + 1, *shape[1:])
        weighted = {
            name: _Cells(self, column, column.factor_of(self._group), shape)
            for name, column in sheet.columns.items()
            if column.by_part
        }
        counts = {name: count[: shape[0]] for name, count in counts.items()}
        return Totals(weighted, counts, self._scale, self._freedom)

    def _counts(self, column: ColumnTotals, sheet: TableTotals) -> Array:
        matrix = column.counts
        row = slice(*matrix.indptr[self._index : self._index + 2])
        counts = np.bincount(matrix.indices[row], matrix.data[row], matrix.shape[1])
        counts = counts.reshape(sheet.shape).astype(float, copy=False)
        return np.cumsum(counts, axis=-1) if column.running else counts

    def _freedom(self, rows_of_part: Array) -> Array:
        """For each row: the clusters that add to it, less their strata, and at least 1."""

        def count(marks: Array) -> Array:
            times = np.bincount(marks)
            distinct = np.flatnonzero(times)
            return times[distinct] @ (distinct[:, None] >> np.arange(REPORTED_PARITIES) & 1)

        by_cluster = np.zeros(len(self.jackknife.clusters), rows_of_part.dtype)
        np.bitwise_or.at(by_cluster, self._cluster, rows_of_part)
        if (stratum := self.jackknife.own_stratum) is None:
            return np.maximum(count(by_cluster) - 1, 1)
        by_stratum = np.zeros(stratum.max() + 1, by_cluster.dtype)
        np.bitwise_or.at(by_stratum, stratum, by_cluster)
        return np.maximum(count(by_cluster) - count(by_stratum), 1)


@dataclass(frozen=True)
class _Cells:
    """One column of a sheet, for one group."""

    group: Replicates
    column: ColumnTotals
    factor: str
    shape: tuple[int, ...]

    @cached_property
    def _entries(self) -> tuple[Array, Array, Array]:
        """The cell and amount of each of the group's entries, and how many each part has."""
        matrix = self.column.by_part[self.factor]
        parts, runs = self.group.parts, matrix.indptr[self.group.runs].tolist()
        return (
            np.concatenate([matrix.indices[start:end] for start, end in runs], dtype=np.intp),
            np.concatenate([matrix.data[start:end] for start, end in runs]),
            matrix.indptr[1:].take(parts) - matrix.indptr.take(parts),
        )

    @property
    def rows_of_part(self) -> Array:
        return self.column.rows_of_part(self.factor, self.shape)[self.group.parts]

    @cached_property
    def whole(self) -> Array:
        cell, amount, _ = self._entries
        sums = np.bincount(cell, amount, prod(self.shape)).astype(float).reshape(1, *self.shape)
        return np.cumsum(sums, axis=-1) if self.column.running else sums

    @cached_property
    def everywhere(self) -> Array:
        cells = prod(self.shape)
        sums = self._sums(np.arange(cells), cells).reshape(*self.shape, -1)
        if self.column.running:
            _cumulate(sums.swapaxes(0, -2))
        return self.group.jackknife.leave_out(sums).transpose(-1, *range(len(self.shape)))

    def at(self, cells: Array) -> Array:
        chosen = cells.reshape(-1, self.shape[-1])
        so_far = chosen.cumsum().reshape(chosen.shape)
        place, ends = so_far - chosen, so_far[:, -1:]
        # A change counts from the next chosen cell of its row. What counts nowhere goes last.
        counts = place < ends if self.column.running else chosen
        sums = self._sums(np.where(counts, place, ends[-1]).ravel(), ends[-1, 0] + 1)[:-1]
        if self.column.running:
            for start, end in pairwise([0, *ends.ravel().tolist()]):
                _cumulate(sums[start:end])
        return self.group.jackknife.leave_out(sums).T

    def _sums(self, place: Array, places: int) -> Array:
        """Places by replicates: numpy is fastest with a cell's replicates side by side."""
        (cell, amount, lengths), group = self._entries, self.group
        index = (place * group.width).take(cell)
        if group.multiple is None:
            index += group.columns[0].repeat(lengths)
        else:
            index = np.concatenate([index + column.repeat(lengths) for column in group.columns])
            amount = np.concatenate([amount * group.multiple.repeat(lengths), amount])
        sums = np.bincount(index, amount, places * group.width).astype(float, copy=False)
        return sums.reshape(places, group.width)


def _cumulate(sums: Array) -> None:
    """In place, along the first axis, where np.cumsum is slow if each step is long."""
    if sums.size >= _LONG_STEP * len(sums):
        for before, now in pairwise(sums):
            now += before
    elif len(sums) > 1:
        np.add.accumulate(sums, out=sums)
