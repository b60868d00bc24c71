"""Charts of fertility by age and birth order."""

from typing import Literal

import pandas as pd

from parityflow.methods.base.estimates import VERY_SMALL_SAMPLE
from parityflow.report.charts.data import Chart, Line
from parityflow.report.chosen_group import ChosenGroup
from parityflow.report.results.choices import Series
from parityflow.report.wording import words

_DRAWN_ORDERS = range(4)


def age_at_birth_chart(subject: ChosenGroup, series: Series) -> Chart:
    lines = _by_order(subject, series, "schedule_rates", "age_share", "line")
    case = words.uncapitalised(words.case_name(subject.results, series.case))
    return Chart(
        "age_at_birth",
        f"Mothers’ age at each birth: {case}",
        "Age",
        "Proportion of the births",
        lines,
    )


def fitted_curve_chart(subject: ChosenGroup, series: Series) -> Chart:
    lines = _by_order(subject, series, "schedule_fits", "fitted", "line")
    lines += _by_order(subject, series, "schedule_fits", "observed", "dots")
    title = words.series_name(subject.results, series)
    note = "Lines are curves fitted to the fertility rates by age and birth order."
    return Chart(series.method, title, "Age", "Births per woman-year", lines, note=note)


def _by_order(
    subject: ChosenGroup, series: Series, workings: str, column: str, mark: Literal["line", "dots"]
) -> list[Line]:
    """A column of a schedule's workings, as a line for each of the first birth orders."""
    table = subject.results.workings(subject.group, series, workings)
    if table.empty:
        return []
    table = _well_observed(subject, series, table.dropna(subset=column))
    lines = []
    for parity in _DRAWN_ORDERS:
        rows = table[table["order"].astype(str) == str(parity + 1)]
        if subject.cell(series, "mean_age", parity).shown:
            ages, order = (rows["age"] + 0.5).tolist(), words.birth_name(parity)
            label, detail = (order, "") if mark == "line" else ("Observed", order.lower())
            lines.append(Line(label, ages, rows[column].tolist(), parity, mark, detail=detail))
    return lines


def _well_observed(subject: ChosenGroup, series: Series, by_age: pd.DataFrame) -> pd.DataFrame:
    if not subject.results.is_survey:
        return by_age
    exposure = subject.results.totals(subject.group, series, "schedule_exposure")
    # No woman lives more than twelve months at one age, so this much exposure needs enough women.
    enough = exposure.loc[exposure["woman_months_n"] >= 12 * VERY_SMALL_SAMPLE, "age"]
    return by_age[by_age["age"].isin(enough)]
