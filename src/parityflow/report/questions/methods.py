"""How do the papers' methods and cases compare with the observed TFR, and which should I quote?"""

from functools import partial

from parityflow.methods import METHODS
from parityflow.report.charts.methods import methods_chart
from parityflow.report.chosen_group import ChosenGroup
from parityflow.report.evidence import verdict
from parityflow.report.questions import fits
from parityflow.report.questions.answer import Answer, Folds
from parityflow.report.results.cell import Cell
from parityflow.report.results.choices import (
    COMPLETED,
    DIRECT,
    PAPERS_CHOICE,
    PERIOD,
    SMOOTHING,
    Series,
)
from parityflow.report.results.selection import methods_run, rivals
from parityflow.report.tables import papers
from parityflow.report.tables.methods import PAST
from parityflow.report.tables.side_by_side import TOTAL_FERTILITY, ratio_rows
from parityflow.report.tables.table import Row, Table
from parityflow.report.wording import words
from parityflow.totals.spec import REPORTED_PARITIES

_EVERY = range(REPORTED_PARITIES)


def answer(subject: ChosenGroup) -> Answer:
    ran = [
        series for series in rivals(subject.results, subject.group) if series.method != SMOOTHING
    ]
    totals = {series: subject.cell(series, "tfr") for series in ran}
    shown = {series: tfr for series, tfr in totals.items() if tfr.shown}
    more = partial(_on_demand, subject, totals)
    if len(shown) < 2:
        reason = "There is nothing to compare: fewer than two methods give a TFR that can be shown."
        return Answer(reason, more=more if subject.results.is_survey else dict)
    return Answer(
        _advice(subject, shown),
        _papers_choice(subject),
        [
            methods_chart(subject.results, shown),
            _by_case(subject, totals) or _briefly(subject, totals),
            papers.overview(subject.results) if subject.is_main else None,
        ],
        more,
    )


def _on_demand(subject: ChosenGroup, totals: dict[Series, Cell]) -> Folds:
    return {
        **papers.of_group(subject.results, subject.group),
        "Every method’s TFR, and how it fared in simulations": [every_method(subject, totals)],
        f"{METHODS[PAPERS_CHOICE.method].title}: the ratios in each case": [
            _papers_ratios(subject)
        ],
        "Curves fitted to the rates by age and order": []
        if subject.is_minor
        else fits.curves(subject),
        "The model of the most recent birth interval": fits.recent_interval(subject),
        "What each method is, and what it assumes": [_accounts(subject)] if subject.is_main else [],
    }


def _advice(subject: ChosenGroup, shown: dict[Series, Cell]) -> str:
    quoted = []
    if DIRECT in shown:
        quoted.append(f"the observed {shown[DIRECT].value:.2f} for current fertility")
    if PERIOD in shown:
        quoted.append("the current ratios of question 2 for progression")
    if COMPLETED in shown:
        older = f"women {words.older(subject.results)}"
        quoted.append(f"the {shown[COMPLETED].value:.2f} of {older} for completed fertility")
    others = sorted(tfr.value for s, tfr in shown.items() if s not in (DIRECT, PERIOD, COMPLETED))
    spread = ""
    if others:
        low, high = f"{others[0]:.2f}", f"{others[-1]:.2f}"
        spread = low if low == high else f"from {low} to {high}"
    if not quoted:
        return f"There is no observed TFR to compare with, and the methods give {spread}."
    rest = f"; the other methods and cases give {spread}" if spread else ""
    start = "For this subset alone, quote" if subject.results.is_subset else "Quote"
    return f"{start} {words.listed(quoted)}{rest}."


def _papers_choice(subject: ChosenGroup) -> str:
    tfr, observed = (subject.cell(series, "tfr") for series in (PAPERS_CHOICE, DIRECT))
    gap = tfr.against(observed)
    if not gap.shown:
        return ""
    case = words.uncapitalised(words.case_name(subject.results, PAPERS_CHOICE.case))
    side = "above" if gap.value > 0 else "below"
    return (
        f"The method of {METHODS[PAPERS_CHOICE.method].title}, on the narrowest of their "
        f"cases ({case}), gives {tfr.value:.2f}, which is {abs(gap.value):.0f}% {side} the "
        "observed TFR. A close match can be two errors that cancel."
    )


def _by_case(subject: ChosenGroup, totals: dict[Series, Cell]) -> Table:
    """The papers' comparison: the birth-order methods down, and the cases across."""
    on_cases = [series for series in totals if series.case in subject.results.settings["cases"]]
    methods = dict.fromkeys(series.method for series in on_cases)
    cases = dict.fromkeys(series.case for series in on_cases)
    rows: list[Row] = [
        [METHODS[method].title, *(subject.cell(Series(method, case), "tfr") for case in cases)]
        for method in methods
    ]
    observed = subject.cell(DIRECT, "tfr")
    title = "Total fertility from births by order"
    if observed.shown:
        title += f", against the observed {observed.value:.2f}"
    header = ["", *(words.case_name(subject.results, case) for case in cases)]
    return Table("by_case", title, header, rows, PAST, errors="none")


def _briefly(subject: ChosenGroup, totals: dict[Series, Cell]) -> Table:
    rows: list[Row] = [[words.series_name(subject.results, s), tfr] for s, tfr in totals.items()]
    return Table("briefly", "By method", ["", TOTAL_FERTILITY], rows, errors="interval")


def every_method(subject: ChosenGroup, totals: dict[Series, Cell]) -> Table:
    observed = subject.cell(DIRECT, "tfr")
    rows: list[Row] = [
        [words.series_name(subject.results, series), tfr, tfr.against(observed)]
        for series, tfr in totals.items()
    ]
    header = ["", TOTAL_FERTILITY, "Against the observed, %"]
    if subject.is_main:  # the verdicts are the same for every group
        header.append("In simulations")
        for row, series in zip(rows, totals, strict=True):
            row.append(verdict(series))
    return Table(
        "every_method", "Total fertility by method and case", header, rows, errors="interval"
    )


def _papers_ratios(subject: ChosenGroup) -> Table:
    cases = subject.results.series(subject.group, PAPERS_CHOICE.method)
    rows = ratio_rows((subject.ratios(series, _EVERY) for series in cases), _EVERY)
    sums = {TOTAL_FERTILITY: "tfr", "Their sum, which omits first births": "tfr_as_published"}
    rows += [[label, *(subject.cell(series, of) for series in cases)] for label, of in sums.items()]
    header = ["", *(words.case_name(subject.results, series.case) for series in cases)]
    return Table("papers_ratios", "Share who go on to each birth", header, rows)


def _accounts(subject: ChosenGroup) -> Table:
    methods = (METHODS[name] for name in methods_run(subject.results))
    rows: list[Row] = [[method.title, method.summary, method.assumes] for method in methods]
    return Table("accounts", "The methods", ["", "What it is", "What it assumes"], rows)
