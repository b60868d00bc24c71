"""Adding women's entries up to totals by cluster."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from math import prod
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import sparse

from parityflow.arrays import Array
from parityflow.core.cluster_totals import ClusterTotals, ColumnTotals, SheetTotals, TabulatedGroup
from parityflow.core.sheets import Sheet, Tally
from parityflow.survey import india
from parityflow.survey.facts import Facts
from parityflow.survey.groups import Filter
from parityflow.survey.select import Selection
from parityflow.survey.tidy import Respondents
from parityflow.survey.variables import FACTORS
from parityflow.tabulate import birth_orders, intervals, period, rates, recent_intervals

if TYPE_CHECKING:
    from parityflow.config.settings import Settings

TABULATIONS: dict[str, Callable[[Respondents, Selection, Settings], Iterator[Sheet]]] = {
    function.__name__: function
    for function in (
        rates.direct,
        rates.schedule_births,
        rates.schedule_exposure,
        birth_orders.birth_orders,
        birth_orders.completed,
        birth_orders.infants,
        intervals.truncated_intervals,
        intervals.srinivasan_intervals,
        intervals.intervals,
        intervals.intervals_by_sons,
        intervals.intervals_by_age,
        period.period_first_births,
        period.period_intervals,
        recent_intervals.recent_intervals,
    )
}
_EXACT_UP_TO = 2.0**53
_MONTHS_A_CELL = 60  # the most exposure that one woman adds to one cell


def tabulate(
    people: Respondents, selection: Selection, settings: Settings, sheets: Iterable[str]
) -> tuple[ClusterTotals, dict[str, list[Filter]]]:
    """The named sheets' totals, and the filters that chose their women."""
    collapse = _Collapse(people, selection)
    collapsed = []
    filters: dict[str, list[Filter]] = {}
    for name in sheets:
        for sheet in TABULATIONS[name](people, selection, settings):
            collapsed.append(collapse.sheet(sheet))
            filters |= sheet.filters
    members = sparse.csr_array(selection.groups.members @ collapse.parts_by_profile)
    parts = collapse.cluster, collapse.profile
    return ClusterTotals(collapse.groups, members, *parts, collapse.scale, collapsed), filters


class _Collapse:
    def __init__(self, people: Respondents, selection: Selection) -> None:
        women, groups = people.women, selection.groups
        key = women["cluster"].to_numpy(np.int64) * groups.profiles + groups.profile
        part, keys = pd.factorize(key, sort=True)
        self.cluster, self.profile = np.divmod(keys, groups.profiles)
        self.parts_by_profile = _one_per_column(self.profile, np.ones(len(keys)), groups.profiles)
        self.groups = [_group(row, people.facts) for row in groups.table.to_dict("records")]
        self._part, self._members = part.astype(np.int32), groups.members.astype(float)

        weight = women["weight"].to_numpy()
        used = {group.factor for group in self.groups}
        factors = {name: women[name].to_numpy() if name else 1.0 for name in sorted(used)}
        # The finest decimal unit at which sums stay exact. Then a replicate that loses its only
        # woman is exactly zero, and the order of the rows cannot matter.
        largest = max((weight * factor).sum() for factor in factors.values()) * _MONTHS_A_CELL
        scale = 10.0 ** np.floor(np.log10(_EXACT_UP_TO / largest))
        self.scale = float(scale)
        own = np.rint(weight * scale)
        unknown = np.nan if people.facts.lacks_factors else 1.0
        everyone = {name: np.rint(weight * f * scale) * unknown for name, f in factors.items()}
        self._weights: dict[str, dict[str, Array]] = {
            "woman": {"": own},
            "all_women": everyone,
            "never_married": {name: both - own for name, both in everyone.items()},
            "none": {},
        }

    def sheet(self, sheet: Sheet) -> SheetTotals:
        axes = {name: list(labels) for name, labels in sheet.axes.items()}
        cells = prod(map(len, axes.values()))
        columns = {name: self._column(tally, cells) for name, tally in sheet.columns.items()}
        return SheetTotals(sheet.name, sheet.case, axes, columns)

    def _column(self, tally: Tally, cells: int) -> ColumnTotals:
        amount = np.broadcast_to(tally.amount, tally.woman.shape).astype(float)
        entries = _one_per_column(tally.cell, amount, cells, compress=False).T
        women = _one_per_column(self._part[tally.woman], tally.woman, len(self.cluster))

        def by_part(weights: Array) -> sparse.csr_array:
            return sparse.csr_array((weights, women.indices, women.indptr), women.shape) @ entries

        weighted = {k: by_part(w[women.data]) for k, w in self._weights[tally.weighting].items()}
        profiles = self._members.shape[1]
        if profiles * cells <= len(amount):  # few enough to count in a plain table
            place = self.profile[self._part[tally.woman]] * cells + tally.cell
            counts = sparse.csr_array(
                np.bincount(place, amount, profiles * cells).reshape(-1, cells)
            )
        else:
            counts = self.parts_by_profile @ by_part(np.ones(women.nnz))
        return ColumnTotals(weighted, self._members @ counts, tally.running)


def _one_per_column(row: Array, value: Array, rows: int, compress: bool = True) -> sparse.sparray:
    """A matrix whose column j holds value[j] in row[j]. Products with it sum without sorting."""
    starts = np.arange(len(row) + 1, dtype=np.int32)
    matrix = sparse.csc_array((value, row.astype(np.int32), starts), (rows, len(row)))
    return matrix.tocsr() if compress else matrix


def _group(row: dict, facts: Facts) -> TabulatedGroup:
    region = row.get("region")
    if "merged_region" in row["by"].split(":"):
        region = next(area.name for area in india.AREAS if area.label == row["merged_region"])
    factor, approximate = _factor(row["by"], facts)
    return TabulatedGroup(
        row["by"], row["group"], region if pd.notna(region) else None, factor, approximate
    )


def _factor(by: str, facts: Facts) -> tuple[str, bool]:
    """The all-women factor nearest to a grouping, and whether it was made for another."""
    if not facts.factors:
        return "", False
    made_for = FACTORS | {
        "v025": "awfactu",
        "v024": "awfactr",
        "v106": "awfacte",
        "v190": "awfactw",
    }
    geographic = dict.fromkeys(("zone", "district", "merged_region"), "awfactr")
    wishes = [(made_for | geographic).get(part) for part in by.split(":")]
    factor = next(f for f in (*wishes, *facts.factors) if f is not None and f in facts.factors)
    return factor, made_for.get(by) != factor
