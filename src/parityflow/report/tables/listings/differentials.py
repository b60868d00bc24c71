"""A survey's groups set against each other: regions, residence and son preference."""

from collections.abc import Iterator
from math import inf

from parityflow.report.results.cell import Cell
from parityflow.report.results.choices import DIRECT, PAPERS_CHOICE, Series
from parityflow.report.results.clustering import region_tree
from parityflow.report.results.selection import by_son_preference, compared, within
from parityflow.report.results.survey import Group, Results
from parityflow.report.tables import districts as district_tables
from parityflow.report.tables.listings.labels import group_label, series_label
from parityflow.report.tables.listings.progression import PARITIES, STEPS, parity_table
from parityflow.report.tables.listings.schedules import side_by_side
from parityflow.report.tables.table import CsvOnly, Row, Table

_LEADING = ("region", "zone")


def groups_ranked(results: Results) -> Iterator[Table]:
    for by in dict.fromkeys([*_LEADING, *results.groupings]):
        groups = results.groupings.get(by, [])
        if len(groups) < 2 or "merged_region" in by or "year" in by:
            continue
        methods = compared(results, groups[0])
        totals = {group: results.cell(group, [*methods, DIRECT][0], "tfr") for group in groups}
        ranked = sorted(groups, key=lambda g: -totals[g].value if totals[g].shown else inf)
        for series in methods:
            yield _groups_by_parities(results, ranked, series)


def _groups_by_parities(results: Results, groups: list[Group], series: Series) -> Table:
    rows: list[Row] = []
    for group in groups:
        tfr, observed = (results.cell(group, each, "tfr") for each in (series, DIRECT))
        ratios = [results.cell(group, series, "ppr", i) for i in PARITIES]
        label = group_label(results, group)
        label = label if results.can_name(group) else CsvOnly(label)
        rows.append([label, tfr, observed, tfr.against(observed), *ratios])
    by = groups[0].by
    header = ["Group", "TFR (estimated)", "TFR (observed)", "% difference", *STEPS]
    title = f"By {by.replace(':', ' and ').replace('_', ' ')}: {series_label(series)}"
    return Table("regions_by_parities", title, header, rows, keys={"by": by, **series._asdict()})


def districts(results: Results) -> Iterator[Table]:
    yield from district_tables.tables(results, results.groupings.get("district", []))


def residence(results: Results, group: Group) -> Iterator[Table]:
    places = within(results, group, "residence")
    if places:
        columns = {
            f"{place.capitalize()}: {series_label(series)}": (part, series)
            for series in compared(results, group)[:2]
            for (place,), part in places.items()
        }
        yield parity_table(results, "residence", "Progression by residence", columns)


def son_preference(results: Results, group: Group) -> Iterator[Table]:
    parts = by_son_preference(results, group)
    stated = {"yes": "son preference", "no": "no preference"}
    named = {
        f"{place.capitalize()}, {stated[answer]}": parts[place, answer]
        for place in ("total", "urban", "rural")
        for answer in stated
        if (place, answer) in parts
    }
    methods = compared(results, group) if named else []
    for series in methods:
        if series.method == PAPERS_CHOICE.method and series != PAPERS_CHOICE:
            continue
        columns = {label: (part, series) for label, part in named.items()}
        title = f"As stated: progression by son preference and residence ({series_label(series)})"
        table = parity_table(results, "son_preference", title, columns)
        table.keys = series._asdict()
        table.note = (
            "Son preference is an ideal of more boys than girls. Other answers are left out."
        )
        yield table


def schedules_by_group(results: Results) -> Iterator[Table]:
    for by in ("zone", "region", "year"):
        if len(results.groupings.get(by, [])) > 1:
            groups = [*results.groupings[by], *results.groupings.get("total", [])]
            places = {group_label(results, group): (results, group) for group in groups}
            yield from side_by_side(places, by)


def similar_regions(results: Results) -> Iterator[Table]:
    for by in ("zone", "region"):
        tree = region_tree(results, by)
        if tree is None:
            continue
        names = [*tree.names, *(f"step {step}" for step in range(1, len(tree.names)))]
        rows: list[Row] = [
            [str(step), names[join.left], names[join.right], Cell(join.distance)]
            for step, join in enumerate(tree.joins, start=1)
        ]
        title, header = f"Which {by}s are alike: the joins", ["Step", "Joins", "With", "Distance"]
        yield Table("clusters", title, header, rows, tree.note, keys={"by": by})
