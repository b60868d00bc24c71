"""Birth histories that are short, cut or not asked."""

import numpy as np
import pandas as pd
import pytest
from support import pick
from survey.edits import estimated, facts_of, recent_births_only, without, without_births


def assert_only_recent_rates(rows, women):
    """The rates of the last three years are the whole file's, and nothing else is given."""
    whole = estimated(women)[0]
    recent = whole[~whole["measure"].isin(["past_asfr", "wanted_tfr"])]
    given = rows[rows["estimate"].notna() & ~rows["case"].str.startswith("years0-4")]
    pd.testing.assert_frame_equal(given.reset_index(drop=True), recent.reset_index(drop=True))


@pytest.mark.parametrize("dropped", [(), ("v201", "bord")])
def test_six_years_of_births_give_direct_alone(women, dropped):
    data = without(recent_births_only(women, 72), *dropped)
    rows, notes = estimated(data, "direct,cohort,period,kaplan_meier")
    assert_only_recent_rates(rows, women)
    assert "only 72 months" in notes and "whole birth histories" in notes


def test_a_window_longer_than_the_histories_is_withheld(women):
    rows, notes = estimated(recent_births_only(women, 48), direct_months=60)
    assert rows["estimate"].isna().all() and "60 months of births are needed" in notes


def test_a_cut_off_in_january_counts_from_the_first_interview(women):
    january = 1201
    data = without_births(women, lambda d, slot: d["b3" + slot] < january)
    assert facts_of(data).history_months == women["v008"].min() - january


def test_a_small_sample_shows_short_histories_by_v201(women):
    description = facts_of(recent_births_only(women, 60).sample(80, random_state=1))
    assert description.women == 80 and 50 < description.history_months <= 60


@pytest.mark.parametrize("dropped", [(), ("v201", "bord")])
def test_too_few_slots_leave_only_the_recent_births(women, dropped):
    data = without(women, *dropped).filter(regex=r"^(?!b.*_(0[6-9]|1.))")
    rows, notes = estimated(data, "direct,cohort")
    assert_only_recent_rates(rows, women)
    assert "stop at b3_05" in notes


def test_histories_without_their_dead_children_give_nothing(women):
    rows, notes = estimated(without_births(women, lambda d, slot: d["b5" + slot] == 0))
    assert rows["estimate"].isna().all() and "missing from the histories" in notes


@pytest.mark.parametrize("stated", [np.nan, 0, 3])
def test_older_women_who_were_not_asked_are_not_childless(women, stated):
    older = without_births(women.query("v012 >= 35").head(200), lambda d, _: d["v012"] > 0)
    older = older.assign(v011=older["v011"] - 180, v012=older["v012"] + 15, v201=stated)
    rows, notes = estimated(pd.concat([women, older]), "cohort")
    pd.testing.assert_frame_equal(rows, estimated(women, "cohort")[0])
    assert f"200 of {len(women) + 200:,} women, aged 50-64" in notes


def test_a_region_that_was_not_asked_is_left_out_whole(women):
    rows, notes = estimated(without_births(women, lambda d, _: d["v024"] == 5), "cohort")
    expected = estimated(women[women["v024"] != 5], "cohort")[0]
    assert rows["estimate"].tolist() == pytest.approx(expected["estimate"].tolist(), nan_ok=True)
    assert "in Uttarakhand" in notes


def test_scattered_mothers_without_histories_leave_no_p0(women):
    rows, _ = estimated(without_births(women, lambda d, _: d.index % 4 == 0), "direct,cohort")
    ratios = pick(rows, "cohort", "ppr", "age45")["estimate"]
    assert np.isnan(ratios[0]) and ratios[1] > 0.8 and "direct" not in set(rows["method"])


def test_a_blank_v201_is_childless_where_no_woman_has_zero(women):
    description = facts_of(women.assign(v201=women["v201"].replace(0, np.nan)))
    assert (description.women, description.notes) == (len(women), ())


@pytest.mark.parametrize("dropped", [(), ("v201", "bord")])
def test_short_histories_in_one_region_are_found(women, dropped):
    data = without_births(women, lambda d, s: (d["b3" + s] < d["v008"] - 60) & (d["v024"] == 5))
    rows, notes = estimated(without(data, *dropped), "direct,cohort")
    assert_only_recent_rates(rows, women)
    assert "in Uttarakhand reach back only" in notes


def test_without_v201_histories_that_were_not_asked_are_still_not_childless(women):
    asked = women["v001"] % 2 == 0
    data = without(without_births(women, lambda d, _: ~asked), "v201")
    rows, expected = (estimated(each, "direct,cohort")[0] for each in (data, women[asked]))
    assert rows["estimate"].tolist() == pytest.approx(expected["estimate"], nan_ok=True)
    scattered = without(without_births(women, lambda d, _: d.index % 2 == 0), "v201")
    rows, notes = estimated(scattered, "direct,cohort")
    assert rows.empty and "Keep v201" in notes
