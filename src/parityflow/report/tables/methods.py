"""Tables that compare the methods' estimates of total fertility."""

from collections.abc import Mapping

from parityflow.methods import METHODS
from parityflow.report.chosen_group import ChosenGroup
from parityflow.report.evidence import verdict
from parityflow.report.results.cell import Cell
from parityflow.report.results.choices import DIRECT, Series
from parityflow.report.results.selection import estimates_of_total, methods_run
from parityflow.report.results.survey import Results
from parityflow.report.tables.table import Row, Table, without_empty_columns
from parityflow.report.wording import words

_AGAINST = "Difference from the TFR, %"
_PARITIES = range(4)


def _past_note(tfr: Cell) -> str:
    if not tfr.shown:
        return ""
    return (
        "Methods that use whole birth histories describe the past, so they should differ from the "
        "TFR wherever fertility has changed."
    )


def totals_by_case(subject: ChosenGroup, totals: Mapping[Series, Cell]) -> Table:
    """The birth-order methods down the side, and the cases across."""
    results = subject.results
    on_cases = [series for series in totals if series.case in results.settings["cases"]]
    methods = dict.fromkeys(series.method for series in on_cases)
    cases = dict.fromkeys(series.case for series in on_cases)
    rows: list[Row] = [
        [METHODS[method].title, *(subject.cell(Series(method, case), "tfr") for case in cases)]
        for method in methods
    ]
    tfr = subject.cell(DIRECT, "tfr")
    title = "Total fertility from births by order"
    if tfr.shown:
        title += f", against a TFR of {tfr.value:.2f}"
    header = ["", *(words.case_name(results, case) for case in cases)]
    return Table("by_case", title, header, rows, _past_note(tfr), "none")


def totals_by_method(
    subject: ChosenGroup, totals: Mapping[Series, Cell], verdicts: bool = False
) -> Table:
    """With `verdicts`, it says how near the truth each one came in the simulation study."""
    tfr = subject.cell(DIRECT, "tfr")
    rows: list[Row] = [
        [
            words.series_name(subject.results, series),
            total,
            total.against(tfr),
            verdict(series) if verdicts else "",
        ]
        for series, total in totals.items()
    ]
    header = ["", "Births per woman", _AGAINST, "In simulations"]
    title = "Estimates of total fertility, by method and case"
    return without_empty_columns(Table("by_method", title, header, rows, errors="interval"))


def ratios_by_method(results: Results) -> Table:
    group = results.main_group
    tfr = results.cell(group, DIRECT, "tfr")
    rows: list[Row] = []
    for series, total in estimates_of_total(results, group).items():
        ratios = [results.cell(group, series, "ppr", parity).plain() for parity in _PARITIES]
        rows.append([words.series_name(results, series), *ratios, total, total.against(tfr)])
    return Table(
        "methods",
        "The methods and cases compared",
        ["Method and case", *words.ppr_headings(_PARITIES), "Births per woman", _AGAINST],
        rows if len(rows) > 1 else [],
        _past_note(tfr),
        "interval",
        [("", 1), ("Parity progression ratio", len(_PARITIES)), ("Total fertility", 2)],
    )


def method_descriptions(results: Results) -> Table:
    methods = (METHODS[name] for name in methods_run(results))
    rows: list[Row] = [[method.title, method.summary, method.assumes] for method in methods]
    return Table("descriptions", "The methods", ["", "What it is", "What it assumes"], rows)
