"""The women whom a question is asked about, and what the questions share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from parityflow.report import caveats
from parityflow.report.cell import Cell
from parityflow.report.contrasts import ContrastCells, Split
from parityflow.report.results.choices import CURVES, OBSERVED, Series
from parityflow.report.results.survey import Group, Results
from parityflow.report.rounds import Trends
from parityflow.report.selection import headline
from parityflow.report.wording import words
from parityflow.report.wording.cells import Figure, Line

SHOWN_PARITIES = range(6)
BIRTHS_PER_WOMAN = "Births per woman"
GOING_ON = "Share of women who go on to this birth from the one before"
NOT_ESTIMATED = "There are no {}: the file does not allow them, or the settings leave them out."
TELLING_PARITY = 2  # where fertility is falling, going on from two children changes most
_MINOR_PART = 0.2  # of a difference; a sentence does not name a second birth that adds less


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
        return self.headline or [OBSERVED]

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


def ratio_figure(
    name: str, title: str, lines: Mapping[str, Sequence[Cell]], parities: Sequence[int]
) -> Figure:
    drawn = [
        Line.of(label, parities, cells, style) for style, (label, cells) in enumerate(lines.items())
    ]
    last = max((line.x[-1] for line in drawn if line.x), default=0)
    ticks = words.birth_ticks([parity for parity in parities if parity <= max(last, 3)])
    return Figure(name, title, "Birth", GOING_ON, drawn, ticks, from_zero=False)


def by_birth(split: Split) -> str:
    """Ends a sentence on a difference: ", and 0.24 of that is stopping at two"."""
    births = split.main_births()
    if not births:
        return ""

    def cause(parity: int) -> str:
        if split.total.value > 0:
            return f"going on to a {words.ordinal(parity + 1)} birth"
        return f"stopping at {words.number(parity)}" if parity else "staying childless"

    def size(parity: int) -> str:
        return f"{abs(split.parts[parity].value):.2f}"

    first, second = births[0], births[min(1, len(births) - 1)]
    if split.share(first) > 1:
        return f", all of it from {cause(first)}"
    if second == first or not _MINOR_PART <= split.share(second) <= 1 - split.share(first):
        return f", and {size(first)} of that is {cause(first)}"
    return f": {size(first)} of that is {cause(first)}, and {size(second)} {cause(second)}"


def difference_in_words(who: str, than: str, split: Split, verb: str = "have") -> str:
    """ "Urban women have 0.84 fewer children than rural women, and 0.24 of that is …" """
    total = split.total
    sign = -1 if total.value < 0 else 1
    amount = f"{abs(total.value):.2f} {'fewer' if sign < 0 else 'more'} children"
    sentence = f"{who} {verb} {amount} than {than}{caveats.qualified(total, scale=sign)}"
    if caveats.is_clear(total):
        return f"{sentence}{by_birth(split)}."
    if total.upper > total.lower:
        return f"{sentence}, which could be chance."
    return f"{sentence}."
