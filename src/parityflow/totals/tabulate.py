"""Weighting the women's contributions, and adding them up by cluster."""

from collections.abc import Sequence
from functools import cache
from math import prod

import numpy as np
from scipy import sparse

from parityflow.arrays import Array
from parityflow.setting_types import SettingsGroup
from parityflow.survey import india
from parityflow.survey.design.factors import all_women_factor
from parityflow.survey.groups.coverage import group_coverage
from parityflow.survey.groups.groups import profiles_of
from parityflow.survey.groups.select import Selection
from parityflow.survey.records.filters import Filter
from parityflow.survey.records.respondents import Respondents
from parityflow.totals.by_cluster import (
    ClusterTotals,
    ColumnTotals,
    GroupSums,
    TableTotals,
    TabulatedGroup,
)
from parityflow.totals.spec import Contributions, TotalsSpec, TotalsTable, Weighting

_LARGEST_EXACT_INTEGER = 2.0**53  # in floating point
_MOST_MONTHS_IN_A_CELL = 60  # of exposure, from one woman


def tabulate(
    people: Respondents,
    selection: Selection,
    settings: SettingsGroup,
    for_groups: Sequence[TotalsSpec],
    for_districts: Sequence[TotalsSpec] = (),
) -> tuple[ClusterTotals, dict[str, list[Filter]]]:
    """The totals that these specs declare, and the filters that chose their women.

    The districts that the setting `districts` adds get `for_districts`, and all other groups get
    `for_groups`.
    """
    tabulator = _Tabulator(people, selection)
    districts = ["district"] if selection.has_districts else []
    others = [by for by in selection.groupings if by not in districts]
    tables = []
    filters: dict[str, list[Filter]] = {}
    for spec in {each.name: each for each in (*for_groups, *for_districts)}.values():
        for table in spec.make(people, selection, settings):
            groupings = list(others) if spec in for_groups else []
            if spec in for_districts and table.for_districts:
                groupings += districts
            if table.only_by is not None:
                groupings = [by for by in groupings if by in table.only_by]
            if groupings:
                tables.append(tabulator.add_up(spec.name, table, groupings))
                filters |= table.filters
    totals = ClusterTotals(
        groups=tabulator.groups,
        members=tabulator.members,
        cluster=tabulator.cluster,
        stratum=None if selection.strata is None else selection.strata["stratum"].to_numpy() - 1,
        scale=tabulator.scale,
        tables=tables,
    )
    return totals, filters


class _Tabulator:
    """A survey's subclusters and weights, with which any table of contributions is added up."""

    def __init__(self, people: Respondents, selection: Selection) -> None:
        # Women who are in the same groups share a profile, so a subcluster is one profile in one
        # cluster. Numbering them by profile first keeps each group's subclusters together.
        profile, cluster = selection.groups.profile, people.women["cluster"].to_numpy(np.int64)
        subcluster, example_woman = profiles_of([profile, cluster])
        self._subcluster = subcluster.astype(np.int32)  # of each woman
        self.cluster = cluster[example_woman]
        self.members = selection.groups.members[:, profile[example_woman]]
        self.groups = _tabulated_groups(people, selection)
        self.scale, self._weights = _scaled_weights(people, {g.factor for g in self.groups})
        self._group_sums = cache(lambda by: GroupSums(self.groups, self.members, by))

    def add_up(self, name: str, table: TotalsTable, groupings: list[str]) -> TableTotals:
        axes = {axis: list(labels) for axis, labels in table.axes.items()}
        cells, sums = prod(map(len, axes.values())), self._group_sums(tuple(groupings))
        columns = {key: self._column(column, cells, sums) for key, column in table.columns.items()}
        return TableTotals(
            name, table.case, axes, columns, groupings, table.picks_births, table.scope
        )

    def _column(self, entries: Contributions, cells: int, sums: GroupSums) -> ColumnTotals:
        woman, cell = (
            entries.woman.astype(np.intp, copy=False),
            entries.cell.astype(np.int32, copy=False),
        )
        amount = np.broadcast_to(entries.amount, woman.shape).astype(float)
        subcluster = self._subcluster.take(woman)
        if len(cell) and not 0 <= cell.min() <= cell.max() < cells:  # scipy would not check this
            raise ValueError(f"A contribution is outside its table of {cells} cells")

        # The totals are a product of two sparse matrices: each entry's weight in its subcluster,
        # times its amount in its cell. Each has just one value for each entry.
        weighted, one_each = {}, np.arange(len(woman) + 1, dtype=np.int32)
        amounts = sparse.csr_array((amount, cell, one_each), (len(woman), cells))
        for factor, weight in self._weights[entries.weighting].items():
            weights = sparse.csc_array(
                (weight.take(woman), subcluster, one_each), (len(self.cluster), len(woman))
            )
            weighted[factor] = (weights.tocsr() @ amounts).tocoo(copy=False)

        counts = sums.add_up(subcluster, cell, amount, cells)
        row, filled = np.nonzero(counts != 0)
        by_group = sparse.csr_array(
            (counts[row, filled], (sums.groups[row], filled)), (len(self.groups), cells)
        )
        return ColumnTotals(weighted, by_group, entries.differenced)


def _scaled_weights(
    people: Respondents, factors: set[str]
) -> tuple[float, dict[Weighting, dict[str, Array]]]:
    """A scale, and the women's weights times that scale, by weighting and all-women factor.

    The scale is the largest power of ten at which sums of the rounded weights stay exact. So the
    order of the rows cannot change a total, and a replicate that leaves out a cell's only woman
    has exactly zero there.
    """
    weight = people.women["weight"].to_numpy()
    # A factor is NaN where the never-married women are unknown, which empties their estimates.
    inflated = {name: weight * all_women_factor(people, name) for name in sorted(factors)}
    largest_total = max(map(np.nansum, [weight, *inflated.values()])) * _MOST_MONTHS_IN_A_CELL
    scale = float(10.0 ** np.floor(np.log10(_LARGEST_EXACT_INTEGER / largest_total)))
    respondents = np.rint(weight * scale)
    all_women = {name: np.rint(each * scale) for name, each in inflated.items()}
    return scale, {
        "respondents": {"": respondents},
        "all_women": all_women,
        "never_married": {name: each - respondents for name, each in all_women.items()},
        "none": {},
    }


def _tabulated_groups(people: Respondents, selection: Selection) -> list[TabulatedGroup]:
    districts = selection.areas[selection.areas["by"] == "district"]
    region_of_district = dict(zip(districts["group"], districts["region"], strict=True))
    merged_regions = {area.label: area.name for area in india.AREAS}
    tabulated = []
    rows = selection.groups.table.to_dict("records")
    for row, coverage in zip(rows, group_coverage(people, selection), strict=True):
        by = row["by"]
        labels = {name: row.get(name, row["group"]) for name in by.split(":") if name != "total"}
        is_district = selection.has_districts and by == "district"
        if is_district:
            region = region_of_district.get(row["group"]) or None
        else:
            region = merged_regions.get(labels.get("merged_region", ""), labels.get("region"))
        tabulated.append(
            TabulatedGroup(by, row["group"], labels, is_district, region, **coverage._asdict())
        )
    return tabulated
