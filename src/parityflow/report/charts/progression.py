"""Charts of one group's parity progression ratios and family sizes."""

from collections.abc import Mapping, Sequence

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
    ticks = words.birth_ticks([parity for parity in parities if parity <= max(last, 3)])
    return Chart(name, title, "Progression to this birth", PPR, drawn, ticks, from_zero=False)


def headline_chart(subject: ChosenGroup) -> Chart:
    lines = {subject.name(s): subject.ratios(s, _HEADLINE_PARITIES) for s in subject.headline}
    return ratio_chart("headline", "Parity progression ratios", lines, _HEADLINE_PARITIES)


def family_size_chart(subject: ChosenGroup) -> Chart | None:
    found = family_sizes.distributions(subject.results, subject.group)
    if found is None:
        return None
    bars = [
        Line.of(
            words.family_size_name(subject.results, series), range(len(cells)), cells, style, "bars"
        )
        for style, (series, cells) in enumerate(found.percentages.items())
    ]
    ticks = {float(i): label for i, label in enumerate(found.sizes)}
    title = "Women by their final number of children"
    return Chart("family_size", title, "Children", "Percent of women", bars, ticks)
