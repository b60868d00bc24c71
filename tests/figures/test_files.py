"""Saving a made-up chart with each of the `figures` settings."""

from xml.etree import ElementTree

import matplotlib
import pytest
from PIL import Image, ImageOps

from parityflow.config.settings import FigureSettings
from parityflow.errors import ParityflowError
from parityflow.figures.files import save_figure_as
from parityflow.figures.gallery import Exhibit
from parityflow.report.charts.data import Chart, Line
from parityflow.report.charts.drawing import fonts

LONG = "Dadra & Nagar Haveli and Daman & Diu"


@pytest.fixture
def save(tmp_path):
    def run(kind, label=LONG, **settings):
        line = Line("TFR", [0], [2], mark="points", lower=[1], upper=[3], doubts=["small sample"])
        chart = Chart("a", "The title", "", "Births", [line], rows=[label])
        path = tmp_path / f"a.{kind}"
        exhibit = Exhibit(chart, "The survey", "The note.", simulated=True)
        save_figure_as(exhibit, {kind: path}, FigureSettings(**{"dpi": 72} | settings))
        return path

    return run


def texts(path):
    return {each.text for each in ElementTree.parse(path).iter()}


def test_captions_can_be_left_out_but_not_the_legend_or_the_simulated_mark(save):
    captions, always = {"The title", "The survey", "The note."}, {LONG, "Small sample", "95% CI"}
    assert captions | always < texts(save("svg"))
    bare = texts(save("svg", captions=False))
    assert {*always, "SIMULATED data"} < bare and not captions & bare


def test_a_style_sets_the_width_and_leaves_matplotlib_as_it_was(save, tmp_path):
    (tmp_path / "column.mplstyle").write_text("figure.figsize: 3.5, 2.5\nfont.size: 7\n")
    before = matplotlib.rcParams["font.size"]
    with Image.open(save("png", style=str(tmp_path / "column.mplstyle"), dpi=100)) as image:
        assert (image.width, round(image.info["dpi"][0])) == (350, 100)
    assert matplotlib.rcParams["font.size"] == before
    with pytest.raises(ParityflowError, match=r"'ggplt' is neither .* 'ggplot'"):
        save("png", style="ggplt")


def test_nothing_is_cut_off_at_a_columns_width_even_if_the_style_asks_for_latex(save, tmp_path):
    style = tmp_path / "column.mplstyle"
    style.write_text("figure.figsize: 3.5, 2.3\ntext.usetex: True\nfigure.autolayout: True\n")
    with Image.open(save("png", style=str(style))) as image:
        left, top, right, bottom = ImageOps.invert(image.convert("L")).getbbox()
        assert left > 0 and top > 0 and right < image.width and bottom < image.height


@pytest.mark.parametrize("kind", ["png", "svg", "pdf"])
def test_the_same_figure_gives_the_same_bytes(save, kind):
    assert save(kind).read_bytes() == save(kind).read_bytes()


def test_labels_stay_text_under_any_style(save):
    assert "$x^$ <b>" in texts(save("svg", "$x^$ <b>\x01", style="ggplot"))


def test_a_label_in_another_script_gets_a_font_that_has_it(save):
    if fonts.note(["बिहार केरल"]):
        pytest.skip("no installed font has Devanagari")
    pictures = [save("png", label).read_bytes() for label in ("कमल", "नगर")]
    assert pictures[0] != pictures[1], "without a font both are three boxes"


def test_letters_that_no_font_has_are_named_once_and_stop_nothing(save, monkeypatch):
    monkeypatch.setattr("matplotlib.font_manager.findSystemFonts", list)
    assert fonts.note(["Côte d’Ivoire", "Ελλάδα"]) == ""
    assert fonts.note(["ᱥᱟᱱᱛᱟᱲᱤ", "बिहार", "असम"]).count("Devanagari") == 1
    assert save("pdf", "असम").read_bytes().startswith(b"%PDF")
