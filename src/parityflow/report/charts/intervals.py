"""Charts of birth intervals."""

from parityflow.methods.base.estimates import VERY_SMALL_SAMPLE
from parityflow.report.charts.data import Chart, Line
from parityflow.report.chosen_group import ChosenGroup
from parityflow.report.results.choices import RECENT_INTERVAL, SPACING
from parityflow.report.wording import words

_DRAWN_CURVES = range(5)
_CUT = f"where fewer than {VERY_SMALL_SAMPLE} women were at risk"


def recent_interval_chart(subject: ChosenGroup) -> Chart | None:
    if not subject.cell(RECENT_INTERVAL, "chi_square").shown:
        return None
    fit = subject.results.workings(subject.group, RECENT_INTERVAL, "mrbi_fit")
    if fit.empty:
        return None
    classes = map(words.interval_class, fit["from_years"], fit["to_years"])
    ticks = {float(i): name for i, name in enumerate(classes)}
    lines = [
        Line("Observed", list(ticks), fit["observed"].tolist(), 5, "bars", digits=1),
        Line("Expected by maximum likelihood", list(ticks), fit["expected"].tolist(), 1, digits=1),
    ]
    title = "Women by their most recent birth interval"
    return Chart(
        RECENT_INTERVAL.method, title, "Length of the interval, in years", "Women", lines, ticks
    )


def progression_curves_chart(subject: ChosenGroup) -> Chart:
    results, group = subject.results, subject.group
    keys = ["parity", "month"]
    # A group may have no rows in the audit files, and then they have none of these columns.
    at_risk = results.totals(group, SPACING, "intervals").reindex(columns=[*keys, "at_risk_n"])
    curves = results.workings(group, SPACING, SPACING.method).reindex(columns=[*keys, "survival"])
    months = curves.merge(at_risk, on=keys)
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
    return Chart(
        "progression_curves",
        "Progression by time since the previous birth",
        "Months since the previous birth, or since first union",
        "Proportion who have had the birth",
        lines,
        {month: str(month) for month in range(0, results.settings["horizon"] + 1, 24)},
        note=f"Kaplan-Meier estimates. A curve is not drawn {_CUT}.",
    )
