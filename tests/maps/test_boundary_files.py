import json
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pytest
import shapefile
import shapely

from parityflow.errors import ParityflowError
from parityflow.maps.read import layer
from parityflow.report.maps import base
from parityflow.report.maps.base import EXTENT, outline_map

NAMES = ["Ségou", "Kayes"]


def square(x, y=0, size=1):
    return [[x, y], [x, y + size], [x + size, y + size], [x + size, y], [x, y]]


def parts(stem, names=NAMES, encoding="utf-8", size=1, start=0):
    """A shapefile of squares in a row, by the names of its files."""
    files = {suffix: BytesIO() for suffix in ("shp", "shx", "dbf")}
    with shapefile.Writer(**files, encoding=encoding) as writer:
        writer.field("NAME", "C", 30)
        for i, name in enumerate(names):
            writer.poly([square(start + i * size, start, size)])
            writer.record(name)
    return {f"{stem}.{suffix}": file.getvalue() for suffix, file in files.items()}


@pytest.fixture
def zipped(tmp_path):
    def write(members):
        with ZipFile(tmp_path / "areas.zip", "w", ZIP_DEFLATED) as archive:
            for name, content in members.items():
                archive.writestr(name, content)
        return tmp_path / "areas.zip"

    return write


def from_west(found):
    return [f.group for f in sorted(found.features, key=lambda f: f.geometry.centroid.x)]


def height(found):
    """Of the map, as a share of its longer side."""
    return pytest.approx(outline_map(found).size[1] / EXTENT, rel=1e-3)


@pytest.mark.parametrize(
    ("names", "encoding", "declared"),
    [
        (NAMES, "cp1252", None),
        (NAMES, "cp1252", "UTF-8"),
        (NAMES, "utf-8", "1252"),
        (["Ош", "Чуй"], "cp1251", "ANSI 1251"),
    ],
)
def test_encodings_of_a_shapefile(zipped, mapped, names, encoding, declared):
    members = parts("a", names, encoding) | ({"a.cpg": declared} if declared else {})
    assert from_west(mapped(zipped(members), names)) == names


@pytest.mark.parametrize(
    ("names", "encoding", "driver"), [(NAMES, "cp850", 0x02), (["Ош", "Чуй"], "cp1251", 0xC9)]
)
def test_the_code_page_in_a_dbf_files_header(zipped, mapped, names, encoding, driver):
    members = parts("a", names, encoding)
    members["a.dbf"] = members["a.dbf"][:29] + bytes([driver]) + members["a.dbf"][30:]
    assert [feature.label for feature in mapped(zipped(members), names).features] == names


@pytest.mark.parametrize("named", ["a.b.shp", "a.b.DBF"])
def test_a_shapefile_need_not_be_zipped(tmp_path, mapped, named):
    for name, content in parts("a.b").items():
        (tmp_path / name.replace("dbf", "DBF")).write_bytes(content)
    assert from_west(mapped(tmp_path / named, NAMES)) == NAMES
    (tmp_path / "a.b.DBF").unlink()
    with pytest.raises(ParityflowError, match=r"lacks its \.dbf"):
        mapped(tmp_path / "a.b.shp", NAMES)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings_of_geojson(geojson, mapped, encoding):
    path = geojson(name=NAMES)
    path.write_bytes(path.read_text(encoding="utf-8").encode(encoding))
    assert from_west(mapped(path, NAMES)) == NAMES


def test_the_layer_that_fits_is_found_in_any_folder(zipped, mapped):
    members = {name.upper(): data for name, data in parts("shps\\level1").items()}
    members |= parts("shps/level2", ["Ségou", "Ségou", "Kayes"]) | parts("shps/level0", ["Mali"])
    members |= {"__MACOSX/shps/._level1.shp": "", "broken.shp": ""}
    del members["SHPS\\LEVEL1.SHX"]
    assert mapped(zipped(members), NAMES).source == "SHPS/LEVEL1.SHP, field NAME"


def test_equal_layers_need_a_choice(zipped, mapped):
    path = zipped(parts("2001") | parts("2011", NAMES[::-1]))
    with pytest.raises(ParityflowError, match="equally well"):
        mapped(path, NAMES)
    assert from_west(mapped(path, NAMES, layer="2011")) == NAMES[::-1]


def test_copies_of_one_layer_need_no_choice(zipped, mapped):
    path = zipped(parts("ADM1") | parts("ADM1_simplified", size=1.005))
    assert from_west(mapped(path, NAMES)) == NAMES


def test_zipped_geojson(zipped, geojson, mapped):
    assert from_west(mapped(zipped({"x/a.json": geojson(name=NAMES).read_bytes()}), NAMES)) == NAMES


def test_a_deleted_record_does_not_shift_the_outlines(zipped, mapped):
    members = parts("a", ["Kayes", "Gone", "Ségou"])
    members["a.dbf"] = members["a.dbf"].replace(b" Gone", b"*Gone")
    found = mapped(zipped(members), NAMES)
    assert (from_west(found), height(found)) == (NAMES[::-1], 1 / 3)


@pytest.mark.parametrize(
    ("start", "size", "prj", "share"),
    [(59, 2, "GEOGCS[]", 1), (59, 2, "PROJCS[]", 1 / 2), (5e5, 1e4, "", 1 / 2)],
)
def test_only_degrees_are_narrowed_toward_the_pole(zipped, mapped, start, size, prj, share):
    path = zipped(parts("a", size=size, start=start) | {"a.prj": prj})
    assert height(mapped(path, NAMES)) == share  # cos 60° = ½


def test_the_antimeridian_splits_nothing(geojson, mapped):
    astride = [[179, 0], [179, 1], [-179, 1], [-179, 0], [179, 0]]
    path = geojson([[square(-179)], [astride], [square(178)]], name=["Lau", "Vanua", "Viti"])
    found = mapped(path, ["Lau", "Vanua", "Viti"])
    assert from_west(found) == ["Viti", "Vanua", "Lau"]
    assert height(found) == 1 / 4


def test_a_country_astride_the_antimeridian_is_cut_out_of_the_world(geojson, mapped):
    land = [[square(x, 10, 30)] for x in range(-180, 180, 30)]
    names = ["Viti", "Lau", *(f"Land {letter}" for letter in "abcdefghijkl")]
    found = mapped(geojson([[square(178)], [square(-179)], *land], name=names), ["Viti", "Lau"])
    assert (from_west(found), height(found)) == (["Viti", "Lau"], 1 / 4)


def test_holes_and_parts(geojson, mapped):
    # The hole runs the same way round as its shell, as in many files.
    rings = [[square(0, -1.5, 3), square(1, -0.5)], [square(1, -0.5)], [square(5)]]
    path = geojson(rings, name=["Ring", "Core", "Ring"])
    whole = json.loads(path.read_text(encoding="utf-8"))
    islands = {"type": "MultiPolygon", "coordinates": [[square(4, -1)], [square(5)[::-1]]]}
    whole["features"][2]["geometry"] = {"type": "GeometryCollection", "geometries": [islands]}
    whole["features"].append({"type": "Feature", "properties": None, "geometry": None})
    path.write_text(json.dumps(whole), encoding="utf-8")
    areas = outline_map(mapped(path, ["Ring", "Core"])).areas
    sizes = {area.group: area.geometry.area / 500**2 for area in areas}
    assert sizes == pytest.approx({"Ring": 10, "Core": 1})


def test_a_shapefiles_holes_are_found_in_any_order(zipped, mapped):
    files = {suffix: BytesIO() for suffix in ("shp", "dbf")}
    with shapefile.Writer(**files) as writer:
        writer.field("NAME", "C", 30)
        # A hole before its shell, an island in that hole, and an island that runs backward.
        writer.poly([square(1, 1, 3)[::-1], square(0, 0, 5), square(2, 2), square(7)[::-1]])
        writer.record("Kayes")
    members = {f"a.{suffix}": file.getvalue() for suffix, file in files.items()}
    (kayes,) = mapped(zipped(members | {"a.prj": "PROJCS[]"}), ["Kayes"]).features
    assert kayes.geometry.area == 25 - 9 + 1 + 1


def test_a_tiny_area_gets_a_circle_and_a_note(geojson, mapped):
    found = outline_map(
        mapped(geojson([[square(0, 0, 9)], [square(9, 0, 1e-4)]], name=NAMES), NAMES)
    )
    assert [area.is_tiny for area in found.areas] == [False, True]
    assert "circle" in found.notes[0]


def test_simplified_neighbours_share_their_border(geojson, mapped, monkeypatch):
    monkeypatch.setattr(base, "MOST_POINTS", 400)
    x = 500 + np.random.default_rng(1).normal(0, 1, 5000).cumsum()
    border = np.column_stack([x, np.linspace(0, 1000, len(x))]).tolist()
    rings = [[[[0, 1000], [0, 0], *border]], [[*border[::-1], [1000, 0], [1000, 1000]]]]
    areas = outline_map(mapped(geojson(rings, name=NAMES), NAMES)).areas
    west, east = sorted((area.geometry for area in areas), key=lambda each: each.centroid.x)
    assert 50 < shapely.get_num_coordinates([west, east]).sum() <= 400
    assert west.area + east.area == pytest.approx(EXTENT**2) == (west | east).area
    assert west.area / EXTENT**2 == pytest.approx(x.mean() / 1000, abs=0.002)


def feature(geometry):
    return json.dumps({"type": "Feature", "properties": {"name": "Kayes"}, "geometry": geometry})


BAD_TEXTS = {
    "neither GeoJSON": "<html>Log in</html>",
    "with features": "[1, 2]",
    "cut short": '{"type": "FeatureCollection", "features": [',
    "TopoJSON": '{"type": "Topology", "objects": {}}',
    "Esri JSON": '{"features": [{"attributes": {}, "geometry": {"rings": [[[0, 0], [1, 1]]]}}]}',
    "line-delimited": f"{feature(None)}\n{feature(None)}\n",
    "GeoJSONSeq": f"\x1e{feature(None)}\n\x1e{feature(None)}\n",
    "no polygons": feature({"type": "Point", "coordinates": [1, 2]}),
    "pairs of numbers": feature({"type": "Polygon", "coordinates": [[[1, "x"], [2, None]]]}),
    "holds no polygons": feature({"type": "Polygon", "coordinates": [[[1, 1], [1, 1]]]}),
    "one part of a shapefile": "\x00\x00\x27\x0a",
    "damaged": "PK\x03\x04",
}


@pytest.mark.parametrize("cause", BAD_TEXTS)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, mapped, cause):
    (tmp_path / "bad").write_bytes(BAD_TEXTS[cause].encode())
    with pytest.raises(ParityflowError, match=cause):
        mapped(tmp_path / "bad", NAMES)


def test_a_bad_zip_is_refused_with_its_cause(zipped, mapped):
    good = parts("a")
    for cause, members in {
        "lacks its .dbf": {"a.shp": good["a.shp"]},
        "no shapefile": {"a.kml": ""},
        "damaged": good | {"a.shp": good["a.shp"][:150]},
        "1 outlines for 2 names": parts("a", NAMES[:1]) | {"a.dbf": good["a.dbf"]},
    }.items():
        with pytest.raises(ParityflowError, match=cause):
            mapped(zipped(members), NAMES)


def test_damage_anywhere_in_a_shapefile_is_no_crash(zipped, mapped):
    good, random, refused = parts("a"), np.random.default_rng(2), 0
    for name in list(good) * 40:
        data = bytearray(good[name])
        for place in random.integers(len(data), size=4):
            data[place] = random.integers(256)
        try:
            mapped(zipped(good | {name: bytes(data)}), NAMES)
        except ParityflowError:
            refused += 1
    assert refused > 10


def test_limits(zipped, geojson, mapped, monkeypatch):
    monkeypatch.setattr(layer, "MOST_FEATURES", 1)
    for path in (geojson(name=NAMES), zipped(parts("a"))):
        with pytest.raises(ParityflowError, match="2 features, over the limit of 1"):
            mapped(path, NAMES)
    monkeypatch.setattr(layer, "LARGEST_FILE", 10**6)
    with pytest.raises(ParityflowError, match="unzipped, has 3 MB, over the limit of 1 MB"):
        mapped(zipped({"a.geojson": " " * 3 * 10**6}), NAMES)
