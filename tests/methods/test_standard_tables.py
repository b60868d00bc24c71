"""Age cohorts, spacing and the further rates of `direct`, by hand and on SIMULATED surveys."""

import numpy as np
import pytest
from support import pick, survey, woman

import parityflow
from parityflow import ParityflowError


def estimate(data, *methods, **settings):
    return parityflow.estimate(data, methods=list(methods), by=["total"], **settings)


def test_a_cohort_by_hand():
    # First births at completed ages 20, 20 and 22.
    data = survey(woman(40, [240, 200]), woman(41, [250]), woman(42, [230, 9, 9]), woman(43))
    rows = estimate(data, "age_cohorts", sample="subset")

    def values(measure):
        return pick(rows, "age_cohorts", measure, "age40-44")["estimate"]

    assert values("ppr")[:4].tolist() == pytest.approx([3 / 4, 2 / 3, 1 / 2, 0])
    assert values("parity_share")[:5].tolist() == [1 / 4, 1 / 4, 1 / 4, 1 / 4, 0]
    assert values("mean_parity") == 6 / 4
    assert values("median_age_first_birth") == 20 + (0.5 - 0) / (0.5 - 0)


def test_a_young_cohort_is_flagged_and_has_no_median_above_its_youngest_age():
    rows = estimate(survey(woman(23, [10]), woman(24, [12])), "age_cohorts", sample="subset")
    assert "incomplete_fertility" in pick(rows, "age_cohorts", "mean_parity", "age20-24")["flag"]
    median = pick(rows, "age_cohorts", "median_age_first_birth", "age20-24")
    assert np.isnan(median["estimate"]) and "median_not_reached" in median["flag"]


def test_a_sample_that_stops_at_44(simulated):
    methods = "age_cohorts", "direct"
    whole, rows = (estimate(d, *methods) for d in (simulated, simulated.query("v012 < 45")))
    means = [pick(each, "age_cohorts", "mean_parity", "age40-44") for each in (whole, rows)]
    assert means[0]["estimate"] == pytest.approx(means[1]["estimate"])
    uncovered = pick(rows, "age_cohorts", "mean_parity", "age40-49")
    assert np.isnan(uncovered["estimate"]) and "ages_not_sampled" in uncovered["flag"]
    tfr, rates = pick(rows, "direct", "tfr"), rows.query("measure == 'asfr'")["estimate"]
    assert tfr["estimate"] == pytest.approx(5 * rates[:6].sum()) and "tfr_15_44" in tfr["flag"]
    assert "truncated" in pick(rows, "direct", "past_asfr", "years0-4_age40-44")["flag"]


def test_exact_all_women_factors_give_the_figures_of_all_women(simulated):
    """Each factor is exact for one month of birth, so nothing is left to chance."""
    everyone = simulated.assign(v011=simulated["v011"] // 24 * 24, v008=simulated["v008"].max())
    everyone = everyone.assign(v012=(everyone["v008"] - everyone["v011"]) // 12).query("v012 < 50")
    wife_weight = everyone["v005"].astype(float) * (everyone["v501"] > 0)
    by_birth = everyone.assign(wives=wife_weight, v005=everyone["v005"].astype(float)).groupby(
        "v011"
    )
    factor = 100 * by_birth["v005"].transform("sum") / by_birth["wives"].transform("sum")
    everyone = everyone[np.isfinite(factor)].assign(v613=2)
    wives = everyone.assign(awfactt=factor, v020=1).query("v501 > 0")

    keys = {"direct_years": [[2003, 2004]]}
    methods = "direct", "age_cohorts", "spacing"
    expected = estimate(everyone, *methods, sample="all_women", **keys)
    found = estimate(wives, *methods, sample="ever_married", **keys)
    assert {"gfr", "wanted_tfr", "past_asfr", "mean_parity", "median_age_first_birth"} <= set(
        found.dropna(subset="estimate")["measure"]
    )
    np.testing.assert_allclose(found["estimate"], expected["estimate"], rtol=1e-6, atol=1e-9)


def test_spacing_by_hand():
    data = survey(
        woman(30, [80, 59]),  # 21 months
        woman(30, [100, 60]),  # ended too long ago
        woman(30, [30, 0, 0]),  # twins in the month of the interview, each with 30 months
        woman(30, [10, 10]),  # a first delivery
        woman(30, [90, 90, 20]),  # a third birth, after 70 months
    )
    rows = estimate(data, "spacing", sample="subset")
    median = pick(rows, "spacing", "median_interval")
    assert median[["estimate", "n"]].tolist() == [30 + (0.5 - 0.25) / (0.75 - 0.25), 4]
    assert pick(rows, "spacing", "share_24_35")["estimate"] == 2 / 4
    assert pick(rows, "spacing", "share_60_up", "order3")[["estimate", "n"]].tolist() == [1, 1]


def test_spacing_uses_the_months_that_dhs_counted_in_days():
    in_days = {"b19_01": 59, "b19_02": 83, "b11_01": 23}
    rows = estimate(survey(woman(30, [84, 60], **in_days)), "spacing", sample="subset")
    assert pick(rows, "spacing", "share_18_23")[["estimate", "n"]].tolist() == [1, 1]


def test_spacing_uses_the_dates_where_those_months_hold_a_missing_code():
    data = survey(woman(30, [80, 50], b19_01=998, b11_01=999))
    rows = estimate(data, "spacing", sample="subset")
    assert pick(rows, "spacing", "share_24_35")[["estimate", "n"]].tolist() == [1, 1]


@pytest.mark.parametrize(
    ("variables", "wanted"),
    [
        ({"v613": 2}, 1),
        ({"v613": 1}, 0),
        ({"v613": 96}, 1),
        ({"v613": 1, "b5_02": 0, "b6_02": 203, "b7_02": 3}, 1),
        # Her first child was 28 months old at the conception, and "2 years" stands for 30 months.
        ({"v613": 1, "b5_02": 0, "b6_02": 302, "b7_02": 24}, 0),
        ({"v613": 1, "b5_02": 0, "b6_02": 224, "b7_02": 24}, 1),
    ],
)
def test_which_births_are_wanted(variables, wanted):
    mother = woman(29, [47, 10], **{"b5_01": 1, "b5_02": 1} | variables)
    others = [woman(age) for age in (19, 24, 34, 39, 44, 49)]
    rows = estimate(survey(mother, *others), "direct", sample="subset")
    # She lived three years at ages 25-29.
    assert pick(rows, "direct", "wanted_tfr")["estimate"] == pytest.approx(wanted * 5 / 3)


def test_the_general_fertility_rate_counts_births_at_any_age():
    data = survey(woman(16, [20]), woman(30, [5]), woman(49, [5]))
    rows = estimate(data, "direct", sample="subset")
    assert pick(rows, "direct", "gfr")["estimate"] == pytest.approx(1000 * 3 / (1 + 3))


def test_calendar_years_equal_the_window_of_the_same_months(simulated):
    january_2006 = 12 * 106 + 1
    later = simulated.query("v008 >= @january_2006")
    keys = {"direct_years": [[2003, 2005], [1985, 1987], [2005, 2006]]}
    rows = estimate(later, "direct", **keys)

    born, slots = later["v011"].to_numpy(), later.filter(regex="^b3_").to_numpy(float, na_value=0)
    weight, months = later["v005"].to_numpy(float), np.arange(january_2006 - 36, january_2006)
    tfr = 0
    for age_group in range(3, 10):
        births = np.isin(slots, months) & ((slots - born[:, None]) // 60 == age_group)
        exposure = (months - born[:, None]) // 60 == age_group
        tfr += 5 * (weight @ births.sum(axis=1)) / (weight @ exposure.sum(axis=1) / 12)
    assert pick(rows, "direct", "tfr", "calendar2003-2005")["estimate"] == pytest.approx(tfr)

    too_early = pick(rows, "direct", "tfr", "calendar1985-1987")
    assert np.isnan(too_early["estimate"]) and "age_group_unobserved" in too_early["flag"]
    assert "years_not_ended" in pick(rows, "direct", "tfr", "calendar2005-2006")["flag"]


def test_calendar_years_have_no_tfr_without_the_women_who_were_then_teenagers(simulated):
    keys = {"direct_years": [[2003, 2004]]}
    rows = estimate(simulated.query("v012 >= 20"), "direct", **keys)
    tfr = pick(rows, "direct", "tfr", "calendar2003-2004")
    assert np.isnan(tfr["estimate"]) and "age_group_truncated" in tfr["flag"]


@pytest.mark.parametrize("years", [[2011, 2013], [[2013, 2011]], [[2011]]])
def test_a_bad_span_of_years_is_refused(simulated, years):
    with pytest.raises(ParityflowError, match="direct_years"):
        estimate(simulated, "direct", direct_years=years)
