from xml.etree import ElementTree

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from PIL import Image

from parityflow.report.charts.data import Chart, Line
from parityflow.report.charts.drawing import fonts, layout, png, svg
from parityflow.report.charts.drawing.shapes import Marks

VALUES = st.lists(st.floats(-1e6, 1e6) | st.just(float("inf")), min_size=1, max_size=5)


@given(VALUES, st.booleans(), st.booleans(), st.text('aW <&"\n北', max_size=40))
@example([2.5, 2.5 + 1e-15], True, False, "")
@example([0.0], False, True, "\x01")
def test_any_values_and_labels_give_a_valid_picture_with_every_point_on_it(
    values, rows, log, label
):
    line = Line(label, range(len(values)), values)
    labels = [label] * len(values) if rows else []
    figure = Chart("a", label, "", "", [line], rows=labels, log=log, from_zero=False)
    sketch = layout.for_file(figure, "", "")
    ElementTree.fromstring(svg.document(sketch))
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


def test_a_label_in_another_script_gets_a_font_that_has_it(tmp_path):
    if fonts.note(["北京上海"]):
        pytest.skip("no installed font has Chinese")

    def pixels(label):
        figure = Chart("a", "", "", "", [Line("", [0], [1], mark="points")], rows=[label])
        png.save(layout.for_file(figure, "", ""), tmp_path / "a.png")
        with Image.open(tmp_path / "a.png") as image:
            return image.tobytes()

    assert pixels("北京") != pixels("上海"), "without a font both are two boxes"


def test_letters_that_no_font_has_are_named_once(monkeypatch):
    monkeypatch.setattr("matplotlib.font_manager.findSystemFonts", list)
    assert fonts.note(["Côte d’Ivoire", "Ελλάδα"]) == ""
    assert fonts.note(["ᱥᱟᱱᱛᱟᱲᱤ", "बिहार", "असम"]).count("Devanagari") == 1
