"""Totals by cluster.

A *part* is the women of one cluster who share all their groups. Parts add up to any cluster of
any group, so one sparse matrix of parts by cells serves every grouping.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse

from parityflow.arrays import Array
from parityflow.survey.groups.groups import profiles_of
from parityflow.totals.spec import REPORTED_PARITIES, Scope


@dataclass(frozen=True)
class TabulatedGroup:
    by: str
    label: str
    labels: dict[str, str]  # in each part of its grouping
    is_district: bool  # one of those that `districts` adds, which get few methods
    region: str | None  # picks the constants set by region
    factor: str  # the all-women factor used, if any
    approximate: bool  # the factor was made for another grouping
    lacks_factors: bool = False  # the factor is blank for some of its women
    weightless: bool = False  # all its women have a weight of zero
    selections: list[str] = field(default_factory=list)  # those made in some of its areas alone


@dataclass(frozen=True)
class ColumnTotals:
    by_part: dict[str, sparse.csr_array]  # by all-women factor; "" where none applies
    counts: sparse.csr_array  # unweighted: groups × cells, empty for those not served
    running: bool
    _rows: dict[str, Array] = field(default_factory=dict, repr=False)

    def factor_of(self, group: TabulatedGroup) -> str:
        return group.factor if group.factor in self.by_part else ""

    def rows_of_part(self, factor: str, shape: tuple[int, ...]) -> Array:
        """Bit i says whether a part adds anything to row i of the sheet's first axis."""
        if factor not in self._rows:
            matrix = self.by_part[factor]
            row = matrix.indices // int(np.prod(shape[1:]))
            if self.running and len(shape) == 1:  # such a sheet is all one row
                row = np.zeros_like(row)
            bits = np.uint16(1) << np.minimum(row, REPORTED_PARITIES).astype(np.uint16)
            filled = np.diff(matrix.indptr) > 0
            self._rows[factor] = np.zeros(len(filled), np.uint16)
            self._rows[factor][filled] = np.bitwise_or.reduceat(bits, matrix.indptr[:-1][filled])
        return self._rows[factor]


@dataclass(frozen=True)
class TableTotals:
    name: str
    case: str
    axes: dict[str, list[Any]]
    columns: dict[str, ColumnTotals]
    groupings: list[str]  # those whose groups use it
    picks_births: bool
    scope: Scope

    def serves(self, group: TabulatedGroup) -> bool:
        return group.by in self.groupings

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))


@dataclass(frozen=True)
class ClusterTotals:
    """Weighted totals are stored × `scale`, as whole numbers, so that sums are exact."""

    groups: list[TabulatedGroup]
    members: sparse.csr_array  # groups × parts
    cluster: Array  # of each part, from 1
    stratum: Array | None  # of each cluster, from 0
    scale: float
    sheets: list[TableTotals]


class GroupSums:
    """Sums by group for some groupings. Whoever shares all those groups is added up first."""

    def __init__(
        self, groups: list[TabulatedGroup], members: sparse.csr_array, by: list[str]
    ) -> None:
        self.served = np.flatnonzero([group.by in by for group in groups])
        numbers = [
            np.array([i + 1 if g.by == grouping else 0 for i, g in enumerate(groups)])
            for grouping in by
        ]
        self.kind, example = profiles_of(number @ members for number in numbers)
        self._members = members[self.served][:, example].astype(float)

    def of(self, kind: Array, cell: Array, amount: Array, cells: int) -> Array:
        """Served groups by cells. `kind` is overwritten."""
        kind *= cells
        kind += cell
        sums = np.bincount(kind, amount, self._members.shape[1] * cells)
        return self._members @ sums.reshape(-1, cells)
