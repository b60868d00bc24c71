"""The papers' fitted models: curves by age and order, and the most recent birth interval."""

from parityflow.methods import METHODS
from parityflow.report import caveats
from parityflow.report.listings.intervals import interval_class, recent_interval_parameters
from parityflow.report.questions.subject import SHOWN_PARITIES, ChosenGroup
from parityflow.report.questions.timing import by_order
from parityflow.report.results.choices import CURVES, RECENT_INTERVAL
from parityflow.report.wording import words
from parityflow.report.wording.cells import Answer, Figure, Line, Row, Table, without_empty_rows


def curves(subject: ChosenGroup) -> list[Figure | Table]:
    """Each curve in its first case. The others are in the CSV files."""
    exhibits: list[Figure | Table] = []
    for method, parameters in CURVES.items():
        for series in subject.results.series(subject.group, method)[:1]:
            name = words.series_name(subject.results, series)
            if subject.in_depth:
                lines = by_order(subject, series, "schedule_fits", "fitted", "line")
                lines += by_order(subject, series, "schedule_fits", "observed", "dots")
                note = "Dots are the observed rates."
                exhibits.append(
                    Figure(method, name, "Age", "Births per woman-year", lines, note=note)
                )
            measures = {"Share who have it": "compounded_ppr", **parameters, "Fit": "igf"}
            rows: list[Row] = [
                [words.birth_name(i), *(subject.cell(series, m, i) for m in measures.values())]
                for i in SHOWN_PARITIES
            ]
            note = "The fit is 100 × R². From 95 it is good, and from 90 fair."
            rows = without_empty_rows(rows)
            exhibits.append(Table(method, name, ["", *measures], rows, note, errors="none"))
    return exhibits


def recent_interval(subject: ChosenGroup) -> list[Figure | Table]:
    table = recent_interval_parameters(subject.results, subject.group)
    table.header = ["", *(f"By {case}" for case in table.header[1:])]
    if not subject.cell(RECENT_INTERVAL, "chi_square").shown:
        return [table]
    fit = subject.results.workings(subject.group, RECENT_INTERVAL, "mrbi_fit")
    classes = map(interval_class, fit["from_years"], fit["to_years"])
    ticks = {float(i): name for i, name in enumerate(classes)}
    lines = [
        Line("Observed", list(ticks), fit["observed"].tolist(), 5, "bars"),
        Line("Expected by maximum likelihood", list(ticks), fit["expected"].tolist(), 1),
    ]
    title = "Women by their most recent birth interval"
    return [Figure(RECENT_INTERVAL.method, title, "Years", "Women", lines, ticks), table]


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
