"""The values that a figure plots, as the table that is saved beside it.

The table is made from what is drawn, so it holds nothing that the figure hides.
"""

import pandas as pd

from parityflow.figures.gallery import Exhibit
from parityflow.report.charts.data import Chart, doubt
from parityflow.report.maps.choropleth import Choropleth, NoValue

CHART_COLUMNS = ["series", "label", "x", "estimate", "lower", "upper", "note"]
MAP_COLUMNS = ["label", "estimate", "lower", "upper", "note"]


def plotted_values(exhibit: Exhibit) -> pd.DataFrame:
    content = exhibit.content
    table = _of_chart(content) if isinstance(content, Chart) else _of_map(content)
    return table.assign(simulated=True) if exhibit.simulated else table


def _of_chart(chart: Chart) -> pd.DataFrame:
    rows = [
        {
            "series": line.name,
            "label": chart.x_name(point.x),
            "x": point.x,
            "estimate": point.value,
            "lower": point.lower,
            "upper": point.upper,
            "note": point.doubt,
        }
        for line in chart.lines
        for point in line.points()
    ]
    if chart.reference is not None:
        value, label = chart.reference
        rows.append({"series": label, "estimate": value, "note": "reference line"})
    return pd.DataFrame(rows, columns=CHART_COLUMNS)


def _of_map(choropleth: Choropleth) -> pd.DataFrame:
    rows: list[dict[str, object]] = []
    for area in sorted(choropleth.base.areas, key=lambda area: area.label):
        cell = choropleth.reading(area)
        if isinstance(cell, NoValue):
            rows.append({"label": area.label, "note": cell.value.lower()})
        else:
            values = {"estimate": cell.value, "lower": cell.lower, "upper": cell.upper}
            rows.append({"label": area.label, **values, "note": doubt(cell)})
    return pd.DataFrame(rows, columns=MAP_COLUMNS)
