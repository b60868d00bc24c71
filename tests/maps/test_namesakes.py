"""Files with no field of states, in which only geography can tell namesakes apart."""

import json

import pytest
import shapefile

from parityflow import ParityflowError
from parityflow.survey import india

KARNATAKA = {"Bagalkot": (0, 0), "Belgaum": (1, 0), "Gadag": (0, 1)}
CHHATTISGARH = {"Bijapur": (6, 0), "Sukma": (7, 0)}
SURVEY = [f"{name}/Karnataka" for name in (*KARNATAKA, "Bijapur")]


@pytest.fixture
def located(geojson, mapped):
    """Match squares at these corners, and give the west edge of each feature on the map."""

    def locate(corners, places, by="district"):
        names, at = zip(*corners, strict=True)
        found = mapped(
            geojson(at=at, name=names), places, by=by, nfhs=5 * (by == "district") or None
        )
        edges = [(f.group or f.label, round(f.geometry.bounds[0])) for f in found.features]
        return dict(edges) if len(dict(edges)) == len(edges) else edges

    return locate


@pytest.mark.parametrize("name", ["Bijapur", "Vijayapura", "Bijapure"])
def test_a_district_is_found_in_its_state_under_any_of_its_names(located, name):
    corners = [*KARNATAKA.items(), (name, (1, 1)), *CHHATTISGARH.items()]
    assert located(corners, SURVEY)["Bijapur/Karnataka"] == 1


@pytest.mark.parametrize("elsewhere", [CHHATTISGARH, {"Bijapur": (6, 0)}])
def test_a_namesake_far_from_the_state_is_not_taken(located, elsewhere):
    assert set(located([*KARNATAKA.items(), *elsewhere.items()], SURVEY)) == set(SURVEY[:3])


def test_a_namesake_that_another_state_surrounds_is_not_taken(located):
    others = {"Sukma": (2, 0), "Bijapur": (3, 0), "Bastar": (2, 1)}
    places = [*SURVEY, "Sukma/Chhattisgarh", "Bastar/Chhattisgarh"]
    assert located([*KARNATAKA.items(), *others.items()], places)["Bijapur"] == 3


def test_two_candidates_that_both_lie_near_stay_unmatched(located):
    corners = [*KARNATAKA.items(), ("Bijapur", (1, 1)), ("Vijayapura", (2, 0))]
    assert "Bijapur/Karnataka" not in located(corners, SURVEY)


def test_each_of_two_namesakes_goes_to_its_own_state(located):
    corners = [*KARNATAKA.items(), ("Bijapur", (1, 1)), *CHHATTISGARH.items()]
    found = located(corners, [*SURVEY, "Bijapur/Chhattisgarh", "Sukma/Chhattisgarh"])
    assert (found["Bijapur/Karnataka"], found["Bijapur/Chhattisgarh"]) == (1, 6)


def test_a_direction_alone_does_not_locate_a_state(located):
    delhi = [("North", (0, 0)), ("South", (1, 0)), ("East", (0, 1))]
    sikkim = [("South", (8, 0)), ("East", (9, 0)), ("Gaya", (5, 0)), ("Patna", (5, 1))]
    places = ["North/Sikkim", "South/Sikkim", "East/Sikkim", "Gaya/Bihar", "Patna/Bihar"]
    assert set(located([*delhi, *sikkim], places)) == {"Gaya/Bihar", "Patna/Bihar"}


SIKKIM = {"North": (9, 1), "South": (9, 0), "East": (10, 0), "West": (8, 0)}
DELHI = {"North": (1, 1), "South": (1, 0), "East": (2, 0), "West": (0, 0), "North East": (2, 1)}


def test_sikkim_alone_is_told_from_delhi_by_its_set_of_directions(located):
    places = [f"{name} District/Sikkim" for name in SIKKIM]
    assert list(located([*DELHI.items(), *SIKKIM.items()], places).values()) == [9, 9, 10, 8]


@pytest.mark.parametrize(("ours", "theirs"), [(SIKKIM, DELHI), (DELHI, SIKKIM)])
def test_a_state_that_the_file_lacks_is_not_drawn_on_anothers_directions(located, ours, theirs):
    with pytest.raises(ParityflowError, match="field of states"):
        located(theirs.items(), [f"{name}/Ours" for name in ours])


def test_regions_are_not_drawn_on_the_districts_that_share_their_names(geojson, mapped):
    seats = {(0, 0): "Dhaka", (3, 0): "Khulna", (0, 3): "Rangpur", (3, 3): "Sylhet"}
    corners = [(x, y) for x in range(4) for y in range(4)]
    path = geojson(at=corners, name=[seats.get(at, f"Area {at}") for at in corners])
    with pytest.raises(ParityflowError, match="only 4 of the 16 areas"):
        mapped(path, list(seats.values()))
    assert len(mapped(path, list(seats.values()), field="name").features) == 4


def test_a_region_is_not_joined_with_its_namesake_abroad(located):
    ghana = [("Western", (0, 0)), ("Volta", (1, 0)), ("Ashanti", (0, 1))]
    zambia = [("Western", (20, 0)), ("Lusaka", (21, 0)), ("Luapula", (22, 0))]
    found = located([*ghana, *zambia], ["Western", "Volta", "Ashanti"], by="region")
    assert found == {"Western": 0, "Volta": 1, "Ashanti": 0}


def test_the_map_of_a_state_keeps_what_it_encloses_and_drops_its_neighbours(located):
    grid = {f"Area {5 * x + y}x": (x, y) for x in range(5) for y in range(5)}
    ring = [name for name, (x, y) in grid.items() if max(abs(x - 2), abs(y - 2)) == 1]
    places = [f"{name}/Bihar" for name in ring]
    assert set(located(grid.items(), places)) == {*places, "Area 12x"}


def test_the_map_of_a_state_keeps_its_own_unmatched_districts(geojson, mapped):
    path = geojson(name=["Gaya", "Patna", "Arwal", "Chatra"], state=[*["Bihar"] * 3, "Jharkhand"])
    found = mapped(path, ["Gaya/Bihar", "Patna/Bihar"], by="district", nfhs=5)
    assert [feature.label for feature in found.features] == [
        f"{name} (Bihar)" for name in ("Gaya", "Patna", "Arwal")
    ]


def test_every_real_district_is_found_without_its_state(shared, tmp_path, mapped):
    with shapefile.Reader(shared / "data/maps/india_district.zip") as reader:
        rows = [row for row in reader.shapeRecords() if row.shape.points]
    features = [
        {"properties": {"name": row.record["district"]}, "geometry": row.shape.__geo_interface__}
        for row in rows
    ]
    (tmp_path / "a.json").write_text(json.dumps({"features": features}), encoding="utf-8")
    states = india.name_states({i: row.record["st_nm"] for i, row in enumerate(rows)}, None)
    places = [f"{row.record['district']}/{states[i]}" for i, row in enumerate(rows)]
    found = mapped(tmp_path / "a.json", places, by="district", nfhs=5)
    assert [feature.group for feature in found.features] == places
