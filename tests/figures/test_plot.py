"""`parityflow.plot` and `parityflow figure`, on SIMULATED surveys."""

import doctest
import tarfile
from contextlib import chdir

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pages import ROOT, blocks
from support import HOSTILE_LABELS, pick, read_estimates

import parityflow
from parityflow import ParityflowError, plot
from parityflow.figures.command import list_figures, save_figure
from parityflow.report.charts.catalogue import CHARTS, NEEDS

SURVEY = "my survey"


def axes():
    return Figure().subplots()


def drawn(ax, label):
    (line,) = (line for line in ax.lines if line.get_label() == label)
    return line


def legend(ax):
    return [" ".join(text.get_text().split()) for text in ax.get_legend().get_texts()]


@pytest.fixture(scope="module")
def rows(simulated):
    """One region has 20 women."""
    women = simulated.copy()
    women.loc[women.index[:20], "v024"] = 30
    women.attrs = {"value_labels": {"v024": simulated.attrs["value_labels"]["v024"]}}
    by = ["total", "region", "residence", "region:residence"]
    return parityflow.estimate(women, by=by, methods=["direct", "period", "cohort"])


def test_a_groups_ratios_and_intervals_are_drawn_on_the_users_axes(rows):
    ax = axes()
    assert plot(rows, "headline", group="URBAN", ax=ax) is ax
    ratios = pick(rows, "period", "ppr", group="urban").query("n >= 25 and parity < 8")
    assert list(drawn(ax, "Period PPRs").get_ydata()) == list(ratios["estimate"])
    ends = np.array(ax.collections[0].get_segments())[:, :, 1]
    assert ends.tolist() == ratios[["lower", "upper"]].to_numpy().tolist()
    assert "SIMULATED" in ax.get_title() and "95% CI" in legend(ax)


def test_the_ranking_and_the_map_show_the_same_tfr(rows):
    tfr = pick(rows, "direct", "tfr", group="Uttar Pradesh")["estimate"]
    ax = plot(rows, "regions", ax=axes())
    names = dict(zip(ax.get_yticks(), (t.get_text() for t in ax.get_yticklabels()), strict=True))
    values, places = drawn(ax, "TFR").get_data()
    assert dict(zip((names[round(y)] for y in places), values, strict=True))["Uttar Pradesh"] == tfr
    assert f"{tfr:.2f}" in [
        text.get_text() for text in plot(rows, "map_tiles_tfr", ax=axes()).texts
    ]


def test_a_map_can_be_of_one_group_in_each_state(rows):
    tfr = pick(rows, "direct", "tfr", group="Uttar Pradesh:rural")["estimate"]
    ax = plot(rows, "map_tiles_tfr", group="rural", ax=axes())
    assert f"{tfr:.2f}" in [text.get_text() for text in ax.texts]


def test_a_maps_labels_shrink_with_its_axes(rows):
    ax, sizes = plot(rows, "map_tiles_tfr", ax=axes()), []
    for side in (0.8, 0.4):
        ax.set_position((0, 0, side, side))
        ax.figure.draw_without_rendering()
        sizes.append(ax.texts[0].get_fontsize())
    assert sizes[1] == pytest.approx(sizes[0] / 2, abs=0.1)


def test_a_small_group_is_never_drawn(rows):
    (small,) = rows.query("by == 'region' and method == 'direct' and n == 20")["group"].unique()
    with pytest.raises(ParityflowError, match="too few women"):
        plot(rows, "headline", group=small)
    ax = plot(rows, "regions", ax=axes())
    assert small not in [label.get_text() for label in ax.get_yticklabels()]
    with pytest.raises(ParityflowError, match="cannot be found and hidden"):
        plot(pd.DataFrame(rows.to_dict()), "headline")


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("headlines", {}, "nearest valid one is 'headline'. These can be drawn: .*regions"),
        ("headline", {"group": "urbn"}, "nearest valid one is 'urban'"),
        ("headline", {"survey": "nfhs5"}, "no survey 'nfhs5'"),
        ("hazard_ratios", {}, "give its results folder"),
        ("headline", {"ax": [None, None]}, "one matplotlib Axes"),
        ("map_tiles_tfr", {"group": "Uttar Pradesh"}, "if `by` crosses it with the areas"),
        ("trend", {}, "needs two or more surveys of one country"),
        ("calendar_years", {}, "needs the method `age_parity`"),
    ],
)
def test_a_wrong_request_says_what_can_be_asked(rows, name, options, message):
    with pytest.raises(ParityflowError, match=message):
        plot(rows, name, **options)


def test_every_chart_can_say_what_it_needs():
    assert NEEDS.keys() == CHARTS.keys()


def test_titles_give_the_age_limit_and_the_methods_have_intervals(rows):
    assert "before age 35, by year" in plot(rows, "calendar_ratios", ax=axes()).get_title()
    ax = plot(rows, "methods", ax=axes())
    tfr = pick(rows, "direct", "tfr")
    ends = [list(each[:, 0]) for lines in ax.collections for each in lines.get_segments()]
    assert [tfr["lower"], tfr["upper"]] in ends and "95% CI" in legend(ax)


def test_the_docstrings_example():
    (example,) = doctest.DocTestFinder().find(plot)
    assert doctest.DocTestRunner().run(example) == (0, 5)


def test_every_saved_figure_has_its_values_beside_it(finished):
    for folder in (path for path in (finished / "figures").iterdir() if path.is_dir()):
        assert {path.stem for path in folder.glob("*.png")} == {
            path.stem for path in folder.glob("*.csv")
        }
    values = pd.read_csv(finished / "figures" / SURVEY / "headline.csv")
    ratios = pick(read_estimates(finished / SURVEY), "cohort", "ppr", "age45").query("n >= 25")
    completed = values[values["series"] == "Women aged 45-49"].set_index("x")
    for column in ("estimate", "lower", "upper"):
        assert list(completed[column]) == pytest.approx(list(ratios[column].iloc[:8]))
    assert values["simulated"].all()


def test_hazard_ratios_name_their_reference_and_every_method_mark_is_in_the_legend(finished):
    assert "Urban vs rural" in legend(plot(finished, "hazard_ratios", survey=SURVEY, ax=axes()))
    ax = plot(finished / SURVEY, "methods", ax=axes())
    named = {line.get_label() for line in ax.lines if not line.get_label().startswith("_")}
    assert len(named) > 4 and named < set(legend(ax))


def test_the_command_saves_any_groups_figure_and_spares_the_users_table(finished, tmp_path):
    group = HOSTILE_LABELS[2]
    assert any(line.startswith("schedule_pk1") for line in list_figures(finished, SURVEY, group))
    saved = save_figure(finished, "progression_curves", SURVEY, group, tmp_path / "a" / "b.PDF")
    assert saved.read_bytes().startswith(b"%PDF") and len(pd.read_csv(saved.with_suffix(".csv")))
    (tmp_path / "mine.csv").write_text("my,table\n")
    for name, message in (("mine.png", "another table"), ("mine.doc", r"\.png, \.svg or \.pdf")):
        with pytest.raises(ParityflowError, match=message):
            save_figure(finished, "headline", SURVEY, to=tmp_path / name)
    (tmp_path / "headline.png").write_text("my picture")
    with pytest.raises(ParityflowError, match="was kept"):
        save_figure(finished, "headline", SURVEY, to=tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a", "headline.png", "mine.csv"]


def test_a_trend_of_the_first_releases_results_names_its_surveys(tmp_path):
    with tarfile.open(ROOT / "tests/runner/c6eff33/project.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    ax = plot(tmp_path / "results", "ratios_by_survey", survey="later")
    assert "earlier (SIMULATED) and later" in ax.figure.get_suptitle() and "95% CI" in legend(ax)


def test_the_manuals_page(tmp_path):
    page = ROOT / "docs/figures.md"
    (recipe,) = (block for language, block in blocks(page) if language == "python")
    names = {}
    with chdir(tmp_path):
        exec(recipe, names)
    assert (tmp_path / "two_states.pdf").read_bytes().startswith(b"%PDF")
    for ax, state in zip(names["panels"], ("Uttar Pradesh", "Maharashtra"), strict=True):
        p2 = pick(names["rows"], "period", "ppr", group=state)["estimate"][2]
        assert drawn(ax, "Period PPRs").get_ydata()[2] == p2
