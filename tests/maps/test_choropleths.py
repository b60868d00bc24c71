import re
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from parityflow.config.load import check
from parityflow.config.settings import FigureSettings, Settings
from parityflow.errors import ParityflowError
from parityflow.figures.files import save_figure_as
from parityflow.figures.gallery import Gallery
from parityflow.figures.values import plotted_values
from parityflow.report.maps import Maps
from parityflow.report.maps.scale import shared_scale
from parityflow.report.maps.tiles import tile_map
from parityflow.report.results.survey import TOTAL, Group, Results
from parityflow.survey import india

HIDDEN = "small_sample;very_small_sample"


def survey(
    tfrs, *, name="s", nfhs=None, by="region", flags=(), smoothed=None, file=None, states=()
):
    """Results that hold made-up TFRs alone."""
    rows = pd.DataFrame({"by": by, "group": list(tfrs), "estimate": list(tfrs.values())})
    rows = rows.assign(method="direct", case="all", flag=[dict(flags).get(g, "") for g in tfrs])
    if smoothed:
        more = rows.assign(method="fay_herriot", case="direct", estimate=smoothed, flag="")
        rows = pd.concat([rows, more], ignore_index=True)
    rows = rows.assign(measure="tfr", parity=np.nan, se=0.1, n=900)
    rows = rows.assign(lower=rows["estimate"] - 0.2, upper=rows["estimate"] + 0.2)
    settings = Settings(boundaries={by: str(file)} if file else {}).model_dump()
    description = {"india": nfhs is not None, "round": nfhs, "simulated": True}
    about = {"name": name, "facts": description, "settings": settings}
    tables = {"estimates.csv": rows}
    if states:
        areas = {"by": by, "group": list(tfrs), "name": list(tfrs), "code": None, "region": states}
        tables["3_select/areas.csv"] = pd.DataFrame(areas)
    return Results(about, lambda path, **_: tables.get(path))


def fills(svg):
    """By tooltip."""
    return {tip: fill for fill, tip in re.findall(r'fill="([^"]+)"><title>([^<]+)', svg)}


@pytest.mark.parametrize("nfhs", india.ROUNDS.values(), ids=list(india.ROUNDS))
def test_each_state_of_a_round_has_one_tile_and_none_overlap(nfhs):
    states = [india.state_name(label) for label in nfhs.states.values()]
    tiles = tile_map(states, nfhs.number).areas
    assert sorted(tile.group for tile in tiles if tile.group) == sorted(states)
    assert len(tiles) == {1: 32, 2: 32, 3: 35, 4: 36, 5: 36}[nfhs.number]
    assert not any(a.geometry.intersects(b.geometry) for a, b in combinations(tiles, 2))


def test_rounds_share_a_scale():
    early = survey({"Bihar": 4.4, "Goa": 2.2}, name="early", nfhs="nfhs1")
    late = survey({"Bihar": 2.2, "Goa": 1.3}, name="late", nfhs="nfhs5")
    maps = Maps([early, late])
    before, after = (fills(maps.html(results, "region")) for results in (early, late))
    assert before["Goa: 2.20 (95% CI 2.00 to 2.40)"] == after["Bihar: 2.20 (95% CI 2.00 to 2.40)"]
    assert before["Goa: 2.20 (95% CI 2.00 to 2.40)"] != after["Goa: 1.30 (95% CI 1.10 to 1.50)"]


def test_a_scale_has_round_breaks_and_darkens():
    scale = shared_scale([[1.3, 2.2], [4.4]])
    assert scale.breaks == [1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5]
    assert scale.colour(1.99) != scale.colour(2) == scale.colour(2.49)
    greys = [Image.new("RGB", (1, 1), c).convert("L").getpixel((0, 0)) for c in scale.colours]
    assert (np.diff(greys) < -20).all()
    outlier = shared_scale([[*np.linspace(0.31, 0.69, 200), 1]])
    assert (outlier.breaks[-1], outlier.open_above, outlier.open_below) == (0.7, True, False)
    assert shared_scale([[1.0]]).breaks == [0.99, 1]


def test_hidden_missing_and_unmatched_areas_differ_and_give_nothing_away(geojson, tmp_path):
    names = ["Low <b>&", "High", "Few", "None", "Lake"]
    tfrs = dict(zip(names, [1.5, 3, 7.77, np.nan], strict=False))
    results = survey(
        tfrs,
        by="district",
        flags={"Few": HIDDEN},
        smoothed=[1.6, 2.9, 6.66, np.nan],
        file=geojson(name=names),
    )
    looks = fills(Maps([results]).html(results, "district"))
    assert sorted(looks) == [
        "Few: sample too small",
        "High: 2.90 (95% CI 2.70 to 3.10)",
        "Lake: not matched",
        "Low &lt;b&gt;&amp;: 1.60 (95% CI 1.40 to 1.80)",
        "None: no estimate",
    ]
    assert len(set(looks.values())) == 5

    exhibit = Gallery(lambda: [results]).find("map_district_tfr", results, TOTAL)
    values = plotted_values(exhibit).set_index("label")
    assert values["estimate"].dropna().to_dict() == {"High": 2.9, "Low <b>&": 1.6}
    assert values["upper"].count() == 2 and exhibit.content.scale.breaks[-1] == 3
    assert "smoothed" in exhibit.note and not re.search("interval|limits", exhibit.note)

    # The five squares fill the figure's width, from low on the left.
    settings = FigureSettings(dpi=100, captions=False)
    save_figure_as(exhibit, {"png": tmp_path / "map.png"}, settings)
    with Image.open(tmp_path / "map.png") as image:
        grey, step = image.convert("L"), (image.width - 16) // 5
    patches = [np.array(grey.crop((28 + i * step, 22, 68 + i * step, 46))) for i in range(5)]
    assert [patch.std() > 0 for patch in patches] == [False, False, True, True, True]
    assert patches[0].mean() > patches[1].mean()
    assert len({round(patch.mean()) for patch in patches}) == 5


@pytest.mark.parametrize("name", ["gone.zip", "."])
def test_a_bad_file_loses_only_its_map_and_its_folder_is_not_named(tmp_path, name):
    results = survey({"Bihar": 3, "Goa": 1.3}, nfhs="nfhs5", file=tmp_path / "private" / name)
    (tmp_path / "private").mkdir()
    maps = Maps([results])
    (note,) = maps.notes(results)
    assert note.startswith("There is no map by region from")
    assert [each.name for each in maps.choropleths(results)] == ["map_tiles_tfr"]
    html = maps.html(results, "region")
    assert "Bihar: 3.00" in html and "There is no map" in html and tmp_path.name not in html


def test_areas_that_the_survey_only_numbers_get_the_files_names(geojson):
    path = geojson(REGCODE=["01", "02"], REGNAME=["Coast", "Hill"])
    results = survey({"1": 3, "2": 2}, file=path)
    assert "Hill (2): 2.00" in Maps([results]).html(results, "region")


def test_a_detailed_file_is_simplified_and_its_outlines_are_written_once(geojson):
    random, angles = np.random.default_rng(1), np.linspace(0, 2 * np.pi, 80)
    names = [f"Area {i}" for i in range(707)]
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    rings = [
        [(divmod(i, 27) + circle * random.uniform(0.3, 0.5, (80, 1))).round(3).tolist()]
        for i in range(707)
    ]
    results = survey(dict.fromkeys(names, 2), by="district", file=geojson(rings, name=names))
    html = Maps([results]).html(results, "district")
    definitions, figure = html.split("</defs>")
    assert len(fills(figure)) == 707
    assert len(definitions) + 4 * len(figure) < 700_000


def test_the_setting():
    settings = check(Settings, {"boundaries": {"Religion": "a.zip", "district": "b.zip"}})
    assert settings.groupings[-1] == "religion"
    for wrong, remedy in [("a.zip", "name the grouping"), ({"region:residence": "a"}, "crossed")]:
        with pytest.raises(ParityflowError, match=remedy):
            check(Settings, {"boundaries": wrong})


def test_another_method_stands_in_for_one_that_did_not_run_but_not_for_a_hidden_one():
    results = survey({"Bihar": 3.0}, nfhs="nfhs5", flags={"Bihar": HIDDEN})
    other = results.estimates.assign(method="period", flag="")
    both = pd.concat([results.estimates, other])
    for rows, titles in [(other, ["TFR from period PPRs by state"]), (both, [])]:
        results = Results(results.about, {"estimates.csv": rows}.get)
        assert [each.title for each in Maps([results]).choropleths(results)] == titles


def test_a_state_that_is_asked_for_gets_a_map_of_its_own_districts(geojson):
    states = ["Bihar", "Bihar", "Jharkhand", "Jharkhand"]
    path = geojson(name=["Gaya", "Patna", "Chatra", "Ranchi"], state=states)
    tfrs = {"Gaya": 3.1, "Patna": 2.4, "Chatra": 2.9, "Nowhere": 2}
    results = survey(tfrs, by="district", nfhs="nfhs5", file=path, states=states)
    exhibit = Gallery(lambda: [results]).find("map_district_tfr", results, Group("region", "Bihar"))
    assert plotted_values(exhibit).set_index("label")["estimate"].to_dict() == {
        "Gaya": 3.1,
        "Patna": 2.4,
    }
    assert "Nowhere" not in exhibit.note


@pytest.mark.parametrize("count", [2, 60])
def test_brackets_are_explained_only_on_a_map_that_prints_its_values(geojson, count):
    names = [f"Area {i}x" for i in range(count)]
    tfrs, flags = dict.fromkeys(names, 2.0), {names[0]: "small_sample"}
    results = survey(tfrs, flags=flags, file=geojson(name=names))
    (drawn,) = Maps([results]).choropleths(results)
    assert ("Brackets" in " ".join(drawn.notes)) == (count == 2)
