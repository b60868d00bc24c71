"""Groups in order of their fertility."""

from collections.abc import Iterable
from math import inf
from typing import NamedTuple

from parityflow.report.results.cell import Cell
from parityflow.report.results.choices import DIRECT, KEY_PARITY, Series
from parityflow.report.results.survey import PLACES, TOTAL, Group, Results

Groupings = dict[str, list[Group]]
_SELECTED = "selected_women"


class Indicator(NamedTuple):
    """The estimate on which groups are compared."""

    series: Series
    measure: str
    parity: int | None = None

    def of(self, results: Results, group: Group) -> Cell:
        return results.cell(group, *self)

    def shown(self, results: Results, groups: Iterable[Group]) -> list[Group]:
        return [group for group in groups if self.of(results, group).shown]

    def highest_first(self, results: Results, groups: Iterable[Group]) -> list[Group]:
        """Groups whose estimate is not shown come last, in their given order."""
        cells = {group: self.of(results, group) for group in groups}
        return sorted(cells, key=lambda group: -cells[group].value if cells[group].shown else inf)

    def ranked(self, results: Results, groups: list[Group]) -> list[Group]:
        """Places are sorted. Other groups, such as levels of education, keep their own order."""
        return self.highest_first(results, groups) if groups[0].by in PLACES else groups


# Son preference and years have questions of their own.
_IN_OTHER_QUESTIONS = ("son_preference", "year")
# Former states are only for trends, and districts have maps and tables of their own.
_NEVER_RANKED = {"merged_region", "district"}


def compared_groupings(results: Results, group: Group) -> Groupings:
    """The groupings to compare. In a table by country and year, the countries in this year."""
    if group.is_crossed:
        year = group.parts.get("year")
        found = {group.by: [g for g in results.groupings[group.by] if g.parts.get("year") == year]}
    else:
        found = {
            by: groups
            for by, groups in results.groupings.items()
            if by not in _IN_OTHER_QUESTIONS and _NEVER_RANKED.isdisjoint(by.split(":"))
        }
    named = {by: list(filter(results.can_name, groups)) for by, groups in found.items()}
    return {by: groups for by, groups in named.items() if len(groups) > 1}


def ranking_indicator(results: Results, groupings: Groupings, ratios: Series) -> Indicator | None:
    """The TFR. Where no two groups have one, the total of `ratios`, and failing that its P2."""
    choices = (
        Indicator(DIRECT, "tfr"),
        Indicator(ratios, "tfr"),
        Indicator(ratios, "ppr", KEY_PARITY),
    )
    for indicator in choices:
        if any(len(indicator.shown(results, groups)) > 1 for groups in groupings.values()):
            return indicator
    return None


def is_selected(results: Results, group: Group, cell: Cell) -> bool:
    """Whether the group is defined by marriage or childbearing, which makes comparisons circular.

    If the whole file is such a selection, every group has the flag. Its places are still compared.
    """
    if not cell.has_flag(_SELECTED):
        return False
    is_place = {*group.by.split(":")} <= {*PLACES, "residence", TOTAL.by}
    source = cell.source
    whole = (
        results.cell(TOTAL, Series(source.method, source.case), source.measure, source.parity)
        if source
        else cell
    )
    return not (is_place and whole.has_flag(_SELECTED))
