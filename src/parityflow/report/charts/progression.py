"""Charts of one group's parity progression ratios and family sizes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from parityflow.report.charts.data import PPR, Chart, Line
from parityflow.report.chosen_group import ChosenGroup
from parityflow.report.results import family_sizes
from parityflow.report.results.cell import Cell
from parityflow.report.wording import words

_HEADLINE_PARITIES = range(8)


def ratio_chart(
    name: str, title: str, lines: Mapping[str, Sequence[Cell]], parities: Sequence[int]
) -> Chart:
    drawn = [
        Line.of(label, parities, cells, style) for style, (label, cells) in enumerate(lines.items())
    ]
    last = max((line.x[-1] for line in drawn if line.x), default=0)
    ticks = {float(parity): f"P{parity}" for parity in parities if parity <= max(last, 3)}
    x_label = "Progression (P2 is from the second to the third birth)"
    return Chart(name, title, x_label, PPR, drawn, ticks, from_zero=False)


def headline_chart(subject: ChosenGroup) -> Chart:
    lines = {subject.name(s): subject.ratios(s, _HEADLINE_PARITIES) for s in subject.headline}
    return ratio_chart("headline", "Parity progression ratios", lines, _HEADLINE_PARITIES)


def family_size_chart(subject: ChosenGroup) -> Chart | None:
    found = family_sizes.distributions(subject.results, subject.group)
    if found is None:
        return None
    names = [words.family_size_name(subject.results, series) for series in found.percentages]
    bars = [
        Line.of(name, range(len(cells)), cells, style, "bars")
        for style, (name, cells) in enumerate(zip(names, found.percentages.values(), strict=True))
    ]
    # Intervals on one series alone would make the others look exact.
    if not all(line.lower for line in bars):
        bars = [replace(line, lower=(), upper=()) for line in bars]
    ticks = {float(i): label for i, label in enumerate(found.sizes)}
    title = "Women by their final number of children"
    return Chart("family_size", title, "Number of children", "Percent of women", bars, ticks)
