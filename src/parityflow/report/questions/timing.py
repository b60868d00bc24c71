"""On demand: how long women wait between births, and their ages at each."""

from parityflow.report.charts.data import Chart
from parityflow.report.charts.intervals import progression_curves_chart
from parityflow.report.charts.schedules import age_at_birth_chart
from parityflow.report.chosen_group import SHOWN_PARITIES, ChosenGroup
from parityflow.report.results.choices import OBSERVED_SCHEDULE, SPACING
from parityflow.report.tables.side_by_side import ratio_rows
from parityflow.report.tables.table import Table
from parityflow.report.wording import words

_SPACING = {"quintum": "Within five years", "ppr": "Ever", "median": "Median wait, months"}


def spacing(subject: ChosenGroup) -> list[Chart | Table | None]:
    if subject.is_minor:
        return []
    columns = [[subject.cell(SPACING, m, i) for i in SHOWN_PARITIES] for m in _SPACING]
    table = Table(
        "spacing",
        "Share who go on, and how soon",
        ["", *_SPACING.values()],
        ratio_rows(columns, SHOWN_PARITIES),
        "From all past intervals. The wait for a first birth runs from first union.",
    )
    return [progression_curves_chart(subject) if subject.in_depth and table else None, table]


def ages(subject: ChosenGroup) -> list[Chart | Table | None]:
    if subject.is_minor:
        return []
    ran = subject.results.series(subject.group, OBSERVED_SCHEDULE)
    columns = [[subject.cell(series, "mean_age", i) for i in SHOWN_PARITIES] for series in ran]
    rows = ratio_rows(columns, SHOWN_PARITIES)
    for parity, row in enumerate(rows):
        row[0] = words.birth_name(parity)
    names = [words.case_name(subject.results, series.case) for series in ran]
    table = Table("mean_age", "Mean age at each birth", ["", *names], rows)
    if not (subject.in_depth and table):
        return [table]
    return [age_at_birth_chart(subject, ran[0]), table]
