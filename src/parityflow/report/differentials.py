"""A survey's groups set against each other: regions, residence and son preference."""

from collections.abc import Iterator

import numpy as np

from parityflow.methods.schedule import cluster_regions
from parityflow.report.choices import COMPLETED, CURRENT, OBSERVED, Series
from parityflow.report.exhibits import Exhibit, Figure, Line, Table
from parityflow.report.progression import PARITIES, parity_figure, parity_table
from parityflow.report.results import Cell, Group, Results, group_name, series_name, step_name
from parityflow.report.schedules import schedule_series, schedules_side_by_side

PAPERS_CHOICE = Series("singh", "obi60_no_contraception")
MOST_DRAWN = 60
_CLUSTERED_ORDERS = range(4)


def _compared(results: Results, group: Group) -> list[Series]:
    """The headline methods, then `singh` in each case, or failing those whatever ran."""
    ran = [s for s in results.series(group) if results.has(group, s, "ppr", 1)]
    usual = [s for s in (CURRENT, COMPLETED) if s in ran] + [s for s in ran if s.method == "singh"]
    return usual or [s for s in ran if results.has(group, s, "tfr")][:4]


def groups_ranked(results: Results) -> Iterator[Exhibit]:
    first = ["region", "zone"]
    for by in sorted(results.groupings, key=lambda by: first.index(by) if by in first else 2):
        groups = results.groupings[by]
        if len(groups) < 2 or "merged_region" in by:
            continue
        compared = _compared(results, groups[0])
        if "year" in by:
            yield _by_year(results, groups, compared)
        else:
            totals = {
                group: results.cell(group, [*compared, OBSERVED][0], "tfr") for group in groups
            }
            groups = sorted(groups, key=lambda g: -totals[g].value if totals[g].shown else np.inf)
            if by in first and len(groups) <= MOST_DRAWN:
                yield _ranking(results, groups, compared[:2])
        for series in compared if "year" not in by else ():
            table = _groups_by_parities(results, groups, series)
            table.folded = by not in first or series != compared[0]
            yield table


def _ranking(results: Results, groups: list[Group], compared: list[Series]) -> Figure:
    names = {CURRENT: "Current", COMPLETED: "Completed", OBSERVED: "Observed"}
    lines = [
        Line.of(
            names.get(s, series_name(s)),
            range(len(groups)),
            [results.cell(g, s, "tfr") for g in groups],
            style,
        )
        for style, s in enumerate(compared or [OBSERVED])
    ]
    for line in lines:
        line.mark = "points"
    by, rows = groups[0].by, [group.label for group in groups]
    return Figure(f"{by}s", f"Total fertility by {by}", "", "Births per woman", lines, rows=rows)


def _by_year(results: Results, groups: list[Group], compared: list[Series]) -> Figure:
    if groups[0].by != "year":
        return Figure("years", "", "", "", [])
    years = [float(group.label) for group in groups]
    cases = dict.fromkeys(s for g in groups for s in results.series(g, compared[0].method))
    lines = [
        Line.of(series.case, years, [results.cell(g, series, "tfr") for g in groups], style)
        for style, series in enumerate(cases)
    ]
    return Figure("years", "Total fertility by year", "Year", "Births per woman", lines)


def _groups_by_parities(results: Results, groups: list[Group], series: Series) -> Table:
    rows: list[list[str | Cell]] = []
    for group in groups:
        tfr, observed = (results.cell(group, each, "tfr") for each in (series, OBSERVED))
        ratios = [results.cell(group, series, "ppr", i) for i in PARITIES]
        rows.append([group_name(group), tfr, observed, tfr.against(observed), *ratios])
    by = groups[0].by
    header = [
        "Group",
        "TFR (estimated)",
        "TFR (observed)",
        "% difference",
        *map(step_name, PARITIES),
    ]
    title = f"By {by.replace(':', ' and ').replace('_', ' ')}: {series_name(series)}"
    return Table("regions_by_parities", title, header, rows, keys={"by": by, **series._asdict()})


def _within(results: Results, group: Group, *dimensions: str) -> dict[tuple[str, ...], Group]:
    """A group's parts by further dimensions, in whichever order the grouping crosses them."""
    own = {} if group.by == "total" else _labels(group)
    if own.keys() & {*dimensions}:
        return {}
    by = next((by for by in results.groupings if {*by.split(":")} == {*own, *dimensions}), "")
    parts = {part: _labels(part) for part in results.groupings.get(by, [])}
    return {
        tuple(labels[name] for name in dimensions): part
        for part, labels in parts.items()
        if own.items() <= labels.items()
    }


def _labels(group: Group) -> dict[str, str]:
    return dict(zip(group.by.split(":"), group.label.split(":", group.by.count(":")), strict=True))


def residence(results: Results, group: Group) -> Iterator[Exhibit]:
    places = _within(results, group, "residence")
    compared = _compared(results, group)[:2]
    columns = {
        f"{place.capitalize()}: {series_name(series)}": (part, series)
        for series in compared
        for (place,), part in places.items()
    }
    yield parity_figure(results, "residence", "Progression in urban and rural areas", columns)
    yield parity_table(results, "residence", "Progression by residence", columns)


def son_preference(results: Results, group: Group) -> Iterator[Exhibit]:
    parts = {
        ("total", *key): part for key, part in _within(results, group, "son_preference").items()
    }
    parts |= _within(results, group, "residence", "son_preference")
    stated = {"yes": "son preference", "no": "no preference"}
    named = {
        f"{place.capitalize()}, {stated[answer]}": parts[place, answer]
        for place in ("total", "urban", "rural")
        for answer in stated
        if (place, answer) in parts
    }
    compared = _compared(results, group)
    for series in (s for s in compared if s.method != "singh" or s == PAPERS_CHOICE):
        columns = {label: (part, series) for label, part in named.items()}
        title = f"As stated: progression by son preference and residence ({series_name(series)})"
        table = parity_table(results, "son_preference", title, columns)
        table.keys, table.folded = series._asdict(), series != compared[0]
        table.note = (
            "Son preference is an ideal of more boys than girls. Other answers are left out."
        )
        yield table


def schedules_by_group(results: Results) -> Iterator[Exhibit]:
    for by in (by for by in ("zone", "region", "year") if len(results.groupings.get(by, [])) > 1):
        whole = results.groupings.get("total", [])
        places = {group_name(group): (results, group) for group in [*results.groupings[by], *whole]}
        for table in schedules_side_by_side(places, by, by):
            table.folded = table.folded or by != "year"
            yield table


def dendrograms(results: Results) -> Iterator[Exhibit]:
    for by in ("zone", "region"):
        groups = results.groupings.get(by, [])
        ran = schedule_series(results, groups[0]) if groups else []
        if not ran:
            continue
        series = Series("schedule_wald", "cohort")
        series = series if series in ran else ran[0]
        features = {
            group.label: [
                results.cell(group, series, m, i)
                for m in ("ppr", "mean_age")
                for i in _CLUSTERED_ORDERS
            ]
            for group in groups
        }
        complete = {
            name: [c.value for c in cells]
            for name, cells in features.items()
            if all(c.shown for c in cells)
        }
        if 3 <= len(complete) <= MOST_DRAWN:
            left_out = ", ".join(name for name in features if name not in complete)
            figure, joins = _dendrogram(
                by, list(complete), cluster_regions(np.array([*complete.values()]))
            )
            figure.note = joins.note = (
                f"Single linkage on the standardised ratios and mean ages of the first four births "
                f"({series_name(series)})."
                + f" Left out for too few births: {left_out}."
                * bool(left_out)
            )
            yield from (figure, joins)


def _dendrogram(by: str, names: list[str], linkage: np.ndarray) -> tuple[Figure, Table]:
    members = [[leaf] for leaf in range(len(names))]
    for left, right, *_ in linkage:
        members.append(members[int(left)] + members[int(right)])
    places = [(float(members[-1].index(leaf)), 0.0) for leaf in range(len(names))]
    lines = []
    rows: list[list[str | Cell]] = []
    for step, (left, right, distance, _) in enumerate(linkage, start=1):
        (x1, y1), (x2, y2) = places[int(left)], places[int(right)]
        lines.append(Line("", [x1, x1, x2, x2], [y1, distance, distance, y2], 0, "line"))
        places.append(((x1 + x2) / 2, distance))
        joined = [
            names[int(i)] if i < len(names) else f"step {int(i) - len(names) + 1}"
            for i in (left, right)
        ]
        rows.append([str(step), *joined, Cell(distance)])
    title = f"Which {by}s are alike"
    figure = Figure(
        f"dendrogram_{by}", title, "", "Distance", lines, rows=[names[i] for i in members[-1]]
    )
    header = ["Step", "Joins", "With", "Distance"]
    return figure, Table(
        "clusters", f"{title}: the joins", header, rows, keys={"by": by}, folded=True
    )
