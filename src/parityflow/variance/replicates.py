"""A group's totals in the full sample and in each jackknife replicate, from totals by cluster.

`_ReplicatedColumn._replicate_totals` applies the formulas of the module `jackknife`. The rest of
this module finds the group's entries, and limits the work to the cells that an estimator uses.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import prod

import numpy as np
from scipy import sparse

from parityflow.arrays import Array, cumulate_rows
from parityflow.totals.by_cluster import ClusterTotals, ColumnTotals, TableTotals
from parityflow.totals.group_totals import Totals
from parityflow.totals.spec import REPORTED_PARITIES
from parityflow.variance.jackknife import SampleDesign, jackknife


class GroupReplicates:
    """The jackknife of the group at position `index`, which gives any of its tables of totals."""

    def __init__(
        self, totals: ClusterTotals, index: int, design: SampleDesign, delete_one: bool
    ) -> None:
        self._index, self._group, self._scale = index, totals.groups[index], totals.scale
        self._subclusters, self._all_subclusters = totals.subclusters_of(index), len(totals.cluster)
        cluster = totals.cluster[self._subclusters] - 1
        is_in_group = np.bincount(cluster) > 0
        # Each subcluster's cluster, as a position among the group's own clusters.
        self._cluster_position = is_in_group.cumsum()[cluster] - 1
        self.jackknife = jackknife(design, np.flatnonzero(is_in_group), delete_one)
        self.replicate_of_subcluster = self._by_subcluster(self.jackknife.replicate_of_cluster)
        if self.jackknife.stratum_of_cluster is not None:
            self.stratum_of_subcluster = self._by_subcluster(self.jackknife.stratum_of_cluster)
            self.multiplier_of_subcluster = self._by_subcluster(
                self.jackknife.multiplier_of_cluster
            )

    def _by_subcluster(self, of_cluster: Array) -> Array:
        """Turn values for the group's clusters into an array indexed by subcluster number."""
        values = np.zeros(self._all_subclusters, of_cluster.dtype)
        values[self._subclusters] = of_cluster[self._cluster_position]
        return values

    @cached_property
    def ranges(self) -> Array:
        """The group's subclusters as (start, stop) ranges of consecutive numbers.

        There are few, because subclusters are sorted by their groups. Slicing a matrix's entries
        at these ranges is much faster than testing each entry.
        """
        breaks = np.flatnonzero(np.diff(self._subclusters, prepend=-2, append=-2) != 1)
        starts, lasts = self._subclusters[breaks[:-1]], self._subclusters[breaks[1:] - 1]
        return np.column_stack([starts, lasts + 1]).astype(np.int32)

    def totals(self, table: TableTotals) -> Totals:
        """The table as an estimator takes it. Replicates are computed when they are first used."""
        counts = {name: self._counts(column, table) for name, column in table.columns.items()}
        shape = table.shape
        if next(iter(table.axes)) in ("parity", "order"):
            # Drop the parities above the highest that this group reached, to save time.
            used = [count.nonzero()[0].max(initial=0) for count in counts.values()]
            shape = (int(max(used)) + 1, *shape[1:])
        weighted = {
            name: _ReplicatedColumn(self, column, column.factor_of(self._group), shape)
            for name, column in table.columns.items()
            if column.weighted
        }
        counts = {name: count[: shape[0]] for name, count in counts.items()}
        return Totals(weighted, counts, self._scale, self._degrees_of_freedom)

    def _counts(self, column: ColumnTotals, table: TableTotals) -> Array:
        """The group's unweighted counts, in the table's shape."""
        matrix = column.counts
        start, stop = matrix.indptr[self._index : self._index + 2].tolist()
        counts = np.zeros(table.shape)
        counts.put(matrix.indices[start:stop], matrix.data[start:stop])
        return counts.cumsum(axis=-1) if column.differenced else counts

    @cached_property
    def cluster_members(self) -> sparse.csr_array:
        """The group's clusters by all subclusters: true where the subcluster is in the cluster."""
        return _membership(self._cluster_position, self._subclusters, self._all_subclusters)

    @cached_property
    def _stratum_members(self) -> sparse.csr_array | None:
        """The group's strata by its clusters: true where the cluster is in the stratum."""
        if (stratum := self.jackknife.stratum_of_cluster) is None:
            return None
        return _membership(stratum, np.arange(len(stratum)), len(stratum))

    def _degrees_of_freedom(self, has_women: Array) -> Array:
        """For each row of a table: the clusters with women in it, less their strata, at least 1.

        `has_women` is an array of the group's clusters by the table's rows.
        """
        members = self._stratum_members
        strata = 1 if members is None else _column_sums(members @ has_women)
        by_row = np.maximum(_column_sums(has_women) - strata, 1)
        return np.concatenate([by_row, np.ones(max(REPORTED_PARITIES - len(by_row), 0))])


def _column_sums(matrix: Array) -> Array:
    return np.ones(len(matrix)) @ matrix  # much faster than `sum`, when the rows are short


def _membership(row: Array, column: Array, columns: int) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(row), bool), (row, column)), (row.max() + 1, columns))


@dataclass(frozen=True)
class _ReplicatedColumn:
    """One column of a table of totals, for one group. It implements `LazyTotal`."""

    group: GroupReplicates
    column: ColumnTotals
    factor: str
    shape: tuple[int, ...]

    @cached_property
    def _entries(self) -> tuple[Array, Array, Array]:
        """The subcluster, the cell and the amount of each of the group's entries."""
        matrix = self.column.weighted[self.factor]
        subcluster, cell = matrix.coords
        own = [slice(*ends) for ends in subcluster.searchsorted(self.group.ranges).tolist()]
        return (
            np.concatenate([subcluster[each] for each in own], dtype=np.intp),
            np.concatenate([cell[each] for each in own], dtype=np.intp),
            np.concatenate([matrix.data[each] for each in own]),
        )

    @cached_property
    def _sum_by_cell(self) -> Array:
        _, cell, amount = self._entries
        return np.bincount(cell, amount, prod(self.shape)).astype(float, copy=False)

    @cached_property
    def has_women(self) -> Array:
        return self.group.cluster_members @ self.column.has_women(self.factor, self.shape)

    @cached_property
    def whole(self) -> Array:
        sums = self._sum_by_cell.reshape(1, *self.shape)
        return sums.cumsum(axis=-1) if self.column.differenced else sums

    @cached_property
    def replicated(self) -> Array:
        def cumulate(sums: Array) -> None:
            cumulate_rows(sums.reshape(*self.shape, -1).swapaxes(0, -2))

        cells = prod(self.shape)
        totals = self._replicate_totals(np.arange(cells), cells, cumulate)
        return totals.reshape(*self.shape, -1).transpose(-1, *range(len(self.shape)))

    def at(self, cells: Array) -> Array:
        chosen = cells.reshape(-1, self.shape[-1])  # a row for each run along the last axis
        chosen_so_far = chosen.cumsum().reshape(chosen.shape)
        row_ends = chosen_so_far[:, -1:]
        # The position in the result of each cell, or else of the next chosen cell.
        position, positions = chosen_so_far - chosen, int(row_ends[-1, 0])
        # A difference changes every later cell of its row, so it counts at the next chosen one.
        is_used = position < row_ends if self.column.differenced else chosen

        def cumulate(sums: Array) -> None:
            for start, stop in pairwise([0, *row_ends.ravel().tolist()]):
                cumulate_rows(sums[start:stop])

        position = np.where(is_used, position, positions).ravel()
        return self._replicate_totals(position, positions, cumulate).T

    def _replicate_totals(
        self, position: Array, positions: int, cumulate: Callable[[Array], None]
    ) -> Array:
        """The totals as an array of positions by replicates, which is numpy's fastest layout.

        Each cell's entries are added at its `position`, and are dropped if that is `positions`.
        `cumulate` turns the sums of a differenced column into totals, in place.
        """
        (subcluster, cell, amount), group = self._entries, self.group

        def flat_index(column_of_subcluster: Array, columns: int) -> Array:
            """Each entry's place in a flattened array of positions by columns."""
            index = (position * columns).take(cell)
            index += column_of_subcluster.take(subcluster)
            return index

        def as_totals(flat: Array, columns: int) -> Array:
            sums = flat.reshape(-1, columns)[:positions]
            if self.column.differenced:
                cumulate(sums)
            return sums

        def add_up(amount: Array, column_of_subcluster: Array, columns: int) -> Array:
            index = flat_index(column_of_subcluster, columns)
            sums = np.bincount(index, amount, (positions + 1) * columns)
            return as_totals(sums.astype(float, copy=False), columns)

        rows, stratum = group.jackknife.rows, group.jackknife.stratum_of_cluster
        if stratum is None:
            # T − t(j): every replicate starts from T, and each entry is taken off its own.
            total = np.bincount(position, self._sum_by_cell, positions + 1)
            totals = total.repeat(rows)
            np.subtract.at(totals, flat_index(group.replicate_of_subcluster, rows), amount)
            return as_totals(totals, rows)
        scaled_up = amount * group.multiplier_of_subcluster.take(subcluster)
        return group.jackknife.stratified_totals(
            left_out=add_up(scaled_up, group.replicate_of_subcluster, rows),
            by_stratum=add_up(amount, group.stratum_of_subcluster, stratum.max() + 1),
        )
