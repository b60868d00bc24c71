from xml.etree import ElementTree

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from parityflow.report.charts.data import Chart, Line
from parityflow.report.charts.drawing import layout, svg
from parityflow.report.charts.drawing.shapes import Marks

VALUES = st.lists(st.floats(-1e6, 1e6) | st.just(float("inf")), min_size=1, max_size=5)


@given(VALUES, st.booleans(), st.booleans(), st.text('aW <&"\n北', max_size=40))
@example([2.5, 2.5 + 1e-15], True, False, "")
@example([0.0], False, True, "")
def test_any_values_and_labels_give_a_valid_picture_with_every_point_on_it(
    values, rows, log, label
):
    line = Line(label, range(len(values)), values)
    labels = [label] * len(values) if rows else []
    figure = Chart("a", label, "", "", [line], rows=labels, log=log, from_zero=False)
    sketch = layout.for_page(figure)
    ElementTree.fromstring(svg.inline(sketch))
    points = [
        point for shape in sketch.shapes if isinstance(shape, Marks) for point in shape.points
    ]
    assert len(points) == len(values) + bool(label), "one more is in the legend"
    assert all(0 <= x <= sketch.width and 0 <= y <= sketch.height for x, y in points)


def test_points_lie_at_their_values():
    figure = Chart("a", "", "", "", [Line("", [1, 2, 3], [0, 1, 4], mark="points")])
    marks = next(shape for shape in layout.for_page(figure).shapes if isinstance(shape, Marks))
    (x0, y0), (x1, y1), (x2, y2) = marks.points
    assert x2 - x1 == pytest.approx(x1 - x0) and y0 - y2 == pytest.approx(4 * (y0 - y1))
    assert x0 < x1 and y1 < y0


def test_ten_years_get_more_than_two_labels():
    figure = Chart("a", "", "", "", [Line("", range(2000, 2011), [1.5] * 11)])
    assert all(f">{year}<" in svg.inline(layout.for_page(figure)) for year in (2002, 2004, 2010))


def test_marks_and_bars_give_their_values_on_hover():
    for mark in ("both", "bars"):
        line = Line("Urban", [2], [0.5], 0, mark, [0.4], [0.6], ["small sample"], digits=2)
        picture = svg.inline(layout.for_page(Chart("a", "", "", "", [line], {2: "P2"})))
        titles = [title.text for title in ElementTree.fromstring(picture).iter("title")]
        assert titles == ["Urban, P2: 0.50 (95% CI 0.40 to 0.60); small sample"]


def test_long_labels_are_whole():
    rows = ["Dadra & Nagar Haveli and Daman & Diu", "a name of many words, " * 4]
    chart = Chart("a", "", "", "", [Line("", [0, 1], [1, 2], mark="points")], rows=rows)
    picture = ElementTree.fromstring(svg.inline(layout.for_page(chart)))
    text = " ".join(each.text or "" for each in picture.iter("text"))
    assert all(row.strip() in text for row in rows)


def test_only_series_that_meet_are_set_side_by_side():
    lines = [Line("", [x], [1], style, "bars") for style, x in enumerate([0, 0, 0, 1, 1, 2])]
    assert Chart("a", "", "", "", lines).slots() == [-1, 0, 1, -0.5, 0.5, 0]
