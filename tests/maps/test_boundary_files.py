import json
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pytest
import shapefile

from parityflow.errors import ParityflowError
from parityflow.maps import layer, outlines
from parityflow.maps.outlines import GRID, area, on_page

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
    return [s.group for s in sorted(found.base.shapes, key=lambda shape: shape.outline.centre)]


@pytest.mark.parametrize(
    ("names", "encoding", "declared"),
    [(NAMES, "cp1252", None), (NAMES, "utf-8", "1252"), (["Ош", "Чуй"], "cp1251", "ANSI 1251")],
)
def test_encodings_of_a_shapefile(zipped, mapped, names, encoding, declared):
    members = parts("a", names, encoding) | ({"a.cpg": declared} if declared else {})
    assert from_west(mapped(zipped(members), names)) == names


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


def test_zipped_geojson(zipped, geojson, mapped):
    assert from_west(mapped(zipped({"x/a.json": geojson(name=NAMES).read_bytes()}), NAMES)) == NAMES


def test_a_deleted_record_does_not_shift_the_outlines(zipped, mapped):
    members = parts("a", ["Kayes", "Gone", "Ségou"])
    members["a.dbf"] = members["a.dbf"].replace(b" Gone", b"*Gone")
    found = mapped(zipped(members), NAMES)
    assert (from_west(found), found.base.height) == (NAMES[::-1], GRID / 3)


@pytest.mark.parametrize(
    ("start", "size", "prj", "height"),
    [(59, 2, "GEOGCS[]", GRID), (59, 2, "PROJCS[]", GRID / 2), (5e5, 1e4, "", GRID / 2)],
)
def test_only_degrees_are_narrowed_toward_the_pole(zipped, mapped, start, size, prj, height):
    path = zipped(parts("a", size=size, start=start) | {"a.prj": prj})
    assert mapped(path, NAMES).base.height == height  # cos 60° = ½


def test_the_antimeridian_splits_nothing(geojson, mapped):
    astride = [[179, 0], [179, 1], [-179, 1], [-179, 0], [179, 0]]
    path = geojson([[square(-179)], [astride], [square(178)]], name=["Lau", "Vanua", "Viti"])
    found = mapped(path, ["Lau", "Vanua", "Viti"])
    assert from_west(found) == ["Viti", "Vanua", "Lau"]
    assert found.base.height == GRID / 4


def test_holes_and_parts(geojson, mapped):
    # The hole runs the same way round as its shell, as in many files.
    rings = [[square(0, -1.5, 3), square(1, -0.5)], [square(1, -0.5)], [square(5)]]
    path = geojson(rings, name=["Ring", "Core", "Ring"])
    whole = json.loads(path.read_text(encoding="utf-8"))
    islands = {"type": "MultiPolygon", "coordinates": [[square(4, -1)], [square(5)[::-1]]]}
    whole["features"][2]["geometry"] = {"type": "GeometryCollection", "geometries": [islands]}
    whole["features"].append({"type": "Feature", "properties": None, "geometry": None})
    path.write_text(json.dumps(whole), encoding="utf-8")
    shapes = mapped(path, ["Ring", "Core"]).base.shapes
    assert [(s.group, area(s.outline.rings) / 500**2) for s in shapes] == [
        ("Ring", 10),
        ("Core", 1),
    ]


def test_a_tiny_area_gets_a_dot(geojson, mapped):
    path = geojson([[square(0, 0, 9)], [square(9, 0, 1e-4)]], name=NAMES)
    assert [shape.dot is not None for shape in mapped(path, NAMES).base.shapes] == [False, True]


def test_simplified_neighbours_share_their_border(monkeypatch):
    monkeypatch.setattr(outlines, "MOST_POINTS", 400)
    x = 500 + np.random.default_rng(1).normal(0, 1, 5000).cumsum()
    border = np.column_stack([x, np.linspace(0, 1000, len(x))])
    west = np.vstack([[0, 1000], [0, 0], border])
    east = np.vstack([border[::-1], [1000, 0], [1000, 1000]])
    (west,), (east,) = on_page([[west], [east]], projected=True)
    assert 50 < len(west) + len(east) <= 400
    assert area([west]) + area([east]) == GRID**2
    assert area([west]) / GRID**2 == pytest.approx(x.mean() / 1000, abs=0.002)


def feature(geometry):
    return json.dumps({"type": "Feature", "properties": {"name": "Kayes"}, "geometry": geometry})


BAD_TEXTS = {
    "neither GeoJSON": "<html>Log in</html>",
    "with features": "[1, 2]",
    "cut short": '{"type": "FeatureCollection", "features": [',
    "TopoJSON": '{"type": "Topology", "objects": {}}',
    "no polygons": feature({"type": "Point", "coordinates": [1, 2]}),
    "pairs of numbers": feature({"type": "Polygon", "coordinates": [[[1, "x"], [2, None]]]}),
    "not those of any place": feature({"type": "Polygon", "coordinates": [[[1, 1], [1, 1]]]}),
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
