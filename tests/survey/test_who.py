"""Who is in a file, and what is withheld because of it."""

import numpy as np
import pandas as pd
import pytest
from support import pick
from survey.edits import estimated, facts_of, given, without, without_births

from parityflow import ParityflowError

FACTORS = ["awfactt", "awfactu", "awfactr", "awfacte"]


@pytest.mark.parametrize(
    ("kept", "who"),
    [
        ("v502 > 0", "ever-married women"),
        ("v502 == 1", "currently married women"),
        ("v502 != 2", "not widowed or divorced"),
        ("v502 == 0", "not in a union"),
        ("v511 < 18", "married young"),
        ("v201 > 0", "mothers"),
        ("v201 >= 2", "mothers of 2 or more"),
        ("v201 <= 3", "few children"),
        ("v222 < 60", "chosen for a recent birth"),
        ("v222 < 12", "chosen for a recent birth"),
        ("v222 < 60 or v201 == 0", "chosen for a recent birth"),
        ("v222 >= 60", "no recent birth"),
        ("v312 == 0", "use no contraception"),
        ("v312 > 0", "use contraception"),
        ("v012 <= 44", "aged 15-44"),
        ("20 <= v012 <= 39", "aged 20-39"),
    ],
)
def test_a_selection_is_named(women, kept, who):
    description = facts_of(women.query(kept))
    assert who in description.who
    assert any(who in note for note in description.notes)


@pytest.mark.parametrize("sample", ["women", "wives"])
def test_no_wolf_is_cried_at_a_part_of_a_whole_sample(request, sample):
    data = request.getfixturevalue(sample)
    parts = [data.sample(n, random_state=n) for n in (20, 100, 150, 400)]
    parts += [data.query(kept) for kept in ("v025 == 1", "v024 == v024.min()", "v106 == 3")]
    for part in parts:
        description = facts_of(part)
        assert not description.notes and not description.flags
        assert description.counts_all_women and description.ever_married == (sample == "wives")
        assert (description.youngest_age, description.oldest_age, description.history_months) == (
            15,
            49,
            None,
        )


@pytest.mark.parametrize("dropped", [("v501", "v502"), ("v501", "v502", "v509", "v511")])
def test_wives_are_known_without_their_marital_status(women, dropped):
    assert facts_of(without(women.query("v502 > 0"), "v020", *dropped)).lacks_factors
    assert not facts_of(without(women, "v020", *dropped)).ever_married


def test_single_women_outweigh_v020(women):
    assert not facts_of(women.assign(v020=1)).ever_married


def test_the_married_give_no_figure_for_all_women_even_with_factors(women, wives):
    for data in (women.assign(awfactt=100), wives):
        rows, notes = estimated(data.query("v502 == 1"), "direct,cohort,kaplan_meier,period")
        assert rows["estimate"][rows["measure"] == "tfr"].isna().all()
        assert given(rows, "period", "ppr")["parity"].min() == 1
        assert rows["flag"].str.contains("selected_women").all()
        assert "sample: subset" in notes


@pytest.mark.parametrize("lowest", [1, 2])
def test_mothers_keep_the_ratios_from_their_parity_on(women, lowest):
    methods = ["direct", "cohort", "kaplan_meier"]
    rows, whole = (estimated(d, methods)[0] for d in (women[women["v201"] >= lowest], women))
    assert rows["estimate"][rows["measure"].isin(["tfr", "tmfr"])].isna().all()
    for method, case in (("cohort", "age45"), ("kaplan_meier", "all")):
        found, expected = (pick(each, method, "ppr", case)["estimate"] for each in (rows, whole))
        assert found[:lowest].isna().all()
        assert found[lowest:5].tolist() == pytest.approx(expected[lowest:5].tolist())


def test_recent_mothers_give_nothing(women):
    rows, notes = estimated(women.query("v222 < 60"), "direct,cohort,period,kaplan_meier")
    assert rows["estimate"].isna().all() and "recent birth" in notes


def test_a_sample_that_stops_at_44_keeps_its_tfr(women):
    rows, whole = (estimated(data)[0] for data in (women.query("v012 <= 44"), women))
    rates = given(rows, "direct", "asfr")["estimate"]
    tfr = pick(rows, "direct", "tfr")
    assert len(rates) == 6 and tfr["estimate"] == pytest.approx(5 * rates.sum())
    assert tfr["estimate"] == pytest.approx(pick(whole, "direct", "tfr")["estimate"], abs=0.05)
    assert "limited_ages" in tfr["flag"]


def test_older_women_alone_give_their_own_rates_and_completed_fertility(women):
    methods = "direct,cohort,period,truncated,schedule_empirical"
    rows, whole = (estimated(data, methods)[0] for data in (women.query("v012 >= 22"), women))
    totals = rows[rows["measure"] == "tfr"].dropna(subset="estimate")
    assert not {"all", "period", "recent_births"} & set(totals["case"])
    assert given(rows, "direct", "asfr")["case"].min() == "age25-29"
    for keys in (("cohort", "tfr", "age45"), ("direct", "asfr", "age25-29")):
        assert pick(rows, *keys)["estimate"] == pytest.approx(pick(whole, *keys)["estimate"])


def test_a_case_is_judged_by_its_conditions_and_not_by_its_name(women):
    cases = {
        "last_year": {"months_since_birth": {"min": 1, "max": 12}},
        "recent_births": {"age": {"min": 40}},
        "age45": {"age": {"min": 20}},
    }
    older = women.query("v012 >= 25")
    rows, whole = (estimated(data, "cohort", cases=cases)[0] for data in (older, women))
    withheld = pick(rows, "cohort", "ppr", "last_year")
    assert withheld["estimate"].isna().all() and "limited_ages" in withheld["flag"][1]
    assert "limited_ages" in pick(rows, "cohort", "tfr", "age45")["flag"]
    found, expected = (pick(each, "cohort", "tfr", "recent_births") for each in (rows, whole))
    assert found["estimate"] == pytest.approx(expected["estimate"])
    assert "limited_ages" not in found["flag"]


def test_a_subset_gets_every_figure_of_its_own_women(wives):
    mothers = wives.query("v201 > 0")
    rows, notes = estimated(mothers, "direct,cohort,period", sample="subset")
    oldest = mothers[mothers["v012"] >= 45]
    mean = np.average(oldest["v201"], weights=oldest["v005"])
    assert pick(rows, "cohort", "tfr", "age45")["estimate"] == pytest.approx(mean)
    assert len(given(rows, "direct", "tfr")) and len(given(rows, "period", "tfr"))
    assert rows["flag"].str.contains("subset").all()
    assert f"{len(mothers):,} ever-married mothers" in notes


@pytest.mark.parametrize("blank", [np.nan, 0, 100])
def test_blank_factors_withhold_only_the_groups_that_they_touch(wives, blank):
    in_kerala = wives["v024"] == 11
    data = wives.assign(**{name: wives[name].mask(in_kerala, blank) for name in FACTORS})
    (rows, notes), (whole, _) = (estimated(each, by="region") for each in (data, wives))
    for group in ("total", "Kerala"):
        tfr = pick(rows, "direct", "tfr", group=group)
        assert np.isnan(tfr["estimate"]) and "no_all_women_factors" in tfr["flag"]
    other = [pick(each, "direct", "tfr", group="Maharashtra") for each in (rows, whole)]
    pd.testing.assert_series_equal(*other)
    assert "in Kerala" in notes


def test_a_survey_may_hold_all_women_in_one_region_and_wives_in_the_others(wives):
    single = without_births(wives.query("v024 == 11 and v012 < 25"), lambda d, _: d["v012"] > 0)
    single = single.assign(
        caseid=single["caseid"] + "a", v201=0, v501=0, v502=0, v509=np.nan, v511=np.nan
    )
    data = pd.concat([wives, single.dropna(axis=1, how="all")], ignore_index=True)
    data.loc[data["v024"] == 11, FACTORS] = np.nan
    rows = estimated(data, by="region")[0]
    for group, part in (
        ("Kerala", data.query("v024 == 11")),
        ("Maharashtra", wives.query("v024 == 13")),
    ):
        alone = pick(estimated(part)[0], "direct", "tfr")["estimate"]
        assert pick(rows, "direct", "tfr", group=group)["estimate"] == pytest.approx(alone)


def test_a_blank_factor_means_100_where_all_her_peers_have_married(wives):
    blanked = wives.assign(**wives[FACTORS].replace(100, np.nan))
    pd.testing.assert_frame_equal(estimated(blanked)[0], estimated(wives)[0])


@pytest.mark.parametrize(
    ("kept", "by", "group"),
    [("v025 == 1", "residence", "urban"), ("v024 == 11", "region", "Kerala")],
)
def test_wives_cut_down_to_one_group_keep_that_groups_factors(wives, kept, by, group):
    alone = pick(estimated(wives.query(kept))[0], "direct", "tfr")
    among_all = pick(estimated(wives, by=by)[0], "direct", "tfr", group=group)
    assert alone["estimate"] == pytest.approx(among_all["estimate"])
    assert alone["flag"] == among_all["flag"]


def test_divided_factors_are_refused_by_value_and_row(wives):
    row = (wives["awfactt"] > 100).argmax()
    with pytest.raises(ParityflowError, match=f"is {wives['awfactt'][row] / 100} in row {row + 1}"):
        facts_of(without(wives, "v020").assign(awfactt=wives["awfactt"] / 100))


@pytest.mark.parametrize("elsewhere", [0, np.nan])
def test_a_region_with_no_weight_is_named_with_the_remedy(women, elsewhere):
    there = women["v024"] == 5
    data = women.assign(
        v005=women["v005"].mask(there, 0), sv005=women["v005"].where(there, elsewhere)
    )
    rows, notes = estimated(data, by="region")
    assert "zero_weights" in pick(rows, "direct", "tfr", group="Uttarakhand")["flag"]
    assert "Uttarakhand" in notes and "columns: {v005: sv005}" in notes
    remedied, whole = estimated(data, columns={"v005": "sv005"})[0], estimated(women[there])[0]
    assert remedied["estimate"].tolist() == pytest.approx(whole["estimate"].tolist())


def test_a_gap_in_the_middle_ages_withholds_what_spans_it(women):
    methods = "direct,cohort,period,age_parity,truncated"
    gapped = women.query("v012 < 25 or v012 > 34")
    (rows, notes), (whole, _) = (estimated(data, methods) for data in (gapped, women))
    assert "aged 15-24, 35-49" in notes
    totals = rows[rows["measure"] == "tfr"].dropna(subset="estimate")
    assert set(totals["method"]) == {"cohort"} and "recent_births" not in set(totals["case"])
    assert not {"age25-29", "age30-34"} & set(given(rows, "direct", "asfr")["case"])
    for keys in (("cohort", "tfr", "age45"), ("direct", "asfr", "age35-39")):
        assert pick(rows, *keys)["estimate"] == pytest.approx(pick(whole, *keys)["estimate"])


@pytest.fixture(scope="module")
def by_region(women):
    return estimated(women, "direct,period", "region", trend_windows=0)[0]


@pytest.mark.parametrize("kept", ["v502 > 0", "v201 > 0", "v201 >= 2", "v222 < 60", "v012 < 35"])
def test_a_selection_in_one_region_withholds_only_the_groups_that_it_touches(
    women, by_region, kept
):
    data = women.query(f"v024 != 27 or {kept}")
    rows, notes = estimated(data, "direct,period", "region", trend_windows=0)
    assert "In Maharashtra, the file holds only" in notes
    touched = rows["group"].isin(["total", "Maharashtra"])
    assert rows["estimate"][touched & (rows["measure"] == "tfr")].isna().all()
    assert rows["flag"][touched].str.contains("selected_women").all()
    others = by_region[~by_region["group"].isin(["total", "Maharashtra"])]
    assert rows["flag"][~touched].tolist() == others["flag"].tolist()
    assert rows["estimate"][~touched].tolist() == pytest.approx(others["estimate"], nan_ok=True)


def test_a_small_file_of_wives_or_of_mothers_of_two_is_known(women):
    assert facts_of(women.query("v502 == 1").sample(150, random_state=1)).lacks_factors
    assert facts_of(women.query("v201 >= 2").sample(200, random_state=1)).lowest_parity == 2


def test_a_weight_of_zero_selects_like_dropping(women):
    description = facts_of(women.assign(v005=women["v005"].mask(women["v201"] == 0, 0)))
    assert description.selections == ("mothers",)


def test_women_chosen_by_their_children_are_known(women):
    has_son = (women.filter(regex="^b4_") == 1).any(axis=1)
    rows, notes = estimated(women[has_son], "sex_ratio,period")
    assert rows.empty and "children's sex" in notes
    lost_one = (women.filter(regex="^b5_") == 0).any(axis=1)
    assert facts_of(women[~lost_one]).selections == ("no_child_died",)
    assert facts_of(women.query("v201 > 0 or v012 < 20")).lacks_childless_share


def test_marital_status_recoded_to_married_or_not_keeps_the_widows(women):
    recoded = without(women, "v501").assign(v502=(women["v502"] == 1).astype(int))
    (rows, notes), (whole, _) = (estimated(data, "kaplan_meier") for data in (recoded, women))
    pd.testing.assert_frame_equal(rows, whole)
    assert notes == ""


def test_each_reason_to_leave_methods_out_is_said_once(women):
    methods = "direct,age_parity,schedule_wald,singh,blacker,fay_herriot"
    notes = estimated(women.query("v502 == 1"), methods)[1]
    assert "direct, age_parity, schedule_wald are left out" in notes
    assert "blacker, singh are left out" in notes and "set `districts`" in notes
