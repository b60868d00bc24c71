"""Unusual but genuine surveys, and what the user declares. All the surveys are SIMULATED."""

import numpy as np
import pandas as pd
import pytest
from survey.edits import dated, estimated, facts_of, tfr, tidied, without, without_births

from parityflow import ParityflowError
from parityflow.survey.india import ROUNDS, name_states
from parityflow.survey.records.quality import data_quality
from parityflow.survey.records.recode import recode_from_frame

MARRIAGE = ["v501", "v502", "v503", "v509", "v511"]


def blank(data, where, *variables):
    return data.assign(**{name: data[name].mask(where) for name in variables})


def test_men_are_set_aside(women, tfr_of_women):
    men = without_births(women.head(900), lambda d, _: d["v012"] > 0).dropna(axis=1, how="all")
    data = pd.concat([women.assign(aidsex=2), men.assign(aidsex=1)])
    rows, notes = estimated(data)
    assert tfr(rows) == tfr_of_women and "900 of" in notes


@pytest.mark.parametrize("dropped", [(), ("v501", "v502"), ("v020",)])
def test_a_blank_marital_status_is_not_never_married(wives, tfr_of_wives, dropped):
    rows, notes = estimated(without(blank(wives, wives.index % 3 == 0, *MARRIAGE), *dropped))
    assert tfr(rows) == tfr_of_wives and "never-married" not in notes


def test_young_wives_with_a_blank_status_are_not_taken_for_single(wives, tfr_of_wives):
    assert tfr(blank(wives, wives["v012"] < 22, *MARRIAGE)) == tfr_of_wives


def test_a_blank_status_leaves_the_share_who_marry_to_the_others(women):
    older_mother = women.index == women.query("v012 > 45 and v201 > 0").index[0]
    found, whole = (
        estimated(data, "kaplan_meier")[0].query("measure == 'tfr'")["estimate"].tolist()
        for data in (blank(women, older_mother, *MARRIAGE), women)
    )
    assert found == pytest.approx(whole, abs=0.01)


def test_blank_statuses_do_not_hide_that_an_extract_is_of_wives(women):
    data = without(women.query("v502 > 0"), "v020")
    assert facts_of(blank(data, data.index % 3 == 0, *MARRIAGE)).lacks_factors


@pytest.mark.parametrize("also_blank", [(), MARRIAGE])
def test_single_women_who_were_not_asked_about_births_are_childless(
    women, tfr_of_women, also_blank
):
    rows, notes = estimated(blank(women, women["v502"] == 0, "v201", *also_blank))
    assert tfr(rows) == tfr_of_women and "were not asked about births" in notes


@pytest.mark.parametrize("unit", ["v001", "v002"])
def test_single_women_leave_with_the_rest_of_a_subsample_that_was_not_asked(women, unit):
    skipped = women[unit] % 3 == 0
    data = blank(without_births(women, lambda *_: skipped), skipped, "v201")
    assert tfr(data) == pytest.approx(tfr(women[~skipped]))


@pytest.mark.parametrize("where", ["v024 > 0", "v024 == 11"])
def test_late_marriage_is_no_cut_in_the_ages(wives, where):
    # No one marries before 19, and the factors show that wives of that age are rare.
    late = wives.eval(where)
    data = wives[~late | (wives["v012"] >= 19)]
    rare = late[data.index] & (data["v012"] == 19)
    data = data.assign(**data.filter(like="awfact").mask(rare, 1500, axis=0))
    description = facts_of(data)
    assert not description.has_limited_ages and not description.selected_in_part


def test_late_marriage_shows_without_factors_in_how_few_the_youngest_wives_are(wives):
    data = without(wives, "v509", "v511", "awfactt", "awfactu", "awfactr", "awfacte")
    data = pd.concat([data.query("v012 == 20").head(5), data.query("v012 > 20")])
    assert not facts_of(data).has_limited_ages


def test_a_cut_in_the_ages_of_wives_is_still_found(wives):
    assert facts_of(wives.query("v012 >= 20")).youngest_age == 20


@pytest.mark.parametrize(
    ("kept", "flag"),
    [
        ("v502 == 1", "selected_women"),
        ("v024 != 27 or v201 > 0", "selected_women"),
        ("v012 >= 19", "limited_ages"),
    ],
)
def test_a_declared_sample_turns_doubts_into_flags(women, kept, flag):
    data = women.query(kept)
    rows, notes = estimated(
        data, "direct,period", sample="all_women", trend_windows=0, calendar_by=[]
    )
    totals = rows[(rows["measure"] == "tfr") & (rows["case"] == "all")]
    assert len(totals) == 2 and totals["estimate"].notna().all()
    assert totals["flag"].str.contains(flag).all() and "seems to" in notes
    if kept == "v502 == 1":
        assert tfr(rows) == pytest.approx(tfr(data, sample="subset"))


def two_surveys(women):
    """Two samples with the same identifiers, clusters and dates of fieldwork, and no v000."""
    first = without(women, "v000", "v021").assign(v024=1)
    shifted = first.filter(regex="^(v011|v012|v201|v5|b)").iloc[::-1].set_axis(first.index)
    second = first.assign(**shifted, v008=first["v008"].max())
    return first, second


@pytest.mark.parametrize("dropped", [(), ("caseid",)])
@pytest.mark.parametrize("is_sorted", [False, True])
def test_two_surveys_without_v000_show_in_their_identifiers(women, dropped, is_sorted):
    data = pd.concat(two_surveys(women.assign(v003=women.groupby("v001").cumcount())))
    data = without(data.sort_values("caseid") if is_sorted else data, *dropped)
    with pytest.raises(ParityflowError, match=r"several surveys.*identifier"):
        facts_of(data)
    assert "pooled_surveys" in facts_of(data, sample="all_women").flags


def test_clusters_that_come_again_with_other_weights_are_flagged(women):
    first, second = two_surveys(without(women, "caseid", "v002", "v003"))
    assert not facts_of(first.sort_values(["v106", "v001"])).flags
    data = pd.concat([first, second.assign(v005=second["v005"] + 1000)])
    assert facts_of(data).flags == ("pooled_surveys",)


def test_a_survey_may_run_four_years_past_its_phase(women):
    assert not facts_of(dated(women, 1166 - women["v008"]).assign(v000="SN2")).odd_year


@pytest.mark.parametrize("labels", [["Hill", "Western", "Central"], ["1", "2", "3"]])
def test_regions_within_a_state_keep_their_names(labels):
    by_code = dict(enumerate(labels, start=1))
    assert name_states(by_code, ROUNDS["nfhs2"]) == by_code


def test_a_sample_that_runs_past_49_says_so_and_keeps_ages_45_to_49(women):
    older = women.query("v012 >= 45")
    older = dated(older, -60).assign(v008=older["v008"], v012=older["v012"] + 5, caseid=np.nan)
    data = pd.concat([women, older.dropna(axis=1, how="all")])
    assert facts_of(data).sample == "all women aged 15-54"
    found = estimated(data, "age_cohorts")[0].query("case == 'age45-49' and measure == 'ppr'")
    expected = estimated(women, "cohort")[0].query("case == 'age45' and measure == 'ppr'")
    assert found["estimate"].tolist() == pytest.approx(expected["estimate"], nan_ok=True)


def test_a_few_women_who_just_turned_45_give_no_completed_fertility(women):
    data = pd.concat([women.query("v012 < 45"), women.query("v012 == 45").head(3)])
    rows = estimated(data, "cohort")[0]
    assert rows["estimate"][rows["case"] == "age45"].isna().all()


def test_a_v201_that_is_blank_at_random_drops_no_childless_woman(women, tfr_of_women):
    assert tfr(women.assign(v201=women["v201"].mask(women.index % 9 == 0))) == tfr_of_women


def test_young_wives_with_a_blank_status_are_not_taken_for_single_women(women):
    wives = women.query("v502 > 0")
    marriage = wives[["v501", "v502", "v509", "v511"]].mask(wives["v012"] < 25, axis=0)
    assert facts_of(wives.assign(**marriage)).lacks_factors


def test_appended_surveys_with_no_identifiers_are_flagged_in_any_order(women):
    first = without(women, "caseid", "v000", "v002", "v003", "v021").assign(v024=1)
    first, second = first[::2], first[1::2]
    later = dated(second, 2).assign(v005=second["v005"] + 1)
    appended = pd.concat([first, second]), pd.concat([first, later]).sample(frac=1, random_state=1)
    assert all("pooled_surveys" in facts_of(data).flags for data in appended)
    one_survey = pd.concat([first, second]).sort_values(["v502", "v001"])
    assert "pooled_surveys" not in facts_of(one_survey).flags


def test_a_status_that_is_blank_for_just_the_childless_is_judged_by_the_ages(women, tfr_of_women):
    """As after merging marital status from a file of births."""
    merged = without(blank(women, women["v201"] == 0, *MARRIAGE), "v020")
    assert facts_of(merged[women["v502"] > 0]).lacks_factors
    assert tfr(merged) == tfr_of_women


def test_the_check_on_missing_v201_leaves_out_only_single_women_who_were_not_asked(women):
    not_asked = (women["v502"] == 0) & (women["v201"] == 0)
    for data, n in ((women, len(women)), (blank(women, not_asked, "v201"), (~not_asked).sum())):
        checks = data_quality(recode_from_frame(data, {}, {}, []), tidied(data)).set_index("check")
        assert checks.loc["Missing or non-numeric: v201", ["value", "n"]].tolist() == [0, n]
