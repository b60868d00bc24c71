"""The closed birth intervals of the last five years, as DHS's Table 5.5 prints them."""

from collections.abc import Mapping
from functools import partial
from math import nan

from parityflow.methods.spacing import RECENT_MONTHS, SHARES
from parityflow.report.results.cell import HIDDEN_COUNT, Cell
from parityflow.report.results.choices import CLOSED_INTERVALS, Series
from parityflow.report.results.survey import TOTAL, Group, Results
from parityflow.report.tables import background
from parityflow.report.tables.table import (
    Row,
    Table,
    TotalLabel,
    without_blank_rows,
    without_empty_columns,
)

_MONTHS = [
    measure.removeprefix("share_").replace("_up", "+").replace("_", "-") for measure in SHARES
]
_COUNT = len(_MONTHS)  # the position of the number of births among a row's cells
_KINDS_OF_BIRTH = {
    "Mother’s age": {ages: f"age{ages}" for ages in ("15-19", "20-29", "30-39", "40-49")},
    "Sex of the preceding child": {"Male": "previous_boy", "Female": "previous_girl"},
    "Survival of the preceding child": {"Living": "previous_alive", "Dead": "previous_dead"},
    "Birth order": {orders: f"order{orders}" for orders in ("2-3", "4-6", "7+")},
}
_NOTE = (
    f"These are the births of the {RECENT_MONTHS} months before the survey, other than first "
    "births. Only closed birth intervals count, so these are not a life table’s figures, and do "
    "not show how many women progress. The first class includes any shorter interval."
)


def _weighted_births(results: Results, group: Group) -> dict[str, float]:
    rows = results.workings(group, CLOSED_INTERVALS, CLOSED_INTERVALS.method)
    return {} if rows.empty else dict(zip(rows["births"], rows["weighted_births"], strict=True))


def _cells(results: Results, group: Group, case: str, births: Mapping[str, float]) -> list[Cell]:
    series = Series(CLOSED_INTERVALS.method, case)
    shares = (results.cell(group, series, measure).scaled(100, digits=1) for measure in SHARES)
    median = results.cell(group, series, "median_interval")
    if not median.shown:
        count = Cell(hidden=median.hidden, basis=median.basis)
    elif results.hides_counts(group):
        count = HIDDEN_COUNT
    else:
        count = Cell(births.get(case, nan), digits=0)
    return [*shares, count, median]


def _all_births(results: Results, group: Group) -> list[Cell]:
    return _cells(results, group, CLOSED_INTERVALS.case, _weighted_births(results, group))


def _by_kind_of_birth(results: Results, group: Group) -> list[Row]:
    births = _weighted_births(results, group)
    rows: list[Row] = []
    for heading, cases in _KINDS_OF_BIRTH.items():
        by_label = {label: _cells(results, group, case, births) for label, case in cases.items()}
        # The other rows' births, subtracted from the total, would give those of a hidden row.
        if any(cells[-1].hidden for cells in by_label.values()):
            for cells in (cells for cells in by_label.values() if cells[_COUNT].shown):
                cells[_COUNT] = HIDDEN_COUNT
        if section := without_blank_rows([[label, *cells] for label, cells in by_label.items()]):
            rows += [[heading], *section]
    return rows


def _table(rows: list[Row]) -> Table:
    header = [background.HEADING, *_MONTHS, "Number of births, weighted", "Median, in months"]
    spans = [
        ("", 1),
        ("Percent of births, by months since the preceding birth", len(_MONTHS)),
        ("", 2),
    ]
    return without_empty_columns(
        Table("closed_intervals", "Closed birth intervals", header, rows, _NOTE, "none", spans)
    )


def closed_intervals(results: Results, group: Group) -> Table | None:
    if CLOSED_INTERVALS not in results.series(group):
        return None
    return _table(
        [*_by_kind_of_birth(results, group), [TotalLabel("Total"), *_all_births(results, group)]]
    )


def closed_intervals_by_background(results: Results) -> Table | None:
    if CLOSED_INTERVALS not in results.series(TOTAL):
        return None
    return _table(
        [
            *_by_kind_of_birth(results, TOTAL),
            *background.rows(results, partial(_all_births, results)),
        ]
    )
