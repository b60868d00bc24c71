"""The chart that compares every method's estimate of total fertility."""

from collections.abc import Mapping

from parityflow.methods import METHODS
from parityflow.report.charts.data import BIRTHS_PER_WOMAN, Chart, Line, Reference
from parityflow.report.results.cell import Cell
from parityflow.report.results.choices import DIRECT, Series
from parityflow.report.results.survey import Results
from parityflow.report.wording import words
from parityflow.report.wording.cells import cell_text

_GREY = 6


def methods_chart(results: Results, shown: Mapping[Series, Cell]) -> Chart:
    methods = list(dict.fromkeys(series.method for series in shown))
    lines = []
    cases = dict.fromkeys(series.case for series in shown if series.case != "all")
    for style, case in [*enumerate(cases), (_GREY, "all")]:
        own = [series for series in shown if series.case == case]
        label = "All eligible women and births" if case == "all" else words.case_name(results, case)
        rows = [methods.index(series.method) for series in own]
        lines.append(Line.of(label, rows, [shown[series] for series in own], style, "points"))
    direct = shown.get(DIRECT)
    key = f"{words.tfr_name(results, DIRECT)} {cell_text(direct)}" if direct else ""
    return Chart(
        "methods",
        "Estimates of total fertility, by method and case",
        "",
        BIRTHS_PER_WOMAN,
        lines,
        rows=[METHODS[method].title for method in methods],
        reference=Reference(direct.value, key) if direct else None,
        from_zero=False,
    )
