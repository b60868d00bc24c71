"""Totals by cluster.

A *part* is the women of one cluster who share all their groups. Parts add up to any cluster of
any group, so one sparse matrix of parts by cells serves every grouping.
"""

from dataclasses import dataclass
from typing import Any

from scipy import sparse

from parityflow.arrays import Array


@dataclass(frozen=True)
class TabulatedGroup:
    by: str
    label: str
    region: str | None  # picks the constants set by region
    factor: str  # the all-women factor used, if any
    approximate: bool  # the factor was made for another grouping
    lacks_factors: bool = False  # the factor is blank for some of its women
    weightless: bool = False  # all its women have a weight of zero


@dataclass(frozen=True)
class ColumnTotals:
    by_part: dict[str, sparse.csr_array]  # by all-women factor; "" where none applies
    counts: sparse.csr_array  # unweighted, groups × cells
    running: bool

    def weighted(self, group: TabulatedGroup) -> sparse.csr_array | None:
        return self.by_part.get(group.factor, self.by_part.get(""))


@dataclass(frozen=True)
class SheetTotals:
    name: str
    case: str
    axes: dict[str, list[Any]]
    columns: dict[str, ColumnTotals]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))


@dataclass(frozen=True)
class ClusterTotals:
    """Weighted totals are stored × `scale`, as whole numbers, so that sums are exact."""

    groups: list[TabulatedGroup]
    members: sparse.csr_array  # groups × parts
    cluster: Array  # of each part, ascending
    profile: Array  # of each part: parts with the same one are in the same groups
    scale: float
    sheets: list[SheetTotals]
