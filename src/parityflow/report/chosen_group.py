"""The women whom a question is asked about, and what the questions share."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from parityflow.report.results.cell import Cell
from parityflow.report.results.choices import CURVES, DIRECT, Series
from parityflow.report.results.contrasts import ContrastCells
from parityflow.report.results.rounds import Trends
from parityflow.report.results.selection import headline
from parityflow.report.results.survey import Group, Results
from parityflow.report.wording import caveats, words

SHOWN_PARITIES = range(6)
PARITIES_BY_SONS = range(1, 5)
NOT_ESTIMATED = "There are no {}: the file does not allow them, or the settings leave them out."
TELLING_PARITY = 2  # where fertility is falling, going on from two children changes most


@dataclass
class ChosenGroup:
    results: Results
    group: Group
    trends: Trends
    in_depth: bool = True  # whether to draw the figures that need the large audit files

    @cached_property
    def contrasts(self) -> ContrastCells:
        return ContrastCells(self.results)

    def about(self, group: Group) -> "ChosenGroup":
        """Another group of the same survey. The main group alone is shown in depth."""
        other = ChosenGroup(self.results, group, self.trends, in_depth=False)
        other.contrasts = self.contrasts
        return other

    def cell(self, series: Series, measure: str, parity: int | None = None) -> Cell:
        return self.results.cell(self.group, series, measure, parity)

    def ratios(self, series: Series, parities: Iterable[int]) -> list[Cell]:
        return [self.cell(series, "ppr", parity) for parity in parities]

    def name(self, series: Series) -> str:
        return words.headline_name(self.results, series)

    @cached_property
    def headline(self) -> list[Series]:
        """Fitted curves are left to question 6, unless nothing else ran."""
        ran = headline(self.results, self.group)
        return [series for series in ran if series.method not in CURVES] or ran

    @property
    def leading(self) -> list[Series]:
        """The headline ratios' series, or failing those the observed TFR's."""
        return self.headline or [DIRECT]

    @property
    def is_main(self) -> bool:
        return self.group == self.results.main_group

    @property
    def is_minor(self) -> bool:
        """Most of a survey's groups are crossed ones, whose lesser tables stay in the CSV files."""
        return self.results.is_survey and self.group.is_crossed

    @property
    def women(self) -> str:
        return words.women(self.results, self.group)

    def shortfalls(self, figures: Iterable[tuple[Series, str]], *, contrast: bool = False) -> str:
        return caveats.shortfalls(self.results, figures, contrast=contrast)

    def why_missing(self, cells: Iterable[Cell], otherwise: str) -> str:
        """One line for a question whose figures are all too small, withheld or not there."""
        cells = list(cells)
        if self.results.is_too_small(self.group) or any(cell.hidden for cell in cells):
            return "The sample is too small to say."
        reason = caveats.why_empty(cells)
        return f"This cannot be estimated. {reason}" if reason else otherwise
