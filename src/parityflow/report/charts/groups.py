"""Charts that compare the groups of one survey."""

from collections.abc import Iterable
from math import isnan

from parityflow.report.charts.data import BIRTHS_PER_WOMAN, PPR, Chart, Line, Reference
from parityflow.report.charts.progression import ratio_chart
from parityflow.report.chosen_group import SHOWN_PARITIES, ChosenGroup
from parityflow.report.results.choices import COMPLETED, DIRECT, PERIOD, Series
from parityflow.report.results.clustering import RegionTree
from parityflow.report.results.hazards import hazard_ratios_of
from parityflow.report.results.ranking import Groupings, Indicator
from parityflow.report.results.survey import PLACES, TOTAL, Group, Results
from parityflow.report.wording import caveats, words
from parityflow.report.wording.cells import cell_text

_MOST_ROWS = 44
_MOST_ROWS_WITH_TWO_SERIES = 16
_MOST_LEVELS = 7


def _ranked_rows(
    results: Results, groupings: Groupings, indicator: Indicator
) -> tuple[list[Group], str]:
    """The groups to draw, and a note if some had to be left out."""
    plain = [by for by in groupings if ":" not in by] or list(groupings)
    if "region" in plain and "zone" in plain:
        plain.remove("zone")
    rows: list[Group] = []
    for by in sorted(plain, key=lambda by: (by != "residence", by != "region")):
        groups = indicator.shown(results, groupings[by])
        room = _MOST_ROWS - len(rows)
        if 0 < len(groups) <= room:
            rows += indicator.highest_first(results, groups) if by in PLACES else groups
        elif groups and room > _MOST_ROWS // 2:
            ends, each = indicator.highest_first(results, groups), room // 2
            note = f"Of {len(groups)} groups, the {each} highest and the {each} lowest are drawn."
            return [*rows, *ends[:each], *ends[-each:]], note
    return rows, ""


def ranking_chart(
    results: Results, groupings: Groupings, indicator: Indicator, whole: Group = TOTAL
) -> Chart:
    """The groups in order of the indicator, against the `whole` of which they are parts."""
    groups, left_out = _ranked_rows(results, groupings, indicator)
    drawn = [indicator]
    if indicator.series in (DIRECT, PERIOD) and len(groups) <= _MOST_ROWS_WITH_TWO_SERIES:
        drawn.append(indicator._replace(series=COMPLETED))
    labels, positions = [], []
    for before, group in zip([*groups[:1], *groups], groups, strict=False):
        if group.by != before.by:
            labels.append("")  # a gap between groupings
        positions.append(len(labels))
        labels.append(words.group_name(results, group))
    name = words.tfr_name if indicator.parity is None else words.headline_name
    lines = []
    for style, each in enumerate(drawn):
        cells = [each.of(results, group) for group in groups]
        lines.append(Line.of(name(results, each.series), positions, cells, style, "points"))
    if indicator.parity is not None:
        what, short = words.ppr_name(indicator.parity), f"P{indicator.parity}"
    else:
        short = name(results, indicator.series)
        what = f"{short} and completed fertility" if lines[1:] and lines[1].x else short
    overall = indicator.of(results, whole)
    key = f"{words.group_name(results, whole)}: {words.uncapitalised(short)} {cell_text(overall)}"
    return Chart(
        "regions",
        f"{what}, by group",
        "",
        BIRTHS_PER_WOMAN if indicator.parity is None else PPR,
        lines,
        rows=labels,
        reference=Reference(overall.value, key) if overall.shown else None,
        from_zero=False,
        note=words.sentences(left_out, _hidden_note(results, groupings, groups, indicator)),
    )


def _hidden_note(
    results: Results, groupings: Groupings, drawn: list[Group], indicator: Indicator
) -> str:
    drawn_by = {group.by for group in drawn}
    peers = (group for groups in groupings.values() for group in groups if group.by in drawn_by)
    hidden = sum(indicator.of(results, group).hidden for group in peers)
    if not hidden:
        return ""
    if hidden == 1:
        return "One group is left out, because its sample is too small."
    return f"{hidden} groups are left out, because their samples are too small."


def ratios_by_group_chart(
    name: str, title: str, results: Results, groups: Iterable[Group], series: Series
) -> Chart:
    """One series' ratios, with a line for each group."""
    lines = {
        words.group_name(results, group): [
            results.cell(group, series, "ppr", i) for i in SHOWN_PARITIES
        ]
        for group in groups
    }
    return ratio_chart(name, title, lines, SHOWN_PARITIES)


def difference_chart(results: Results, groups: Iterable[Group], series: Series) -> Chart:
    """The ratios of a group and of its reference."""
    title = f"{words.ppr_title(results, series)}, compared with the reference group"
    return ratios_by_group_chart("difference", title, results, groups, series)


def hazard_ratio_chart(subject: ChosenGroup) -> Chart:
    """Each level's entry in the legend names the reference level of its covariate."""
    found = hazard_ratios_of(subject.results, subject.group)
    references = {
        level.covariate: words.part_name(*level)
        for level, cells in found.by_level.items()
        if any(cell.has_flag("reference") for cell in cells)
    }
    estimated = [
        (level, cells)
        for level, cells in found.by_level.items()
        if any(cell.shown and not isnan(cell.lower) for cell in cells)
    ]
    lines = []
    for style, (level, cells) in enumerate(estimated[:_MOST_LEVELS]):
        label = words.capitalised(words.part_name(*level))
        if level.covariate in references:
            label += f" vs {references[level.covariate]}"
        lines.append(Line.of(label, range(len(cells)), cells, style, "points"))
    ticks = {float(i): label for i, label in enumerate(words.birth_ticks(found.parities).values())}
    note = "There is one Cox model for each birth."
    if len(estimated) > _MOST_LEVELS:
        note += f" The first {_MOST_LEVELS} of its {len(estimated)} hazard ratios are drawn."
    return Chart(
        "hazard_ratios",
        "Hazard ratios of each birth",
        "Birth",
        "Hazard ratio (log scale)",
        lines,
        ticks,
        reference=Reference(1, "Reference level"),
        log=True,
        note=note,
        interval_method=caveats.HAZARD_ERRORS,
    )


def dendrogram(tree: RegionTree) -> Chart:
    members = [[leaf] for leaf in range(len(tree.names))]
    for join in tree.joins:
        members.append(members[join.left] + members[join.right])
    order = members[-1]
    places = [(float(order.index(leaf)), 0.0) for leaf in range(len(tree.names))]
    lines = []
    for number, join in enumerate(tree.joins, start=1):
        (x1, y1), (x2, y2) = places[join.left], places[join.right]
        distances = [y1, join.distance, join.distance, y2]
        lines.append(Line("", [x1, x1, x2, x2], distances, 0, "link", detail=f"Join {number}"))
        places.append(((x1 + x2) / 2, join.distance))
    rows, title = [tree.names[leaf] for leaf in order], f"Cluster analysis of {tree.by}s"
    return Chart(f"dendrogram_{tree.by}", title, "", "Distance", lines, rows=rows, note=tree.note)
