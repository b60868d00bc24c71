"""The chart of the respondents' ages."""

from parityflow.methods.base.estimates import VERY_SMALL_SAMPLE
from parityflow.report.charts.data import Chart, Line
from parityflow.report.results.survey import Results


def ages_chart(results: Results) -> Chart | None:
    women = results.read("2_tidy/women.parquet", ["age", "weight"])
    if women is None:
        return None
    ages = women.groupby("age")["weight"].agg(["sum", "size"])
    shown = ages[ages["size"] >= VERY_SMALL_SAMPLE]
    percent = 100 * shown["sum"] / ages["sum"].sum()
    round_ages = percent[percent.index % 5 == 0]
    others = percent.drop(round_ages.index)
    lines = [
        Line("Ends in 0 or 5", round_ages.index.tolist(), round_ages.tolist(), 0, "bars", digits=1),
        Line("Other ages", others.index.tolist(), others.tolist(), 5, "bars", digits=1),
    ]
    note = "Peaks at ages that end in 0 or 5 would show age heaping."
    if len(shown) < len(ages):
        note += f" Ages with fewer than {VERY_SMALL_SAMPLE} women are left out."
    ticks = {float(age): str(age) for age in ages.index if age % 5 == 0}
    return Chart(
        "ages", "Age distribution of the women", "Age", "Percent of women", lines, ticks, note=note
    )
