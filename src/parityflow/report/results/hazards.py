"""A group's hazard ratios, arranged by covariate level and parity."""

from math import isnan
from typing import NamedTuple

from parityflow.report.results.cell import EMPTY, Cell
from parityflow.report.results.survey import Group, Results


class Level(NamedTuple):
    covariate: str
    label: str


class HazardRatios(NamedTuple):
    parities: list[int]
    by_level: dict[Level, list[Cell]]  # one cell for each parity

    def references(self) -> list[Level]:
        """The levels against which the others are estimated: 1, with no confidence interval."""
        return [
            level
            for level, cells in self.by_level.items()
            if (shown := [cell for cell in cells if cell.shown])
            and all(cell.value == 1 and isnan(cell.lower) for cell in shown)
        ]


def hazard_ratios_of(results: Results, group: Group) -> HazardRatios:
    cells = results.hazard_ratios.get(group, {})
    parities = list(dict.fromkeys(parity for *_, parity in cells))
    levels = dict.fromkeys(Level(*key[:2]) for key in cells)
    by_level = {level: [cells.get((*level, i), EMPTY) for i in parities] for level in levels}
    return HazardRatios(parities, by_level)
