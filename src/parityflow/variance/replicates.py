"""A group's totals in the full sample and in each jackknife replicate, from totals by cluster."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import prod

import numpy as np
import pandas as pd

from parityflow.arrays import Array, cumulate_rows
from parityflow.totals.by_cluster import ClusterTotals, ColumnTotals, TableTotals
from parityflow.totals.group_totals import Totals
from parityflow.variance.jackknife import SampleDesign, jackknife


class GroupReplicates:
    """The jackknife of the group at position `index`, which gives any of its tables of totals."""

    def __init__(
        self, totals: ClusterTotals, index: int, design: SampleDesign, delete_one: bool
    ) -> None:
        self._index, self._group, self._scale = index, totals.groups[index], totals.scale
        self.subclusters = totals.subclusters_of(index)
        # Each subcluster's cluster, as a position among the group's own clusters.
        self.cluster, clusters = pd.factorize(totals.cluster[self.subclusters] - 1, sort=True)
        self.jackknife = jackknife(design, clusters, delete_one)
        self.replicate = self.jackknife.replicate_of_cluster[self.cluster]

    @cached_property
    def ranges(self) -> Array:
        """The group's subclusters as (start, stop) ranges of consecutive numbers.

        There are few, because subclusters are sorted by their groups. Slicing a sparse matrix at
        these ranges is much faster than indexing it by a list of rows.
        """
        breaks = np.flatnonzero(np.diff(self.subclusters, prepend=-2, append=-2) != 1)
        starts, lasts = self.subclusters[breaks[:-1]], self.subclusters[breaks[1:] - 1]
        return np.column_stack([starts, lasts + 1])

    def totals(self, table: TableTotals) -> Totals:
        """The table as an estimator takes it. Replicates are computed when they are first used."""
        counts = {name: self._counts(column, table) for name, column in table.columns.items()}
        shape = table.shape
        if next(iter(table.axes)) in ("parity", "order"):
            # Drop the parities above the highest that this group reached, to save time.
            used = np.any([c.reshape(len(c), -1).any(axis=1) for c in counts.values()], axis=0)
            shape = (np.flatnonzero(used).max(initial=0) + 1, *shape[1:])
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
        row = slice(*matrix.indptr[self._index : self._index + 2])
        counts = np.bincount(matrix.indices[row], matrix.data[row], matrix.shape[1])
        counts = counts.reshape(table.shape).astype(float, copy=False)
        return np.cumsum(counts, axis=-1) if column.differenced else counts

    def _degrees_of_freedom(self, has_women: Array) -> Array:
        """For each row of a table: the clusters with women in it, less their strata, at least 1.

        `has_women` is an array of the group's subclusters by the table's rows.
        """
        rows = has_women.shape[1]
        subcluster, row = np.divmod(np.flatnonzero(has_women), rows)

        def distinct_in_each_row(unit: Array) -> Array:
            present = np.zeros((rows, len(self.jackknife.clusters)), bool)
            present[row, unit] = True
            return present.sum(axis=1)

        cluster, stratum = self.cluster[subcluster], self.jackknife.stratum_of_cluster
        strata = 1 if stratum is None else distinct_in_each_row(stratum[cluster])
        return np.maximum(distinct_in_each_row(cluster) - strata, 1)


@dataclass(frozen=True)
class _ReplicatedColumn:
    """One column of a table of totals, for one group. It implements `LazyTotal`."""

    group: GroupReplicates
    column: ColumnTotals
    factor: str
    shape: tuple[int, ...]

    @cached_property
    def _entries(self) -> tuple[Array, Array, Array]:
        """The group's entries in the sparse matrix: the cell and the amount of each, and how
        many entries belong to each of its subclusters."""
        matrix, subclusters = self.column.weighted[self.factor], self.group.subclusters
        ranges = matrix.indptr[self.group.ranges].tolist()
        return (
            np.concatenate([matrix.indices[start:stop] for start, stop in ranges], dtype=np.intp),
            np.concatenate([matrix.data[start:stop] for start, stop in ranges]),
            matrix.indptr[1:].take(subclusters) - matrix.indptr.take(subclusters),
        )

    @property
    def has_women(self) -> Array:
        return self.column.has_women(self.factor, self.shape).take(self.group.subclusters, axis=0)

    @cached_property
    def whole(self) -> Array:
        cell, amount, _ = self._entries
        sums = np.bincount(cell, amount, prod(self.shape)).astype(float).reshape(1, *self.shape)
        return np.cumsum(sums, axis=-1) if self.column.differenced else sums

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
        (cell, amount, entries), group = self._entries, self.group

        def add_up(amount: Array, unit_of_subcluster: Array, units: int) -> Array:
            index = (position * units).take(cell)
            index += unit_of_subcluster.repeat(entries)
            sums = np.bincount(index, amount, (positions + 1) * units).astype(float, copy=False)
            sums = sums.reshape(-1, units)[:positions]
            if self.column.differenced:
                cumulate(sums)
            return sums

        design = group.jackknife
        if (stratum := design.stratum_of_cluster) is None:
            return design.unstratified_totals(add_up(amount, group.replicate, design.rows))
        multiplier = design.multiplier_of_cluster[group.cluster].repeat(entries)
        return design.stratified_totals(
            left_out=add_up(amount * multiplier, group.replicate, design.rows),
            by_stratum=add_up(amount, stratum[group.cluster], stratum.max() + 1),
        )
