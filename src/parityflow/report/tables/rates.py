"""Tables of age-specific fertility rates: recent, for earlier periods, and for calendar years."""

from functools import partial

from parityflow.methods.direct import AGE_GROUPS
from parityflow.methods.direct.earlier import CALENDAR, PERIODS
from parityflow.report.results.cell import Cell
from parityflow.report.results.choices import DIRECT, Series
from parityflow.report.results.selection import with_residence
from parityflow.report.results.survey import TOTAL, Group, Results
from parityflow.report.tables.background import by_background
from parityflow.report.tables.table import (
    Table,
    TotalLabel,
    rows_of,
    without_blank_rows,
    without_empty_columns,
)
from parityflow.report.wording import words

_PER_THOUSAND = "Age-specific rates are births per 1,000 women a year."
_SUM = "The TFR is births per woman: five times the sum of the rates, divided by 1,000."
_GFR = "The general fertility rate (GFR) is births per 1,000 women aged 15-44 a year."


def rate(results: Results, group: Group, case: str, measure: str = "asfr") -> Cell:
    return results.cell(group, Series(DIRECT.method, case), measure).scaled(1000, digits=0)


def _recent(results: Results, group: Group) -> list[Cell]:
    rates = (rate(results, group, f"age{ages}") for ages in AGE_GROUPS)
    return [*rates, *(results.cell(group, DIRECT, measure) for measure in ("tfr", "gfr"))]


def _recent_note(results: Results) -> str:
    period = (
        f"The rates are for the {results.settings['direct_months']} months before the interview."
    )
    return words.sentences(
        period, _PER_THOUSAND, _SUM, _GFR if results.has(TOTAL, DIRECT, "gfr") else ""
    )


def recent_rates(results: Results, group: Group = TOTAL) -> Table:
    """As DHS's Table 5.1: ages down the side, and urban, rural and total across."""
    columns = with_residence(results, group)
    labels = [*AGE_GROUPS, TotalLabel(words.tfr_name(results, DIRECT)), "GFR"]
    rows = without_blank_rows(
        rows_of(labels, (_recent(results, each) for each in columns.values()))
    )
    title = "Age-specific fertility rates (ASFR)"
    return Table("asfr", title, ["Age group", *columns], rows, _recent_note(results), "interval")


def recent_rates_by_background(results: Results) -> Table:
    table = by_background(
        results,
        "Age-specific fertility rates (ASFR), by background characteristics",
        [("Age group", AGE_GROUPS), ("", [words.tfr_name(results, DIRECT), "GFR"])],
        partial(_recent, results),
    )
    return table.noted(_recent_note(results))


def past_rates(results: Results, group: Group = TOTAL) -> Table:
    """As DHS's Table 5.3: the mother's age down the side, and five-year periods across."""
    columns = (
        [rate(results, group, f"{period}_age{ages}", "past_asfr") for ages in AGE_GROUPS]
        for period in PERIODS
    )
    table = Table(
        "past_asfr",
        "Trends in age-specific fertility rates (ASFR)",
        ["Mother’s age at the birth", *(period.removeprefix("years") for period in PERIODS)],
        without_blank_rows(rows_of(AGE_GROUPS, columns)),
        f"{_PER_THOUSAND} They leave out the month of the interview. A rate is blank if the "
        "survey has no women who were then of that age.",
        spans=[("", 1), ("Years before the survey", len(PERIODS))],
    )
    return without_empty_columns(table)


def _calendar_spans(results: Results) -> dict[str, Series]:
    """The spans of `direct_years`, by their labels."""
    spans = (
        s
        for s in results.series(TOTAL, DIRECT.method)
        if s.case.startswith(CALENDAR) and results.has(TOTAL, s, "tfr")
    )
    return {"-".join(dict.fromkeys(s.case.removeprefix(CALENDAR).split("-"))): s for s in spans}


def calendar_rates(results: Results, group: Group = TOTAL) -> Table | None:
    spans = _calendar_spans(results)
    if not spans:
        return None
    columns = (
        [
            *(rate(results, group, f"{span.case}_age{ages}") for ages in AGE_GROUPS),
            results.cell(group, span, "tfr"),
        ]
        for span in spans.values()
    )
    rows = rows_of([*AGE_GROUPS, TotalLabel("TFR in these years")], columns)
    title = "Age-specific fertility rates (ASFR) and TFR, for calendar years"
    return Table(
        "calendar_asfr", title, ["Age group", *spans], rows, f"{_PER_THOUSAND} {_SUM}", "interval"
    )


def calendar_totals_by_background(results: Results) -> Table:
    spans = _calendar_spans(results)
    return by_background(
        results,
        "TFR for calendar years, by background characteristics",
        [(f"TFR in {label}", ["Births per woman"]) for label in spans],
        lambda group: [results.cell(group, span, "tfr") for span in spans.values()],
        "interval",
    )
