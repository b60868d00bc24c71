"""How do the papers' methods and cases compare with the TFR, and which should I quote?"""

from functools import partial

from parityflow.methods import METHODS
from parityflow.report.charts.intervals import recent_interval_chart
from parityflow.report.charts.methods import methods_chart
from parityflow.report.charts.schedules import fitted_curve_chart
from parityflow.report.chosen_group import ChosenGroup
from parityflow.report.questions.answer import Answer, Exhibit, Folds
from parityflow.report.results.cell import Cell
from parityflow.report.results.choices import (
    COMPLETED,
    CURVES,
    DIRECT,
    PAPERS_CHOICE,
    PERIOD,
    Series,
)
from parityflow.report.results.selection import estimates_of_total
from parityflow.report.tables import papers
from parityflow.report.tables.intervals import recent_interval_table
from parityflow.report.tables.methods import method_descriptions, totals_by_case, totals_by_method
from parityflow.report.tables.schedules import fitted_curve_table
from parityflow.report.wording import caveats, words
from parityflow.report.wording.differences import UNIT

_CLOSE_MATCH = 5  # percent


def answer(subject: ChosenGroup) -> Answer:
    results = subject.results
    totals = estimates_of_total(results, subject.group)
    shown = {series: total for series, total in totals.items() if total.shown}
    more = partial(_on_demand, subject, totals)
    if len(shown) < 2:
        reason = (
            "There is nothing to compare: fewer than two methods give a total that can be shown."
        )
        return Answer(reason, more=more)
    table = totals_by_case(subject, totals) or totals_by_method(subject, totals)
    overview = papers.overview(results) if subject.is_main else None
    return Answer(
        _advice(subject, shown),
        _papers_choice(subject),
        [methods_chart(results, shown), table, overview],
        more,
    )


def _on_demand(subject: ChosenGroup, totals: dict[Series, Cell]) -> Folds:
    results = subject.results
    # The study's verdicts and the methods' descriptions are the same for every group.
    return {
        **papers.of_group(results, subject.group, subject.trends),
        "Every method’s estimate of total fertility": [
            totals_by_method(subject, totals, verdicts=subject.is_main)
        ],
        "Curves fitted to the rates by age and order": [] if subject.is_minor else _curves(subject),
        "The model of the most recent birth interval": [
            recent_interval_chart(subject),
            recent_interval_table(subject),
        ],
        "What each method is, and what it assumes": [method_descriptions(results)]
        if subject.is_main
        else [],
    }


def _curves(subject: ChosenGroup) -> list[Exhibit]:
    """Each curve in its first case."""
    exhibits: list[Exhibit] = []
    for method in CURVES:
        for series in subject.results.series(subject.group, method)[:1]:
            if subject.in_depth:
                exhibits.append(fitted_curve_chart(subject, series))
            exhibits.append(fitted_curve_table(subject, series))
    return exhibits


def _advice(subject: ChosenGroup, shown: dict[Series, Cell]) -> str:
    results, quoted = subject.results, []
    if DIRECT in shown:
        tfr = caveats.stated(shown[DIRECT], intervals=False)
        quoted.append(f"{words.tfr_phrase(results, DIRECT)} of {tfr} for current fertility")
    if PERIOD in shown:
        quoted.append("the period PPRs of question 2 for progression")
    if COMPLETED in shown:
        quoted.append(
            f"{caveats.stated(shown[COMPLETED], intervals=False)} for "
            f"{words.tfr_phrase(results, COMPLETED)}"
        )
    others = sorted(
        total.value for s, total in shown.items() if s not in (DIRECT, PERIOD, COMPLETED)
    )
    ends = dict.fromkeys(words.figure(value, 2) for value in (*others[:1], *others[-1:]))
    spread = f"{'from ' if len(ends) > 1 else ''}{' to '.join(ends)} {UNIT}"
    if not quoted:
        return f"The methods give {spread}."
    start = "For this subset alone, quote" if results.is_subset else "Quote"
    rest = f"The other methods and cases give {spread}." if others else ""
    return words.sentences(f"{start} {words.listed(quoted)}.", rest)


def _papers_choice(subject: ChosenGroup) -> str:
    total = subject.cell(PAPERS_CHOICE, "tfr")
    gap = total.against(subject.cell(DIRECT, "tfr"))
    if not gap.shown:
        return ""
    case = words.uncapitalised(words.case_name(subject.results, PAPERS_CHOICE.case))
    distance = (
        f"{abs(gap.value):.0f}% {'above' if gap.value > 0 else 'below'}"
        if abs(gap.value) >= 1
        else "within 1% of"
    )
    sentence = (
        f"The method of {METHODS[PAPERS_CHOICE.method].title} ({case}) gives "
        f"{caveats.stated(total, intervals=False)}, which is {distance} the TFR."
    )
    is_close = abs(gap.value) < _CLOSE_MATCH
    return words.sentences(
        sentence, "A close match can be two errors that cancel." if is_close else ""
    )
