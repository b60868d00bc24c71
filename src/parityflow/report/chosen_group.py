"""The survey and the group of women that the report's questions are being asked about."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from parityflow.report.results.cell import Cell
from parityflow.report.results.choices import CURVES, DIRECT, Series
from parityflow.report.results.contrasts import ContrastCells
from parityflow.report.results.rounds import Trends
from parityflow.report.results.selection import reported_ratios
from parityflow.report.results.survey import Group, Results
from parityflow.report.wording import words

SHOWN_PARITIES = range(6)
PARITIES_BY_SONS = range(1, 5)


@dataclass
class ChosenGroup:
    results: Results
    group: Group
    trends: Trends
    in_depth: bool = True  # whether to draw the charts that need the large audit files

    @cached_property
    def contrasts(self) -> ContrastCells:
        return ContrastCells(self.results)

    def about(self, group: Group) -> "ChosenGroup":
        """Another group of the same survey. Only the main group is shown in depth."""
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
        """The series whose ratios lead the report. Fitted curves do so only if nothing else ran."""
        ran = reported_ratios(self.results, self.group)
        return [series for series in ran if series.method not in CURVES] or ran

    @property
    def leading(self) -> list[Series]:
        """The headline series, or the TFR's if no method gave ratios."""
        return self.headline or [DIRECT]

    @property
    def totals(self) -> list[Series]:
        """The series whose totals lead the report, with the TFR first if it was estimated."""
        return [s for s in (DIRECT, *self.headline) if self.results.has(self.group, s, "tfr")]

    @property
    def is_main(self) -> bool:
        return self.group == self.results.main_group

    @property
    def is_minor(self) -> bool:
        """Most groups are crossed ones, which get fewer tables to keep the page small."""
        return self.results.is_survey and self.group.is_crossed

    @property
    def women(self) -> str:
        return words.women(self.results, self.group)
