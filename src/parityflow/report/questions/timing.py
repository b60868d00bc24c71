"""On demand: how long women wait between births, and their ages at each."""

from typing import Literal

import pandas as pd

from parityflow.methods.base.estimates import VERY_SMALL_SAMPLE
from parityflow.report.questions.subject import SHOWN_PARITIES, ChosenGroup
from parityflow.report.results.choices import OBSERVED_SCHEDULE, SPACING, Series
from parityflow.report.side_by_side import ratio_rows
from parityflow.report.wording import words
from parityflow.report.wording.cells import Figure, Line, Table

_DRAWN_CURVES = range(5)
DRAWN_ORDERS = range(4)
_SPACING = {"quintum": "Within five years", "ppr": "Ever", "median": "Median wait, months"}
_CUT = f"where fewer than {VERY_SMALL_SAMPLE} women were observed"


def spacing(subject: ChosenGroup) -> list[Figure | Table | None]:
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
    return [_curves(subject) if subject.in_depth and table else None, table]


def _curves(subject: ChosenGroup) -> Figure:
    results, group = subject.results, subject.group
    keys = ["parity", "month"]
    at_risk = results.totals(group, SPACING, "intervals")[[*keys, "at_risk_n"]]
    months = results.workings(group, SPACING, SPACING.method).merge(at_risk, on=keys)
    lines = []
    for parity in _DRAWN_CURVES:
        # Each step in a curve's thin tail would be one woman's interval.
        rows = months[(months["parity"] == parity) & (months["at_risk_n"] >= VERY_SMALL_SAMPLE)]
        rows = rows.iloc[::2]
        if subject.cell(SPACING, "ppr", parity).shown:
            shares = (1 - rows["survival"]).tolist()
            lines.append(
                Line(words.birth_name(parity), rows["month"].tolist(), shares, parity, "line")
            )
    return Figure(
        "progression_curves",
        "Progression by months since the last birth",
        "Months since the last birth, or since first union",
        "Share who have had this birth",
        lines,
        {month: str(month) for month in range(0, results.settings["horizon"] + 1, 24)},
        note=f"Kaplan-Meier curves, which stop {_CUT}.",
    )


def ages(subject: ChosenGroup) -> list[Figure | Table | None]:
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
    lines = by_order(subject, ran[0], "schedule_rates", "age_share", "line")
    title = f"Mothers’ age at each birth: {words.uncapitalised(names[0])}"
    return [Figure("age_at_birth", title, "Age", "Share of the births", lines), table]


def by_order(
    subject: ChosenGroup, series: Series, workings: str, column: str, mark: Literal["line", "dots"]
) -> list[Line]:
    """A column of a schedule's workings, as a line for each of the first birth orders."""
    table = subject.results.workings(subject.group, series, workings)
    if table.empty:
        return []
    table = _well_observed(subject, series, table.dropna(subset=column))
    lines = []
    for parity in DRAWN_ORDERS:
        rows = table[table["order"].astype(str) == str(parity + 1)]
        if subject.cell(series, "mean_age", parity).shown:
            label = words.birth_name(parity) if mark == "line" else ""
            lines.append(
                Line(label, (rows["age"] + 0.5).tolist(), rows[column].tolist(), parity, mark)
            )
    return lines


def _well_observed(subject: ChosenGroup, series: Series, by_age: pd.DataFrame) -> pd.DataFrame:
    if not subject.results.is_survey:
        return by_age
    exposure = subject.results.totals(subject.group, series, "schedule_exposure")
    # No woman lives more than twelve months at one age.
    enough = exposure.loc[exposure["woman_months_n"] >= 12 * VERY_SMALL_SAMPLE, "age"]
    return by_age[by_age["age"].isin(enough)]
