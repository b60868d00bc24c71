"""A table of women with a table of births, and the settings that describe any survey's layout."""

from itertools import pairwise

import pandas as pd
import pytest
from layouts.imitations import (
    assert_same_people,
    estimated,
    read,
    two_tables,
    year_and_month,
    zip_of,
)
from support import pick

from parityflow import ParityflowError
from parityflow.config.load import check
from parityflow.config.model import Config
from parityflow.config.settings import Settings
from parityflow.inspection import inspect_file
from parityflow.pipeline.stages import extract
from parityflow.pipeline.store.records_file import load_recode
from parityflow.read.tables import FrameTable
from parityflow.survey.layouts.recognise import Tables
from parityflow.survey.tidy import tidy


@pytest.fixture
def tables(wide):
    return two_tables(wide)


def joined(women, births, **settings):
    return read(Tables(FrameTable(women, {}, "W"), FrameTable(births, {}, "B")), **settings)


def with_keys_mistyped(births, share):
    """The births of this share of the mothers have a key that no woman has."""
    key = births["caseid"].astype(str)
    return births.assign(
        caseid=key.mask(pd.factorize(key, sort=True)[0] % 20 < 20 * share, key + "x")
    )


def in_years_and_months(women, births, century=10_000):
    """Both tables with their dates in two columns each, and the `columns` that names them."""
    women, births, columns = women.copy(), births.copy(), {}
    for table, name in ((women, "v008"), (women, "v011"), (births, "b3")):
        year, table[f"m_{name}"] = year_and_month(table.pop(name))
        table[f"y_{name}"] = year % century
        columns[name] = {"year": f"y_{name}", "month": f"m_{name}"}
    return women, births, columns


def test_births_in_any_order_join_on_caseid(wide, tables):
    recode = joined(*tables)
    assert_same_people(recode, wide, births=("date", "sex", "alive", "age_at_death"))
    assert recode.notes == [] and recode.names == {}


def test_the_order_of_twins_rows_does_not_matter():
    women = pd.DataFrame({"caseid": [1], "v005": 1, "v008": 1400, "v011": 1000})
    twins = pd.DataFrame({"caseid": 1, "b3": 1300, "b4": [1, 2]})
    pd.testing.assert_frame_equal(joined(women, twins).data, joined(women, twins[::-1]).data)


def test_a_national_survey_in_a_zip(wide, tables, tmp_path):
    """Keys of several columns, dates as year and month, and clusters numbered within strata."""
    women, births = tables
    keys = pd.DataFrame({"home": [f"{n // 2:05}" for n in women.index], "line": women.index % 2})
    own = keys.assign(wt=women["v005"] / 1e6, stratum=women["v001"] // 4, psu=women["v001"] % 4)
    own["iy"], own["im"] = year_and_month(women["v008"])
    own["by"], own["bm"] = year_and_month(women["v011"])
    kids = keys.set_index(women["caseid"]).loc[births["caseid"]].reset_index(drop=True)
    kids["y"], kids["m"] = year_and_month(births["b3"])
    own.to_stata(tmp_path / "w.dta", write_index=False)  # home stays text, with its leading zeros
    kids.rename(columns={"line": "mother"}).to_csv(tmp_path / "b.csv", index=False)
    path = zip_of(
        tmp_path / "a.zip", {"d/W.dta": tmp_path / "w.dta", "d/B.csv": tmp_path / "b.csv"}
    )
    columns = {"v005": "wt", "v021": ["stratum", "psu"], "b3": {"year": "y", "month": "m"}}
    columns |= {"v008": {"year": "iy", "month": "im"}, "v011": {"year": "by", "month": "bm"}}
    recode = read(path, births="b.csv", join={"home": "home", "line": "mother"}, columns=columns)
    assert_same_people(recode, wide, births=["date"])
    assert recode.data["caseid"][3] == "00001 1"


def test_keys_that_differ_only_in_leading_zeros_stay_apart(tmp_path):
    (tmp_path / "w.csv").write_text("caseid,v005,v008,v011\n012,1,1400,900\n12,1,1400,900\n")
    (tmp_path / "b.csv").write_text("caseid,b3\n12,1300\n012,1200\n")
    assert read(tmp_path / "w.csv", births="b.csv").data["b3_01"].tolist() == [1200, 1300]


def test_a_file_of_pregnancies_with_blank_codes(wide, tables):
    """As the US NSFG: only some rows are live births, and 9997-9999 are not dates."""
    women, births = tables
    losses = births.head(200).assign(outcome=2, b3=9999)
    pregnancies = pd.concat([losses, births.assign(outcome=1)])
    own = women.assign(v509=women["v509"].astype(float).fillna(9997))
    recode = joined(own, pregnancies, keep={"outcome": 1}, blanks=[9997, 9998, 9999])
    assert_same_people(recode, wide)
    assert recode.data["v509"].isna().equals(women["v509"].isna())
    assert recode.notes[0].startswith("`keep` leaves out 200 of")


@pytest.mark.parametrize("blanks", [[], [98], {"month": 98}, {"b3": [98]}])
def test_a_birth_with_no_month_sets_its_mother_aside(tables, blanks):
    women, births = tables
    year, month = year_and_month(births["b3"])
    dated = pd.DataFrame({"caseid": births["caseid"], "year": year, "month": month})
    dated.loc[0, "month"] = 98
    recode = joined(women, dated, columns={"b3": {"year": "year", "month": "month"}}, blanks=blanks)
    assert tidy(recode, Settings())[1]["caseid"].tolist() == [births["caseid"][0]]


def test_slots_of_years_and_months(wide):
    own = wide[["v001", "v005", "v008", "v011", "v024"]].copy()
    for name in wide.filter(regex="^b3_"):
        own[f"y{name[-2:]}"], own[f"m{name[-2:]}"] = year_and_month(wide[name].astype(float))
    columns = {"b3": {"year": "y*", "month": "m*"}}
    assert_same_people(read(own, columns=columns), wide, births=["date"])
    mother = own["m01"].first_valid_index()
    own.loc[mother, "m01"] = 98
    assert tidy(read(own, columns=columns), Settings())[1]["row"].tolist() == [mother + 1]


def test_world_fertility_survey_names_are_not_taken_for_dhs(wide):
    own = pd.DataFrame({"v004": wide["v001"], "v007": wide["v008"], "v008": wide["v011"]})
    own = own.assign(v005=wide["v001"] % 3, v011=3, v012=2, v020=1, v025=2, v201=7, v501=4)
    for name in wide.filter(regex="^b3_"):
        own[f"b{name[-2:]}2"] = wide[name].astype(float).fillna(8888)
        own[f"b{name[-2:]}3"] = wide[f"b4_{name[-2:]}"].astype(float).fillna(8)
    columns = {"v021": "v004", "v008": "v007", "v011": "v008", "b3": "b*2", "b4": "b*3"}
    for blanks in ([8888], []):
        recode = read(own, columns=columns, weights="equal", blanks=blanks)
        assert_same_people(recode, wide.assign(v005=10**6), births=["date", "sex"])
        assert not {"v012", "v020", "v025", "v201", "v501"} & {*recode.data}


@pytest.mark.parametrize("keep", [{"v025": 1}, {"residence": "Urban"}, {"v025": {"not": 2}}])
def test_keep_picks_women_and_their_births(wide, tables, keep):
    recode = joined(*tables, keep=keep)
    assert_same_people(recode, wide[wide["v025"] == 1])
    assert recode.data["row_in_file"].tolist() == (wide.index[wide["v025"] == 1] + 1).tolist()
    assert len(recode.notes) == 1  # the births of the other women are not counted as unmatched


def test_births_beside_a_trimmed_womens_file_are_counted(wide, tables):
    women, births = tables
    recode = joined(women.head(60), births)
    assert_same_people(recode, wide.head(60))
    assert recode.notes[0].startswith(f"{wide['v201'][60:].sum():,} of {len(births):,} births")


def test_a_mother_with_no_row_of_births_is_not_childless(tables):
    women, births = tables
    mother = births["caseid"][0]
    recode = joined(women, births[births["caseid"] != mother])
    assert tidy(recode, Settings())[1]["caseid"].tolist() == [mother]


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda w, b: (pd.concat([w, w.head(1)]), b), "not unique: rows 1 and 601"),
        (lambda w, b: (w.assign(caseid=w["caseid"].mask(w.index == 4)), b), "blank.*row 5"),
        (lambda w, b: (w, b.assign(caseid=b["caseid"].astype(str) + "x")), "hardly join: only 0"),
        (lambda w, b: (b.merge(w), w), "wrong way round: W holds the births"),
        (lambda w, b: (w, pd.concat([b, b])), "too many to be twins"),
        (lambda w, b: (w, b.assign(caseid=w["caseid"][0])), "births to one woman"),
        (lambda w, b: (w, b.drop(columns="caseid")), "joined on 'caseid', which is not in B"),
        (lambda w, b: (w, b.drop(columns="b3")), r"B, lacks the children's dates of birth \(b3\)"),
        (lambda w, b: (w, with_keys_mistyped(b, 0.6)), "hardly join: .* 35 and over have no birth"),
        (lambda w, b: (w, w[["caseid"]].merge(b, how="left")), "stand for childless women"),
    ],
)
def test_tables_that_cannot_be_joined(tables, spoil, words):
    with pytest.raises(ParityflowError, match=words):
        joined(*spoil(*tables))


def test_keys_repeated_in_another_sample_are_refused_until_join_tells_them_apart(wide, tables):
    women, births = (pd.concat([t.assign(wave=1), t.assign(wave=2)]) for t in tables)
    with pytest.raises(ParityflowError, match="Add to `join` the column"):
        joined(women, births, keep={"wave": 2})
    assert_same_people(joined(women, births, keep={"wave": 2}, join=["wave", "caseid"]), wide)


def test_a_births_table_alone_is_refused(tables):
    alone = tables[1].merge(tables[0]).rename(columns={"b3": "born"})
    with pytest.raises(ParityflowError, match="one row for each birth, and no childless women"):
        read(alone, columns={"b3": "born"})


def test_the_remedies_for_a_missing_weight_and_missing_births_work(wide, tables):
    women, births = tables
    with pytest.raises(ParityflowError, match=r"name it in `births`.*set `weights: equal`"):
        estimated(women.drop(columns="v005"))
    rows = estimated(women.drop(columns="v005"), births=births, weights="equal")[0]
    expected = estimated(wide.assign(v005=1))[0]
    assert pick(rows, "direct", "tfr")["estimate"] == pytest.approx(
        pick(expected, "direct", "tfr")["estimate"], rel=1e-12
    )


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"keep": {"v025": 7}}, r"No record of .* meets `keep` \(v025 = 7\)"),
        ({"keep": {"v0255": 1}}, "`keep` names 'v0255'.*'v025'"),
        ({"keep": {"parity": 1}}, "`keep` cannot use 'parity'.*`cases`"),
        (
            {"keep": {"town": "yes"}, "categories": {"town": {"yes": {"v025": 1}}}},
            "`keep` cannot use your `categories`.*repeat its conditions",
        ),
        ({"blanks": {"v0011": 9}}, "`blanks` names 'v0011'"),
        ({"columns": {"v008": {"year": "v007"}}}, "{year: COLUMN, month: COLUMN}"),
        ({"columns": {"v024": {"year": "a", "month": "b"}}}, "only a date"),
        ({"columns": {"v011": ["a", "b"]}}, "v011 cannot be a list"),
        ({"columns": {"v005": "v005"}, "weights": "equal"}, "contradicts"),
    ],
)
def test_settings_that_cannot_be_followed(wide, settings, words):
    with pytest.raises(ParityflowError, match=words):
        check(Settings, settings)
        read(wide, **settings)


def test_keys_that_fail_for_a_quarter_of_the_mothers_are_not_called_expected(tables):
    [note] = joined(tables[0], with_keys_mistyped(tables[1], 0.25)).notes
    assert "may be written differently" in note and "expected" not in note


def is_doubted(women, births, **settings):
    recode = joined(women, births, **settings)
    return "doubtful_join" in tidy(recode, Settings())[0].description.flags


def test_many_births_with_no_mother_flag_the_estimates_unless_parity_is_stated(tables):
    women, births = tables
    unstated = women.rename(columns={"v201": "children"})
    rows = estimated(unstated, births=with_keys_mistyped(births, 0.1))[0]
    assert "doubtful_join" in pick(rows, "direct", "tfr")["flag"]
    assert not is_doubted(unstated, births)
    # Either remedy clears a women's file that was only trimmed.
    trimmed = unstated.head(400)
    assert is_doubted(trimmed, births)
    assert not is_doubted(trimmed, births, columns={"v201": "children"})
    assert not is_doubted(trimmed, births[births["caseid"].isin(trimmed["caseid"])])


def test_births_pooled_with_another_rounds_flag_the_estimates(tables):
    women, births = tables
    women = women.drop(columns="v201").assign(wave=1)
    by_age = women.sort_values("v011")["caseid"].tolist()
    others = births.assign(caseid=births["caseid"].map(dict(pairwise(by_age[::-1]))), wave=2)
    pooled = pd.concat([births.assign(wave=1), others.dropna(subset="caseid").head(400)])
    assert is_doubted(women, pooled)
    assert not is_doubted(women, pooled[pooled["wave"] == 1])


def test_the_doubt_about_a_join_is_stored_with_the_extract(tables, tmp_path):
    tables[0].drop(columns="v201").to_csv(tmp_path / "w.csv", index=False)
    with_keys_mistyped(tables[1], 0.25).to_csv(tmp_path / "b.csv", index=False)
    extract.run(tmp_path / "w.csv", Settings(births="b.csv"), [], tmp_path / "out", lambda _: None)
    recode = load_recode(tmp_path / "out", with_births=True)
    assert "doubtful_join" in tidy(recode, Settings())[0].description.flags


def test_a_table_of_sons_alone_gives_no_estimate(tables):
    women, births = tables[0].drop(columns="v201"), tables[1].drop(columns="bord")
    rows, notes = estimated(women, births=births[births["b4"] == 1])
    assert rows.empty and "all of one sex" in " ".join(notes)
    assert not estimated(women, births=births.assign(b4=1), columns={"b4": None})[0].empty


def test_blank_rows_of_childless_women_can_be_left_out_by_keep(wide, tables):
    women, births = tables
    merged = women[["caseid"]].merge(births, how="left")
    assert_same_people(joined(women, merged, keep={"b3": {"min": 1}}), wide)


def test_years_of_two_digits_on_both_sides_of_2000(wide, tables):
    women, births, columns = in_years_and_months(*tables, century=100)
    assert {99, 0, 1} <= {*births["y_b3"]}
    assert_same_people(joined(women, births, columns=columns), wide)


def test_dates_that_are_not_numbers_are_refused_with_their_remedy(tables):
    women, births, columns = in_years_and_months(*tables)
    with pytest.raises(ParityflowError, match=r"month from 'm_b3'.*'May'.*as codes"):
        joined(women, births.assign(m_b3="May"), columns=columns)
    with pytest.raises(ParityflowError, match=r"calendar dates.*`b3: {year: COLUMN"):
        joined(tables[0], tables[1].assign(b3=pd.Timestamp("2001-05-01")))


def test_keep_takes_the_age_from_the_dates(wide, tables):
    recode = joined(tables[0].drop(columns="v012"), tables[1], keep={"age": {"max": 44}})
    assert_same_people(recode, wide[wide["v008"] - wide["v011"] < 45 * 12])


def test_the_key_may_be_a_dataframes_index(wide, tables):
    women, births = (table.set_index("caseid") for table in tables)
    pd.testing.assert_frame_equal(estimated(women, births=births)[0], estimated(wide)[0])


def test_the_women_are_found_among_a_zips_other_tables(wide, tables, tmp_path):
    women, births = tables
    women.to_csv(tmp_path / "w.csv", index=False)
    births.to_csv(tmp_path / "b.csv", index=False)
    women[["caseid", "v001"]].to_parquet(tmp_path / "homes.parquet")
    names = ("w.csv", "b.csv", "homes.parquet")
    path = zip_of(tmp_path / "a.zip", {name: tmp_path / name for name in names})
    assert_same_people(read(path, births="b.csv"), wide)


def test_a_countrys_letters_can_stand_in_place_of_a_column(wide):
    own = wide.drop(columns="v000")
    assert {*read(own, columns={"v000": "mx"}).data["v000"]} == {"MX"}
    assert {*read(own.assign(mx="GT"), columns={"v000": "mx"}).data["v000"]} == {"GT"}


@pytest.mark.parametrize(
    ("year", "month", "is_dhs"), [("v007", "v006", True), ("v901", "v902", False)]
)
def test_a_year_and_month_in_unusual_variables_show_that_names_clash(wide, year, month, is_dhs):
    own = wide.assign(**dict(zip((year, month), year_and_month(wide["v008"]), strict=True)))
    columns = {"v008": {"year": year, "month": month}, "v011": "v011", "b3": "b3_*"}
    assert ("v201" in read(own, columns=columns, weights="equal")) == is_dhs


def test_the_audit_shows_a_key_with_its_leading_zeros(tmp_path):
    (tmp_path / "w.csv").write_text("id,v005,v008,v011\n007,1,1400,900\n012,1,1400,900\n")
    (tmp_path / "b.csv").write_text("id,b3\n12,1300\n7,1200\n")
    data = read(tmp_path / "w.csv", births="b.csv", join="id").data
    assert data[["caseid", "b3_01"]].to_numpy().tolist() == [["007", 1200], ["012", 1300]]


def test_inspect_uses_the_settings_of_the_configs_survey(tables, tmp_path):
    (tmp_path / "raw").mkdir()
    for table, name in zip(tables, ("raw/w.csv", "b.csv"), strict=True):
        table.rename(columns={"caseid": "id"}).to_csv(tmp_path / name, index=False)
    own = {"file": "raw/w.csv", "births": "b.csv", "join": "id", "methods": ["direct"]}
    found = inspect_file(tmp_path / "raw/w.csv", check(Config, {"surveys": {"mine": own}}))
    assert "survey 'mine'" in found and f"b.csv, {len(tables[1]):,} rows, joined on `id`" in found


@pytest.mark.parametrize("saved_as", [float, str])
def test_a_named_weight_keeps_its_own_scale(wide, saved_as):
    weight = (wide["v005"].astype(float) / 1000).round()
    recode = read(wide.assign(wt=weight.astype(saved_as)), columns={"v005": "wt"})
    assert tidy(recode, Settings())[0].women["weight"].tolist() == weight.tolist()


@pytest.mark.parametrize("column", [[1, 2], ["01", "02"]])
@pytest.mark.parametrize("code", [1, "01"])
def test_keep_matches_codes_with_or_without_leading_zeros(wide, column, code):
    recode = read(wide.assign(result=column * 300), keep={"result": code})
    assert recode.data["row_in_file"].tolist() == list(range(1, 600, 2))


def test_births_of_another_round_than_the_kept_women_get_a_note(wide, tables):
    women, births = tables
    pooled = pd.concat([births.assign(wave=1), births.head(50).assign(wave=2)])
    [note] = joined(women.assign(wave=1), pooled, keep={"wave": 1}).notes
    assert "50 differ" in note and "add 'wave' to `join`" in note
    recode = joined(women.assign(wave=1), pooled, keep={"wave": 1}, join=["caseid", "wave"])
    assert_same_people(recode, wide)


def test_a_marital_status_numbered_from_one_gets_a_note(wide):
    own = wide.assign(married=(wide["v502"] != 1) + 1)
    [note] = read(own, columns={"v502": "married"}).notes
    assert note.startswith("'married' is read with DHS's codes, in which 0 is never in union")
    assert read(own.assign(married=wide["v502"]), columns={"v502": "married"}).notes == []
