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
        Line("", others.index.tolist(), others.tolist(), 5, "bars"),
        Line("", round_ages.index.tolist(), round_ages.tolist(), 0, "bars"),
    ]
    note = "Dark bars, for ages that end in 0 or 5, stand out if ages were guessed."
    if len(shown) < len(ages):
        note += f" Ages with fewer than {VERY_SMALL_SAMPLE} women are left out."
    ticks = {float(age): str(age) for age in ages.index if age % 5 == 0}
    return Chart("ages", "The women’s ages", "Age", "Percent of women", lines, ticks, note=note)
