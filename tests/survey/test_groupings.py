"""Groupings, zones, strata and the user's own categories, on SIMULATED surveys."""

import numpy as np
import pandas as pd
import pytest
from support import pick
from survey.edits import estimated, selected, tfr

import parityflow
from parityflow import ParityflowError

SCHOOLING = {"none": {"v106": 0}, "some": {"v106": [1, 2, 3]}}


def test_groups_defined_by_marriage_or_childbearing_are_found_from_their_records(women):
    first_birth = women.filter(regex="^b3_").min(axis=1)
    age_at_first_birth = (first_birth - women["v011"]) // 12
    data = women.assign(
        wife=(women["v502"] == 1).astype(int),
        births_lately=(women.filter(regex="^b3_").rsub(women["v008"], axis=0) < 60).sum(axis=1),
        teen_mother=(age_at_first_birth < 20).astype(int),
        first_birth_age=age_at_first_birth,
        has_son=(women.filter(regex="^b4_") == 1).any(axis=1).astype(int),
        husbands_job=(women["v002"] % 3).where(women["v502"] > 0),
        own_job=women["v002"] % 3,
    )
    defined = ["wife", "births_lately", "teen_mother", "first_birth_age", "has_son", "husbands_job"]
    others = ["own_job", "education", "wealth", "religion", "son_preference", "age_group", "region"]
    found = selected(data, by=defined + others).selected_groups
    assert {name: len(found[name]) for name in found} == data[defined].nunique().to_dict()


def test_such_a_group_gets_its_figure_with_a_flag(women):
    data = women.assign(wife=np.where(women["v502"] == 1, "yes", "no"))
    rows = estimated(data, by="wife:residence,wife,residence")[0]
    is_flagged = rows["flag"].str.contains("selected_women")
    assert is_flagged.tolist() == rows["by"].str.contains("wife").tolist()
    alone = tfr(data.query("v502 == 1"), sample="subset")
    assert pick(rows, "direct", "tfr", group="yes")["estimate"] == pytest.approx(alone)


def test_such_a_group_is_flagged_in_the_cox_models_too(women):
    rows = parityflow.hazard_ratios(women, cox_by="v502,total", cox_parities=[1])
    assert rows["flag"].str.contains("selected_women").tolist() == (rows["by"] == "v502").tolist()


def test_a_period_measure_is_flagged_in_a_group_that_lacks_some_ages(women):
    data = women.assign(young=(women["v012"] < 30).astype(int))
    rows = estimated(data, "period,age_cohorts", "young,education")[0]
    rows = rows.query("measure == 'ppr' and case in ['all', 'age45-49']")
    expected = (rows["by"] == "young") & (rows["method"] == "period")
    assert rows["flag"].str.contains("limited_ages").tolist() == expected.tolist()


def test_background_groups_of_an_ever_married_sample_are_no_selection(wives):
    assert not selected(wives, by="education,religion,son_preference").selected_groups


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("sdist", {}),
        ("sdistri", {}),
        ("zila", {"districts": "zila"}),
        ("zila", {"columns": {"sdist": "zila"}}),
    ],
)
def test_the_district_variable_is_nested_in_states_under_any_name(women, name, settings):
    groups = selected(women.assign(**{name: women["v001"] % 2}), by=[name, "district"], **settings)
    assert groups.women[name].nunique() == 6
    assert groups.women[name].tolist() == groups.women["district"].tolist()


def test_a_case_cannot_name_two_namesake_districts_at_once(women):
    with pytest.raises(ParityflowError, match=r"could be any of gaya \("):
        selected(women.assign(sdist="gaya"), cases={"mine": {"sdist": "gaya"}})


def test_indias_strata_lie_within_states(women):
    data = women.assign(v022=women["v025"], by_hand=10 * women["v024"] + women["v025"])

    def se(strata):
        return pick(estimated(data, strata=strata)[0], "direct", "tfr")["se"]

    assert se("v022") == pytest.approx(se("by_hand")) == se(["region", "residence"])
    assert selected(data, strata="residence").strata["stratum"].nunique() == 2


@pytest.mark.parametrize(
    ("codes", "labels", "expected"),
    [
        ([0, 1, 2, 6], {6: "other"}, ["none", "primary", "secondary", "other"]),
        ([0, 1, 2, 6], {}, ["none", "primary", "secondary", "6"]),
        ([1, 2, 3, 4], {}, ["1", "2", "3", "4"]),
    ],
)
def test_an_unusual_code_of_education_is_a_group_of_its_own(women, codes, labels, expected):
    data = women.assign(v106=np.array(codes)[women["v106"]])
    found = selected(data, {"v106": labels}, by="education").women["education"]
    assert found.tolist() == np.array(expected)[women["v106"]].tolist()


def test_a_variable_may_resemble_a_known_name_but_a_slip_is_refused(women):
    assert "religion3" in selected(women.assign(religion3=women["v002"] % 3), by="religion3").women
    with pytest.raises(ParityflowError, match="nearest valid one is 'region'"):
        estimated(women, by="regoin")


def test_zones_may_list_regions_that_only_another_survey_has(women):
    data = women.assign(v000="BD7", v024=np.where(women["v024"] == 5, "Dhaka", "Khulna"))
    zones = {"old Dhaka": ["dhaka", "mymensingh"], "rest": ["khulna"]}
    groups = selected(data, by="zone", zones=zones)
    assert (groups.women["zone"] == "old Dhaka").tolist() == (data["v024"] == "Dhaka").tolist()
    assert "mymensingh" in groups.notes[0]
    with pytest.raises(ParityflowError, match=r"'kulna'.*'Khulna'"):
        selected(data, by="zone", zones=zones | {"rest": ["kulna"]})


def test_a_category_serves_wherever_a_variable_does(women):
    data = women.assign(
        v133=3 * women["v106"],
        by_hand=np.where(women["v106"] == 0, "none", "some"),
        half_by_hand=np.where(women["v001"] <= 20, "first", "second"),
    )
    categories = {
        "schooling": {"none": {"v133": 0}, "some": {"v133": {"min": 1}}},
        "half": {"first": {"v001": {"max": 20}}, "second": {"v001": {"min": 21}}},
    }

    def results(name, strata, **more):
        settings = {"by": [name], "strata": strata, "references": {name: "some"}, **more}
        cases = {"mine": {name: "some", "age": {"min": 40}}}
        tables = (
            parityflow.estimate(data, methods="cohort", cases=cases, **settings),
            parityflow.contrasts(data, methods="direct", **settings),
            parityflow.hazard_ratios(data, covariates={name: "some"}, cox_parities=[2], **settings),
        )
        return [table.select_dtypes("number") for table in tables]

    found = results("schooling", "half", categories=categories)
    for table, expected in zip(found, results("by_hand", "half_by_hand"), strict=True):
        assert len(table)
        pd.testing.assert_frame_equal(table, expected)


def test_a_category_may_redefine_a_name_and_use_an_earlier_category(women):
    categories = {
        "education": {"low": {"education": ["none", "primary"]}, "high": {"v106": [2, 3]}},
        "urban_high": {True: {"education": "high", "residence": "urban"}},
    }
    found = selected(women, by="education,urban_high", categories=categories).women
    assert (found["education"] == "low").tolist() == (women["v106"] < 2).tolist()
    assert (found["urban_high"] == "yes").tolist() == women.eval("v106 > 1 and v025 == 1").tolist()


def test_other_levels_of_education_do_not_stop_the_default_models(women):
    levels = {"illiterate": {"v106": 0}, "literate": {"v106": [1, 2, 3]}}
    found = selected(women, methods="adjusted", categories={"education": levels}).women
    assert found["covariate_education"].cat.categories[0] == "illiterate"


def test_a_category_may_serve_as_the_districts(women):
    halves = {"odd": {"v003": 1}, "even": {"v003": {"not": 1}}}
    data = women.assign(v003=women["v001"] % 2)
    found = selected(data, districts="half", categories={"half": halves})
    assert found.has_districts and found.women["district"].nunique() == 6
    assert found.women["district"].str.startswith("odd (").tolist() == (data["v003"] == 1).tolist()


def test_a_band_with_no_top_is_noted_if_it_takes_in_codes_for_no_answer(women):
    data = women.assign(v133=np.where(women.index % 50, 3 * women["v106"], 99))

    def notes(**band):
        return selected(data, by="long", categories={"long": {"yes": {"v133": band}}}).notes

    assert any("coded 99" in note and "`max: 89`" in note for note in notes(min=6))
    assert not any("coded" in note for note in notes(min=6, max=89))


def test_a_category_takes_the_all_women_factor_of_its_variable(wives):
    rows = estimated(wives, by="schooling,education", categories={"schooling": SCHOOLING})[0]
    mine, standard = rows.query("measure == 'tfr' and group == 'none'").itertuples()
    assert mine.estimate == pytest.approx(standard.estimate)


@pytest.mark.parametrize(
    ("categories", "message"),
    [
        ({"mine": {"a": {"v106": {"max": 1}}, "b": {"v106": {"min": 1}}}}, "'a' and 'b'.*overlap"),
        ({"mine": {"a": {}}}, "no conditions"),
        ({"mine": {"a": {"months_since_birth": 1}}}, "describes women"),
        ({"mine": {"a": {"later": "none"}}, "later": SCHOOLING}, "define that one first"),
        ({"region": SCHOOLING}, "cannot name a category"),
    ],
)
def test_an_unsound_category_is_refused(women, categories, message):
    with pytest.raises(ParityflowError, match=message):
        estimated(women, by=next(iter(categories)), categories=categories)
