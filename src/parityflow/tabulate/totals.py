"""Totals by cluster, and from them any group's jackknife replicates.

A *part* is the women of one cluster who share all their groups. Parts add up to any cluster of
any group, so one sparse matrix of parts by cells serves every grouping.
"""

from dataclasses import dataclass
from itertools import pairwise
from math import prod
from typing import Any

import numpy as np
from scipy import sparse

from parityflow.estimators.base import Array, Totals
from parityflow.variance import leave_one_out, replicate_units


@dataclass(frozen=True)
class Group:
    by: str
    label: str
    region: str | None  # picks the constants set by region
    factor: str  # the all-women factor used, if any
    approximate: bool  # the factor was made for another grouping


@dataclass(frozen=True)
class Column:
    by_part: dict[str, sparse.csr_array]  # by all-women factor; "" where none applies
    counts: sparse.csr_array  # unweighted, groups × cells
    running: bool

    def weighted(self, group: Group) -> sparse.csr_array | None:
        return self.by_part.get(group.factor, self.by_part.get(""))


@dataclass(frozen=True)
class SheetTotals:
    name: str
    case: str
    axes: dict[str, list[Any]]
    columns: dict[str, Column]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))


@dataclass(frozen=True)
class ClusterTotals:
    """Weighted totals are stored × `scale`, as whole numbers, so that sums are exact."""

    groups: list[Group]
    members: sparse.csr_array  # groups × parts
    cluster: Array  # of each part, ascending
    profile: Array  # of each part: parts with the same one are in the same groups
    scale: float
    sheets: list[SheetTotals]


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
        weighted = {}
        for name, column in sheet.columns.items():
            matrix = column.weighted(self._totals.groups[self._index])
            if matrix is not None:
                by_unit = self._by_unit(matrix, shape)
                weighted[name] = _running(by_unit) if column.running else leave_one_out(by_unit)
        counts = {name: count[: shape[0]] for name, count in counts.items()}
        return Totals(weighted, counts, self._totals.scale)

    def _counts(self, column: Column, sheet: SheetTotals) -> Array:
        matrix = column.counts
        row = slice(*matrix.indptr[self._index : self._index + 2])
        counts = np.bincount(matrix.indices[row], matrix.data[row], matrix.shape[1])
        counts = counts.reshape(sheet.shape).astype(float)
        return np.cumsum(counts, axis=-1) if column.running else counts

    def _by_unit(self, matrix: sparse.csr_array, shape: tuple[int, ...]) -> Array:
        """The replicates of a cell lie side by side in memory, which numpy works through fastest."""
        rows, width = matrix[self._parts], self.units + 1
        place = np.multiply(rows.indices, width, dtype=np.intp)
        place += self._replicate.repeat(np.diff(rows.indptr))
        sums = np.bincount(place, rows.data, prod(shape) * width).astype(float, copy=False)
        return np.moveaxis(sums.reshape(*shape, width), -1, 0)


def _running(changes: Array) -> Array:
    """Replicates of totals that cumulate along the last axis. np.cumsum is slow in this layout."""
    replicates = np.moveaxis(leave_one_out(changes), -1, 0)
    for before, now in pairwise(replicates):
        now += before
    return changes
