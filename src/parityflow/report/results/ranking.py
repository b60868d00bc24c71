"""Groups in order of their fertility."""

from collections.abc import Iterable
from math import inf
from typing import NamedTuple

from parityflow.report.results.cell import Cell
from parityflow.report.results.choices import Series
from parityflow.report.results.survey import PLACES, Group, Results

Groupings = dict[str, list[Group]]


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
