"""Adding women's entries up to totals by cluster."""

from collections.abc import Sequence
from functools import cache
from math import prod
from typing import Any

import numpy as np
from scipy import sparse

from parityflow.arrays import Array
from parityflow.survey import india
from parityflow.survey.design.factor_choice import factor_for
from parityflow.survey.groups.groups import Filter, profiles_of
from parityflow.survey.groups.select import Selection
from parityflow.survey.records.respondents import Respondents
from parityflow.totals.by_cluster import (
    ClusterTotals,
    ColumnTotals,
    GroupSums,
    TableTotals,
    TabulatedGroup,
)
from parityflow.totals.spec import Contributions, TotalsSpec, TotalsTable

_EXACT_UP_TO = 2.0**53
_MONTHS_A_CELL = 60  # the most exposure that one woman adds to one cell
_CROWDED = 0.08  # entries in the average cell of a part


def tabulate(
    people: Respondents,
    selection: Selection,
    settings: Any,
    for_groups: Sequence[TotalsSpec],
    for_districts: Sequence[TotalsSpec] = (),
) -> tuple[ClusterTotals, dict[str, list[Filter]]]:
    """The sheets' totals, and the filters that chose their women."""
    collapse = _Collapse(people, selection)
    districts = ["district"] if selection.has_districts else []
    others = [by for by in selection.groupings if by not in districts]
    collapsed = []
    filters: dict[str, list[Filter]] = {}
    for tabulation in {each.name: each for each in (*for_groups, *for_districts)}.values():
        for sheet in tabulation.make(people, selection, settings):
            groupings = list(others) if tabulation in for_groups else []
            if tabulation in for_districts and sheet.for_districts:
                groupings += districts
            if sheet.only_by is not None:
                groupings = [by for by in groupings if by in sheet.only_by]
            if groupings:
                collapsed.append(collapse.sheet(tabulation.name, sheet, groupings))
                filters |= sheet.filters
    members = selection.groups.members[:, collapse.profile]
    stratum = None if selection.strata is None else selection.strata["stratum"].to_numpy() - 1
    parts = collapse.cluster, stratum
    return ClusterTotals(collapse.groups, members, *parts, collapse.scale, collapsed), filters


class _Collapse:
    def __init__(self, people: Respondents, selection: Selection) -> None:
        women, groups = people.women, selection.groups
        # In this order a group's parts lie in a few long runs.
        cluster = women["cluster"].to_numpy(np.int64)
        part, example = profiles_of([groups.profile, cluster])
        self.cluster, self.profile = cluster[example], groups.profile[example]
        self._profile_of_woman = groups.profile
        self.groups = _tabulated_groups(people, selection)
        self._part, self._members = part.astype(np.int32), groups.members
        self._has_strata = selection.strata is not None
        self._sums = cache(self._group_sums)

        weight = women["weight"].to_numpy()
        used = {group.factor for group in self.groups}
        factors = {name: women[name].to_numpy() if name else 1.0 for name in sorted(used)}
        # The finest decimal unit at which sums stay exact. Then a replicate that loses its only
        # woman is exactly zero, and the order of the rows cannot matter.
        largest = max(np.nansum(weight * factor) for factor in factors.values()) * _MONTHS_A_CELL
        scale = 10.0 ** np.floor(np.log10(_EXACT_UP_TO / largest))
        self.scale = float(scale)
        own = np.rint(weight * scale)
        unknown: Any = 1.0 if people.description.counts_all_women else np.nan
        if "chosen_as" in women:
            unknown = np.where(women["chosen_as"] == "", unknown, np.nan)
        everyone = {name: np.rint(weight * f * scale) * unknown for name, f in factors.items()}
        self._weights: dict[str, dict[str, Array]] = {
            "respondents": {"": own},
            "all_women": everyone,
            "never_married": {name: both - own for name, both in everyone.items()},
            "none": {},
        }

    def sheet(self, name: str, sheet: TotalsTable, groupings: list[str]) -> TableTotals:
        axes = {axis: list(labels) for axis, labels in sheet.axes.items()}
        cells = prod(map(len, axes.values()))
        columns = {
            key: self._column(tally, cells, tuple(groupings))
            for key, tally in sheet.columns.items()
        }
        return TableTotals(
            name, sheet.case, axes, columns, groupings, sheet.picks_births, sheet.scope
        )

    def _group_sums(self, groupings: tuple[str, ...]) -> tuple[GroupSums, Array]:
        sums = GroupSums(self.groups, self._members, list(groupings))
        return sums, sums.kind.take(self._profile_of_woman)

    def _column(self, tally: Contributions, cells: int, groupings: tuple[str, ...]) -> ColumnTotals:
        woman = tally.woman.astype(np.intp, copy=False)
        amount = np.broadcast_to(tally.amount, woman.shape).astype(float)
        sums, kind = self._sums(groupings)
        counts = sparse.coo_array(sums.of(kind.take(woman), tally.cell, amount, cells))
        places = sums.served[counts.row], counts.col
        by_group = sparse.csr_array((counts.data, places), (len(self.groups), cells))
        by_part = {
            factor: self._by_part(woman, tally.cell, cells, amount * weight.take(woman))
            for factor, weight in self._weights[tally.weighting].items()
        }
        return ColumnTotals(by_part, by_group, tally.running)

    def _by_part(self, woman: Array, cell: Array, cells: int, amount: Array) -> sparse.csr_array:
        """A part's entries for one cell are added up only where that saves time, or with strata,
        whose fractions would let the order of the entries show in the last digits."""
        places = self._part.take(woman), cell.astype(np.int32, copy=False)
        entries = sparse.coo_array((amount, places), (len(self.cluster), cells))
        entries.has_canonical_format = True  # or scipy would sort each row, to add them up
        matrix = entries.tocsr()
        if self._has_strata or len(woman) > _CROWDED * prod(matrix.shape):
            return matrix @ sparse.eye_array(cells, format="csr")
        matrix.eliminate_zeros()
        return matrix


def _tabulated_groups(people: Respondents, selection: Selection) -> list[TabulatedGroup]:
    women, description, groups = people.women, people.description, selection.groups
    weighted = groups.count(np.flatnonzero(women["weight"] > 0))
    blanks = {
        name: groups.count(np.flatnonzero(women[name].isna())) for name in description.factors
    }
    chosen = {
        word: groups.count(np.flatnonzero(women["chosen_as"] == word))
        for word in dict.fromkeys(description.selected_in_part.values())
    }
    districts = selection.areas[selection.areas["by"] == "district"]
    states = dict(zip(districts["group"], districts["region"], strict=True))
    merged = {area.label: area.name for area in india.AREAS}
    found = []
    for i, row in enumerate(groups.table.to_dict("records")):
        by = row["by"]
        labels = {part: row.get(part, row["group"]) for part in by.split(":") if part != "total"}
        is_district = selection.has_districts and by == "district"
        region = merged.get(labels.get("merged_region", ""), labels.get("region"))
        blank = [name for name in blanks if blanks[name][i]]
        factor, approximate = factor_for(by, description, blank)
        found.append(
            TabulatedGroup(
                by=by,
                label=row["group"],
                labels=labels,
                is_district=is_district,
                region=states.get(row["group"]) or None if is_district else region,
                factor=factor,
                approximate=approximate,
                lacks_factors=factor in blank,
                weightless=not weighted[i],
                selections=[word for word in chosen if chosen[word][i]],
            )
        )
    return found
