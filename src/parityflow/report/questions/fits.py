"""The papers' fitted models: curves by age and order, and the most recent birth interval."""

from parityflow.methods import METHODS
from parityflow.report.charts.data import Chart
from parityflow.report.charts.intervals import recent_interval_chart
from parityflow.report.charts.schedules import fitted_curve_chart
from parityflow.report.chosen_group import SHOWN_PARITIES, ChosenGroup
from parityflow.report.questions.answer import Answer
from parityflow.report.results.choices import CURVES, RECENT_INTERVAL
from parityflow.report.tables.listings.intervals import recent_interval_parameters
from parityflow.report.tables.table import Row, Table, without_empty_rows
from parityflow.report.wording import caveats, words


def curves(subject: ChosenGroup) -> list[Chart | Table]:
    """Each curve in its first case. The others are in the CSV files."""
    exhibits: list[Chart | Table] = []
    for method, parameters in CURVES.items():
        for series in subject.results.series(subject.group, method)[:1]:
            name = words.series_name(subject.results, series)
            if subject.in_depth:
                exhibits.append(fitted_curve_chart(subject, series))
            measures = {"Share who have it": "compounded_ppr", **parameters, "Fit": "igf"}
            rows: list[Row] = [
                [words.birth_name(i), *(subject.cell(series, m, i) for m in measures.values())]
                for i in SHOWN_PARITIES
            ]
            note = "The fit is 100 × R². From 95 it is good, and from 90 fair."
            rows = without_empty_rows(rows)
            exhibits.append(Table(method, name, ["", *measures], rows, note, errors="none"))
    return exhibits


def recent_interval(subject: ChosenGroup) -> list[Chart | Table]:
    table = recent_interval_parameters(subject.results, subject.group)
    table.header = ["", *(f"By {case}" for case in table.header[1:])]
    chart = recent_interval_chart(subject)
    return [chart, table] if chart else [table]


def recent_interval_answer(subject: ChosenGroup) -> Answer | None:
    """For a file that gives this model, and no ratios."""
    rate = subject.cell(RECENT_INTERVAL, "conception_rate")
    if not rate.shown:
        return None
    reply = (
        f"This gives no number of children, but a pace: a fecund mother conceives {rate.value:.2f} "
        f"times a year{caveats.qualified(rate, digits=2)} once her rest period is over."
    )
    return Answer(reply, METHODS[RECENT_INTERVAL.method].summary, recent_interval(subject))
