"""One group's progression ratios: the headline, and the methods and cases side by side."""

from collections.abc import Iterator, Mapping

from parityflow.methods import METHODS
from parityflow.report.evidence import verdict
from parityflow.report.results.cell import Cell
from parityflow.report.results.choices import COMPLETED, DIRECT, PAPERS_CHOICE, PERIOD, Series
from parityflow.report.results.selection import headline, rivals
from parityflow.report.results.survey import Group, Results
from parityflow.report.tables.listings.labels import series_label, step_label
from parityflow.report.tables.table import Row, Table
from parityflow.totals.spec import REPORTED_PARITIES

PARITIES = range(REPORTED_PARITIES)
STEPS = [step_label(parity) for parity in PARITIES]
ESTIMATED = "TFR (estimated)"
Columns = Mapping[str, tuple[Group, Series]]

_HEADLINE_COLUMNS = {
    PERIOD: f"Current ({PERIOD.method})",
    COMPLETED: f"Completed ({COMPLETED.method}, age 45+)",
}


def parity_table(
    results: Results, name: str, title: str, columns: Columns, measure: str = "ppr"
) -> Table:
    """Parities down, with each column's TFR set against the observed one."""

    def across(of: str, parity: int | None = None) -> list[Cell]:
        return [results.cell(group, series, of, parity) for group, series in columns.values()]

    observed = [results.cell(group, DIRECT, "tfr") for group, _ in columns.values()]
    estimated = across("tfr")
    cells = {STEPS[parity]: across(measure, parity) for parity in PARITIES}
    cells["TFR (observed)"] = observed
    cells[ESTIMATED] = estimated
    cells["% difference"] = list(map(Cell.against, estimated, observed))
    cells["TFR as published"] = across("tfr_as_published")
    rows: list[Row] = [
        [label, *row] for label, row in cells.items() if any(c.source or c.shown for c in row)
    ]
    return Table(name, title, ["Parity", *columns], rows)


def headline_tables(results: Results, group: Group) -> Iterator[Table]:
    columns = {
        _HEADLINE_COLUMNS.get(series) or series_label(series): (group, series)
        for series in headline(results, group)
    }
    if columns:
        yield parity_table(results, "headline", "Parity progression and total fertility", columns)
    else:
        rows: list[Row] = [["TFR (observed)", results.cell(group, DIRECT, "tfr")]]
        yield Table("headline", "Total fertility", ["Measure", DIRECT.method], rows)


def methods_compared(results: Results, group: Group) -> Iterator[Table]:
    observed = results.cell(group, DIRECT, "tfr")
    totals = {series: results.cell(group, series, "tfr") for series in rivals(results, group)}
    yield Table(
        "methods_tfr",
        "Each method's TFR against the observed one",
        ["Method", "Case", "TFR", "% difference", "In simulations"],
        [[*series, tfr, tfr.against(observed), verdict(series)] for series, tfr in totals.items()],
        note="Completed and pooled methods describe past fertility, so they should differ from "
        "the observed TFR wherever fertility has changed.",
    )
    rows: list[Row] = []
    for series, tfr in totals.items():
        if series != DIRECT:
            ratios = [results.cell(group, series, "ppr", parity) for parity in PARITIES]
            rows.append([*series, *ratios, tfr, observed, tfr.against(observed)])
    header = ["Method", "Case", *STEPS, ESTIMATED, "TFR (observed)", "% difference"]
    yield Table("methods_ppr", "Progression ratios by method and case", header, rows)


def cases_compared(results: Results, group: Group) -> Iterator[Table]:
    family = METHODS[PAPERS_CHOICE.method].family
    for method in METHODS:
        if METHODS[method].family != family or method == DIRECT.method:
            continue
        columns = {series.case: (group, series) for series in results.series(group, method)}
        shapes = {"parities_by_cases": ("Progression", "ppr")}
        if method in (COMPLETED.method, PAPERS_CHOICE.method):
            shapes["compounded_by_cases"] = ("Compounded", "compounded_ppr")
        for name, (kind, measure) in shapes.items():
            title = f"{kind} ratios by case: {method}"
            table = parity_table(results, name, title, columns, measure)
            table.keys = {"method": method}
            yield table
