"""Totals by cluster.

A cluster can hold women of several groups, so the totals are kept by *subcluster*: the women of
one cluster who are in the same group under every grouping. A group's total in a cluster is a sum
of subclusters, so one sparse matrix of subclusters by cells serves all the groups.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import prod

import numpy as np
from scipy import sparse

from parityflow.arrays import Array
from parityflow.survey.groups.groups import profiles_of
from parityflow.totals.spec import Label, Scope


@dataclass(frozen=True)
class TabulatedGroup:
    """A group of women, with what the estimators must know about it."""

    by: str  # its grouping, as "region:residence"
    label: str  # as "Bihar:rural"
    labels: dict[str, str]  # as {"region": "Bihar", "residence": "rural"}
    is_district: bool  # the setting `districts` added it, so it gets only a few methods
    region: str | None  # the region whose constants it uses
    factor: str  # the all-women factor that it uses, or "" for none
    approximate: bool  # that factor was made for another grouping
    lacks_factors: bool = False  # that factor is blank for some of its women
    weightless: bool = False  # all its women have a weight of zero
    # How its women were selected, where that is not true of the whole survey.
    selections: list[str] = field(default_factory=list)
    selected: bool = False  # the group itself is defined by marriage or childbearing
    limited_ages: bool = False  # it has no young women, or no older ones


@dataclass(frozen=True)
class ColumnTotals:
    """One column of a table, such as births or exposure, over all the table's cells."""

    # A matrix of subclusters by cells for each all-women factor in use, or one under "" if no
    # factor applies. A column that is only counted has none. Entries are sorted by subcluster.
    weighted: dict[str, sparse.coo_array]
    counts: sparse.csr_array  # unweighted, groups by cells
    differenced: bool  # both hold differences along the last axis, as in `Contributions`
    _has_women: dict[str, Array] = field(default_factory=dict, repr=False)  # a cache

    def factor_of(self, group: TabulatedGroup) -> str:
        """The key of the matrix in `weighted` that a group uses."""
        return group.factor if group.factor in self.weighted else ""

    def has_women(self, factor: str, shape: tuple[int, ...]) -> Array:
        """Whether each subcluster contributes to each row of the table.

        A row is a value of the first axis, usually a parity. A differenced table with one axis is
        a single life table, and counts as one row.
        """
        if factor not in self._has_women:
            matrix = self.weighted[factor]
            subclusters, cells = matrix.shape
            cells_in_row = cells if self.differenced and len(shape) == 1 else prod(shape[1:])
            rows = cells // cells_in_row
            present = np.zeros((subclusters, rows), bool)
            present.put(np.int64(rows) * matrix.row + matrix.col // cells_in_row, True)
            self._has_women[factor] = present
        return self._has_women[factor]


@dataclass(frozen=True)
class TableTotals:
    """A `TotalsTable` after its contributions have been added up."""

    name: str
    case: str
    axes: dict[str, list[Label]]
    columns: dict[str, ColumnTotals]
    groupings: list[str]  # the table is made only for the groups of these groupings
    picks_births: bool
    scope: Scope

    def is_made_for(self, group: TabulatedGroup) -> bool:
        return group.by in self.groupings

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))


@dataclass(frozen=True)
class ClusterTotals:
    """All the totals of one family of methods, with the groups and the sample design."""

    groups: list[TabulatedGroup]  # the whole survey is first
    members: sparse.csr_array  # groups by subclusters: 1 where the subcluster is in the group
    cluster: Array  # the cluster of each subcluster, numbered from 1
    stratum: Array | None  # the stratum of each cluster, numbered from 0
    scale: float  # weights were multiplied by this and rounded, so that sums are exact
    tables: list[TableTotals]

    def subclusters_of(self, group: int) -> Array:
        start, stop = self.members.indptr[group : group + 2]
        return np.sort(self.members.indices[start:stop])


class GroupSums:
    """Adds up entries by group and cell, for the groups of some groupings.

    Subclusters that are in the same groups under these groupings share a *profile*. Entries are
    added up by profile first, so that each is handled once and not once for every grouping.
    """

    def __init__(
        self,
        groups: Sequence[TabulatedGroup],
        members: sparse.csr_array,
        groupings: Collection[str],
    ) -> None:
        self.groups = np.flatnonzero([group.by in groupings for group in groups])
        group_numbers = (
            np.array([i + 1 if group.by == by else 0 for i, group in enumerate(groups)]) @ members
            for by in groupings
        )
        self._profile, example = profiles_of(group_numbers)  # the profile of each subcluster
        self._members = members[self.groups][:, example].astype(float)

    def add_up(self, subcluster: Array, cell: Array, amount: Array, cells: int) -> Array:
        """The sums, with a row for each of `self.groups` and a column for each cell."""
        profiles = self._members.shape[1]
        index = (self._profile * cells).take(subcluster)
        index += cell
        by_profile = np.bincount(index, amount, profiles * cells)
        return self._members @ by_profile.reshape(profiles, cells)
