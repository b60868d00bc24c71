from itertools import combinations

import numpy as np
import pytest
import shapefile

from parityflow.errors import ParityflowError
from parityflow.maps.match.spelling import similar_spellings, spelt_alike
from parityflow.survey import india

GHANA = ["Western", "Central", "Greater Accra", "Volta", "Eastern", "Ashanti", "Brong Ahafo"]


def pairs(found):
    return {pair.feature: pair.group for pair in found.pairs if pair.feature and pair.group}


def westernmost(found):
    return min(found.features, key=lambda feature: feature.geometry.centroid.x).group


def unmatched(found):
    ours = {pair.group for pair in found.pairs if not pair.feature}
    return ours, {pair.feature for pair in found.pairs if not pair.group}


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("segou", "SÉGOU"),
        ("[ka] kayes", "Kayes Region"),
        ("north-kivu", "Nord Kivu"),
        ("Kilimanjaro", "Kilimanjero"),
        ("Purba Champaran", "East Champaran"),
        ("Kaimur", "Kaimur (Bhabua)"),
        ("Davao", "Davao (Region XI)"),
        ("East Kasai", "KasaïOriental"),
        ("Bahr el Ghazal", "Bahr al Gazal"),
    ],
)
def test_names_of_one_place(geojson, mapped, ours, theirs):
    assert pairs(mapped(geojson(name=[theirs, "Lake"]), [ours, "Lake"]))[theirs] == ours


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("East Godavari", "West Godavari"),
        ("Warangal", "Warangal (Urban)"),
        ("Kaskazini A", "Kaskazini B"),
        ("Region 11", "Region 12"),
        ("Zone II", "Zone III"),
        ("Region VII", "Region VIII"),
        ("regionvii", "regionviii"),
        ("Visayas XI", "Visayas XII"),
        ("Kinshasa1", "Kinshasa2"),
        ("Arrondissement Six", "Arrondissement Dix"),
        ("Distrito Doce", "Distrito Once"),
        ("Davao (Region XI)", "Davao (Region XII)"),
        ("Negros Oriental", "Negros Occidental"),
        ("negrosoriental", "negrosoccidental"),
        ("Region Nordeste", "Region Noroeste"),
        ("Sulawesi Tengah", "Sulawesi Tenggara"),
        ("Northeastern Highlands", "Northwestern Highlands"),
        ("Bahr el Ghazal Sharqi", "Bahr el Ghazal Gharbi"),
        ("المنطقة الساحلية الشرقية", "المنطقة الساحلية الغربية"),
        ("Yaoundé IIe", "Yaoundé IIIe"),
        ("abidjan ier", "Abidjan IIe"),
        ("Lima Provincias", "Lima Provincia"),
        ("Région de l'Est", "Région de l'Ouest"),
        ("Zambia", "Gambia"),
        ("Mbale", "Mbala"),
        ("Nagpur", "Nagaur"),
        ("पुणे", "पाणी"),
    ],
)
def test_names_of_two_places(geojson, mapped, ours, theirs):
    assert unmatched(mapped(geojson(name=[theirs, "Lake"]), [ours, "Lake"])) == ({ours}, {theirs})


def test_the_index_of_spellings_finds_what_comparing_every_pair_does():
    random = np.random.default_rng(1)
    stems = ["".join(random.choice(list("abdklmnrtu"), size)) for size in range(4, 16)]
    names = set(stems)
    for stem in stems * 12:
        letters = list(stem)
        for place in random.integers(1, len(stem) - 2, size=random.integers(1, 3)):
            edits = [], ["a"], ["o", letters[place]], [letters[place + 1], letters[place]]
            letters[place : place + random.integers(1, 3)] = edits[random.integers(4)]
            letters += ["a"] * (len(letters) < len(stem) - 1)
        names.add("".join(letters))
    expected = {a: {b for b in names if spelt_alike(a, b)} for a in names}
    assert sum(map(len, expected.values())) > 2 * len(names)
    assert similar_spellings(names, names) == expected


def test_two_candidates_are_never_guessed_between(geojson, mapped):
    found = mapped(geojson(name=["Kabala", "Kabele", "Lake", "Hill"]), ["Kabale", "Lake", "Hill"])
    assert unmatched(found) == ({"Kabale"}, {"Kabala", "Kabele"})
    assert found.pairs[0].how == "unmatched (in doubt: Kabala, Kabele)"
    found = mapped(geojson(name=["Kabale", "Lake"]), ["Kabala", "Kabele", "Lake"])
    assert pairs(found) == {"Lake": "Lake"}


def test_two_fields_that_disagree_need_a_choice(geojson, mapped):
    path = geojson(old=GHANA, new=GHANA[::-1])
    with pytest.raises(ParityflowError, match=r"old and new .* Choose one with `field`"):
        mapped(path, GHANA)
    assert westernmost(mapped(path, GHANA, field="NEW")) == "Brong Ahafo"


@pytest.mark.parametrize("field", ["OBJECTID", "id", "code"])
@pytest.mark.parametrize("places", [GHANA, list("1234567")])
def test_the_same_numbers_alone_are_not_trusted(geojson, mapped, field, places):
    path = geojson(**{field: range(1, 8)})
    with pytest.raises(ParityflowError, match=f"numbers in {field} may be .* chance"):
        mapped(path, places)
    assert pairs(mapped(path, places, field=field))["4"] == places[3]


def test_dhs_codes_serve_a_survey_without_names(geojson, mapped):
    path = geojson(FID=[1, 2, 3], REGCODE=[3.0, 1.0, 2.0], DHSREGEN=["Coast", "Hill", "Lake"])
    found = mapped(path, ["region 1", "region 2", "region 3"])
    assert pairs(found) == {"Hill": "region 1", "Lake": "region 2", "Coast": "region 3"}
    assert "codes in REGCODE alone" in found.notes[0]


def test_regcode_serves_only_the_variable_that_regvar_names(geojson, mapped):
    def layer(*variables):
        return geojson(REGCODE=[1, 2, 1, 2], REGNAME=["A", "B", "C", "D"], REGVAR=variables)

    with pytest.raises(ParityflowError, match="REGVAR says that REGCODE holds the codes of szn"):
        mapped(layer(*["szn"] * 4), ["1", "2"])
    two_levels = layer("szn", "szn", "hv024", "hv024")
    assert pairs(mapped(two_levels, ["1", "2"])) == {"C": "1", "D": "2"}
    assert pairs(mapped(two_levels, ["1", "2"], by="szn")) == {"A": "1", "B": "2"}
    with pytest.raises(ParityflowError, match="No field"):  # a MICS survey's codes are its own
        mapped(two_levels, ["1", "2"], dhs=False)


def test_dhs_codes_of_another_survey_are_not_used(geojson, mapped):
    with pytest.raises(ParityflowError, match="No field"):
        mapped(geojson(REGCODE=[1, 2, 3], REGNAME=["Coast", "Hill", "Lake"]), GHANA)
    renumbered = geojson(REGCODE=range(1, 8), REGNAME=[*GHANA[5::-1], "Oti"])
    assert unmatched(mapped(renumbered, GHANA)) == ({"Brong Ahafo"}, {"Oti"})
    assert "contradict the names of 6" in mapped(renumbered, GHANA, field="REGCODE").notes[0]


def test_codes_that_names_bear_out_find_a_new_name(geojson, mapped):
    path = geojson(number=range(1, 8), name=[*GHANA[:6], "Bono"])
    assert pairs(mapped(path, GHANA))["Bono"] == "Brong Ahafo"


def test_alphabetical_numbers_bear_out_nothing(geojson, mapped):
    path = geojson(number=range(1, 8), name=[*sorted(GHANA)[:6], "Zanzan"])
    assert unmatched(mapped(path, sorted(GHANA))) == ({"Western"}, {"Zanzan"})


NAMESAKES = ["Aurangabad/Bihar", "Gaya/Bihar", "Aurangabad/Maharashtra", "Pune/Maharashtra"]


def test_districts_match_within_their_states_despite_wrong_codes(geojson, mapped):
    path = geojson(
        REGCODE=[1, 4, 1, 2],
        REGNAME=["Chhatrapati Sambhajinagar", "Pune", "Aurangabad", "Gaya"],
        OTHREGNA=["Maharastra", "Maharastra", "Bihar", "Bihar"],
    )
    found = pairs(mapped(path, NAMESAKES, by="district", nfhs=5))
    assert found["Chhatrapati Sambhajinagar (Maharastra)"] == "Aurangabad/Maharashtra"
    assert found["Aurangabad (Bihar)"] == "Aurangabad/Bihar"


def test_a_district_that_is_only_a_direction_takes_its_states_name(geojson, mapped):
    path = geojson(
        district=["East Delhi", "North East Delhi", "North", "South Andaman"],
        state=["Delhi", "Delhi", "Goa", "Andaman and Nicobar"],
    )
    places = ["east/Delhi", "north east/Delhi", "north goa/Goa"]
    places.append("south andaman/Andaman & Nicobar Islands")
    found = mapped(path, places, by="district", nfhs=5)
    assert [feature.group for feature in found.features] == places


def test_land_that_gadm_marks_as_disputed_stays_with_its_state(geojson, mapped):
    states = ["Assam", "Bihar", "Goa", "Arunachal Pradesh"]
    codes, kinds = [*["IND"] * 4, "Z07"], [*["State"] * 4, "Territory"]
    path = geojson(GID_0=codes, COUNTRY=["India"] * 5, TYPE=kinds, NAME_1=[*states, states[3]])
    assert [f.group for f in mapped(path, states, nfhs=5).features] == [*states, states[3]]


def test_states_are_not_taken_for_districts_of_their_names(geojson, mapped):
    places = ["Arusha/Arusha", "Meru/Arusha", "Tanga/Tanga", "Lushoto/Tanga"]
    with pytest.raises(ParityflowError, match="No field"):
        mapped(geojson(name=["Arusha", "Tanga"]), places, by="district")


def test_a_namesake_in_another_country_is_left_out(geojson, mapped):
    states = ["Punjab", "Haryana", "Bihar", "Assam"]
    found = mapped(geojson(name=["Punjab", *states], admin=["Pakistan", *["India"] * 4]), states)
    assert westernmost(found) is None
    assert len(pairs(found)) == 4


@pytest.mark.parametrize("names", [{"Volta": "Oti"}, {"oti": "volta"}, {"Volta": ["Oti"]}])
def test_the_users_pairs_work_either_way_round(geojson, mapped, names):
    found = mapped(geojson(name=["Oti", "Western"]), GHANA, names=names)
    assert pairs(found) == {"Oti": "Volta", "Western": "Western"}


def test_the_users_pairs_overrule_and_are_checked(geojson, mapped):
    path = geojson(name=["Bono", "Ahafo", "Volta", "Western"])
    names = {"Brong Ahafo": ["Bono", "Ahafo"], "Volta": None, "Upper East": "Bono"}
    found = mapped(path, GHANA, names=names)
    assert pairs(found) == {"Bono": "Brong Ahafo", "Ahafo": "Brong Ahafo", "Western": "Western"}
    assert found.notes[0].endswith("not used: Upper East.")
    with pytest.raises(ParityflowError, match="Bono to two"):
        mapped(path, GHANA, names={"Volta": "Bono", "Central": "Bono"})
    with pytest.raises(ParityflowError, match=r"no field 'nmae'.*'name'"):
        mapped(path, GHANA, field="nmae")


def states_of(number):
    return [india.state_name(label) for label in india.ROUNDS[f"nfhs{number}"].states.values()]


@pytest.mark.parametrize(
    ("number", "feature", "state", "lacking"),
    [
        (1, "Jharkhand", "Bihar", set()),
        (3, "Telangana", "Andhra Pradesh", set()),
        (4, "Dadara & Nagar Havelli", "Dadra & Nagar Haveli", set()),
        (5, "Daman & Diu", "Dadra & Nagar Haveli and Daman & Diu", {"Ladakh"}),
    ],
)
def test_real_states(shared, mapped, number, feature, state, lacking):
    found = mapped(shared / "data/maps/india_state.zip", states_of(number), nfhs=number)
    assert pairs(found)[feature] == state
    assert pairs(found)["Arunanchal Pradesh"] == "Arunachal Pradesh"
    assert unmatched(found)[0] == lacking
    assert any("may include land" in note for note in found.omissions) == bool(lacking)


def test_real_districts(shared, mapped):
    right = {
        "Hyderabad (Andhra Pradesh)": "hyderabad/Telangana",
        "Leh (ladakh) (Jammu & Kashmir)": "leh/Ladakh",
        "Amroha (Uttar Pradesh)": "jyotiba phule nagar/Uttar Pradesh",
        "Bulandsahar (Uttar Pradesh)": "bulandshahr/Uttar Pradesh",
        "Bijapur (Karnataka)": "vijayapura/Karnataka",
        "Bijapur (Chhattisgarh)": "bijapur/Chhattisgarh",
        "North (Sikkim)": "north  district/Sikkim",
        "North (NCT of Delhi)": "north/Delhi",
        "Tawang (Arunanchal Pradesh)": "tawang/Arunachal Pradesh",
    }
    places = [*right.values(), "warangal rural/Telangana"]
    found = mapped(shared / "data/maps/india_district.zip", places, by="district", nfhs=5)
    assert pairs(found) == right


def test_no_two_real_districts_of_a_state_pass_for_misspellings(shared):
    with shapefile.Reader(shared / "data/maps/india_district.zip") as reader:
        districts = [(row["st_nm"], row["district"]) for row in reader.records()]
    neighbours = [(a, b) for (x, a), (y, b) in combinations(districts, 2) if x == y]
    assert len(neighbours) > 9000
    assert [pair for pair in neighbours if spelt_alike(*pair)] == []


def test_names_of_one_place_in_french_portuguese_turkish_and_vietnamese(geojson, mapped):
    pairs = {
        "far north": "Extrême-Nord",
        "est": "Région de l'Est",
        "niassa": "Província do Niassa",
        "sanliurfa": "Şanlıurfa",
        "dak lak": "Đắk Lắk",
    }
    found = mapped(geojson(name=list(pairs.values())), list(pairs))
    assert {feature.group: feature.label for feature in found.features} == pairs
