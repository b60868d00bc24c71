"""A survey's groups from the highest fertility to the lowest."""

from math import inf
from typing import NamedTuple

from parityflow.report import caveats
from parityflow.report.cell import Cell
from parityflow.report.questions.subject import BIRTHS_PER_WOMAN, ChosenGroup
from parityflow.report.results.choices import COMPLETED, CURRENT, Series
from parityflow.report.results.survey import PLACES, TOTAL, Group
from parityflow.report.wording import words
from parityflow.report.wording.cells import Figure, Line, cell_text

Groupings = dict[str, list[Group]]
_MOST_ROWS = 44
_MOST_WITH_TWO_FIGURES = 16


class Yardstick(NamedTuple):
    """The figure that groups are compared on."""

    series: Series
    measure: str
    parity: int | None = None

    def of(self, subject: ChosenGroup, group: Group) -> Cell:
        return subject.results.cell(group, *self)


def _by_size(subject: ChosenGroup, groups: list[Group], yardstick: Yardstick) -> list[Group]:
    cells = {group: yardstick.of(subject, group) for group in groups}
    return sorted(groups, key=lambda group: -cells[group].value if cells[group].shown else inf)


def _shown(subject: ChosenGroup, groups: list[Group], yardstick: Yardstick) -> list[Group]:
    return [group for group in groups if yardstick.of(subject, group).shown]


def ranked(subject: ChosenGroup, groups: list[Group], yardstick: Yardstick) -> list[Group]:
    """Places go from the highest down. Other groups, such as levels of schooling, have an order."""
    return _by_size(subject, groups, yardstick) if groups[0].by in PLACES else groups


def spread(subject: ChosenGroup, groupings: Groupings, yardstick: Yardstick) -> str:
    """A sentence on the lowest and highest region, or failing regions on another grouping."""

    def at(group: Group) -> str:
        cell = yardstick.of(subject, group)
        size = f"{cell.value:.2f}" if yardstick.parity is None else f"{cell.value:.0%}"
        doubt = caveats.qualified(cell, limits=False)
        return f"{size}{doubt} for {words.women(subject.results, group)}"

    what = words.total_name(subject.results, yardstick.series)
    if yardstick.parity is not None:
        what = f"the share who go on to a {words.ordinal(yardstick.parity + 1)} birth"
    for by in sorted(groupings, key=lambda by: (by != "region", ":" in by, by == "residence")):
        groups = _by_size(subject, _shown(subject, groupings[by], yardstick), yardstick)
        if len(groups) > 1:
            return f"{words.capitalised(what)} runs from {at(groups[-1])} to {at(groups[0])}."
    return ""


def _rows(
    subject: ChosenGroup, groupings: Groupings, yardstick: Yardstick
) -> tuple[list[Group], str]:
    """The groups to draw, and a note if some had to be left out."""
    plain = [by for by in groupings if ":" not in by] or list(groupings)
    if "region" in plain and "zone" in plain:
        plain.remove("zone")
    rows: list[Group] = []
    for by in sorted(plain, key=lambda by: (by != "residence", by != "region")):
        groups = _shown(subject, groupings[by], yardstick)
        room = _MOST_ROWS - len(rows)
        if len(groups) <= room:
            rows += ranked(subject, groups, yardstick)
        elif room > _MOST_ROWS // 2:
            ends, each = _by_size(subject, groups, yardstick), room // 2
            note = f"Of {len(groups)} groups, the {each} highest and the {each} lowest are drawn."
            return [*rows, *ends[:each], *ends[-each:]], note
    return rows, ""


def figure(subject: ChosenGroup, groupings: Groupings, yardstick: Yardstick) -> Figure:
    groups, left_out = _rows(subject, groupings, yardstick)
    drawn = [yardstick]
    if yardstick.series == CURRENT and len(groups) <= _MOST_WITH_TWO_FIGURES:
        drawn.append(yardstick._replace(series=COMPLETED))
    labels, places = [], []
    for before, group in zip([*groups[:1], *groups], groups, strict=False):
        if group.by != before.by:
            labels.append("")  # a gap between groupings
        places.append(len(labels))
        labels.append(words.group_name(subject.results, group))
    lines = []
    for style, each in enumerate(drawn):
        cells = [each.of(subject, group) for group in groups]
        lines.append(Line.of(subject.name(each.series), places, cells, style, "points"))
    whole = yardstick.of(subject, TOTAL)
    dashed = f"The dashed line is the whole survey’s {cell_text(whole)}." if whole.shown else ""
    is_total = yardstick.parity is None
    title = "Total fertility" if yardstick.parity is None else words.step_name(yardstick.parity)
    return Figure(
        "regions",
        f"{title} by group",
        "",
        BIRTHS_PER_WOMAN if is_total else "Share who go on",
        lines,
        rows=labels,
        reference=whole.value if whole.shown else None,
        from_zero=False,
        note=words.sentences(dashed, left_out),
    )
