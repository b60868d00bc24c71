"""The interval methods, by hand and against lifelines."""

import numpy as np
import pandas as pd
import pytest
from support import INTERVIEW, pick, survey, woman

import parityflow
from parityflow.methods.moments import ippr_from_ppr, ppr_from_ippr


def estimate(data, method, **settings):
    return parityflow.estimate(data, by=["total"], methods=[method], **settings)


def from_birth(data, order):
    """Each interval from a birth, straight from the wide file."""
    dates = np.sort(data.filter(regex="^b3_").to_numpy(float), axis=1)
    start, end = dates[:, order - 1], dates[:, order]
    frame = data.assign(start=start, closed=np.isfinite(end), end=np.fmin(end, data["v008"]))
    return frame.assign(months=frame["end"] - start).dropna(subset="start")


def lifelines_progression(intervals, month):
    from lifelines import KaplanMeierFitter

    fit = KaplanMeierFitter().fit(
        intervals["months"], intervals["closed"], weights=intervals["v005"]
    )
    return 1 - fit.predict(month)


@pytest.mark.parametrize("order", [1, 2, 4])
def test_kaplan_meier_is_lifelines(simulated, order):
    rows = estimate(simulated, "kaplan_meier")
    for measure, month in {"ppr": 120, "quintum": 60}.items():
        expected = lifelines_progression(from_birth(simulated, order), month)
        assert pick(rows, "kaplan_meier", measure)["estimate"][order] == pytest.approx(expected)


def test_progression_by_sons_is_lifelines_on_those_mothers(simulated):
    intervals, rows = from_birth(simulated, 2), estimate(simulated, "kaplan_meier")
    early = intervals.filter(regex="^bord_").to_numpy() <= 2
    sons = ((intervals.filter(regex="^b4_").to_numpy() == 1) & early).sum(axis=1)
    for count in range(3):
        found = pick(rows, "kaplan_meier", "ppr", f"sons{count}")["estimate"][2]
        assert found == pytest.approx(lifelines_progression(intervals[sons == count], 120))


def test_brass_juarez_follows_lifelines_on_cut_histories(simulated):
    intervals, rows = from_birth(simulated, 1), estimate(simulated, "brass_juarez")
    oldest, younger = (intervals[intervals["v012"] // 5 * 5 == age] for age in (45, 40))
    cut = oldest["v008"] - 60
    earlier = oldest.assign(
        months=np.fmin(oldest["end"], cut) - oldest["start"],
        closed=oldest["closed"] & (oldest["end"] <= cut),
    )[oldest["start"] <= cut]
    own, next_own, then = (lifelines_progression(each, 60) for each in (oldest, younger, earlier))
    for case, expected in {"age45-49": own, "age40-44": own * next_own / then}.items():
        assert pick(rows, "brass_juarez", "quintum", case)["estimate"][1] == pytest.approx(expected)


def test_spacing_is_interpolated_within_the_month():
    data = survey(*(woman(40, [200, 200 - gap]) for gap in (20, 30, 30, 50)), woman(40, [200]))
    rows = estimate(data, "kaplan_meier")
    assert pick(rows, "kaplan_meier", "ppr")["estimate"][1] == pytest.approx(0.8)
    assert pick(rows, "kaplan_meier", "median")["estimate"][1] == pytest.approx(30)
    assert "thin_tail" in pick(rows, "kaplan_meier", "ppr")["flag"][1]


@pytest.mark.parametrize("method", ["period", "kaplan_meier", "life_table"])
@pytest.mark.parametrize("watched_longer", [0, 1])
def test_a_ratio_that_the_last_woman_takes_to_one_is_flagged(method, watched_longer):
    # Twelve mothers are watched for only a year. Another has a second birth after 30 months.
    women = [*[woman(25, [12])] * 12, woman(25, [50, 20]), *[woman(25, [50])] * watched_longer]
    found = pick(estimate(survey(*women), method), method, "ppr").loc[1]
    assert found["estimate"] == pytest.approx(1 / (1 + watched_longer))
    assert "thin_tail" in found["flag"]
    assert ("taken_to_one" in found["flag"]) == (not watched_longer)


def test_period_counts_only_the_window_and_enters_women_late():
    data = survey(
        woman(35, [80, 50]),  # enters at 20 months, and gives birth at 30
        woman(35, [70]),  # at risk from 10 to 69
        woman(35, [100]),  # enters at 40, after that birth
        woman(35, [150, 120]),  # closed before the window
        woman(35, [25, 0]),  # the interview month does not count
    )
    ratio = pick(estimate(data, "period"), "period", "ppr").loc[1]
    assert (ratio["estimate"], ratio["n"]) == (pytest.approx(0.5), 4)


def test_twins_are_births_or_one_delivery():
    data = survey(woman(46, [200, 200]), woman(46, [200]))
    for twins, expected in {"births": 0.5, "deliveries": 0}.items():
        rows = estimate(data, "cohort", twins=twins)
        assert pick(rows, "cohort", "ppr", "age45")["estimate"][1] == expected


def test_the_first_interval_leaves_out_births_before_the_union():
    wed = {"v509": INTERVIEW - 240, "v501": 1}
    single = {"v509": np.nan, "v501": 0}
    data = survey(
        woman(46, [220], **wed), woman(46, **wed), woman(46, [260], **wed), woman(46, **single)
    )
    rows = estimate(data, "kaplan_meier")
    assert pick(rows, "kaplan_meier", "ppr").loc[0, ["estimate", "n"]].tolist() == [0.5, 2]
    assert pick(rows, "kaplan_meier", "tfr")["estimate"] == pytest.approx(0.5 * 3 / 4)


def test_ppr_and_ippr_convert_each_way():
    # Narayan & Pandey's equation 3, for their parity 2: 0.70 × 35.4 / (0.70 × 35.4 + 0.30 × 120).
    assert ippr_from_ppr(0.70, 35.4, 120) == pytest.approx(0.41, abs=0.005)
    assert ppr_from_ippr(24.78 / 60.78, 35.4, 120) == pytest.approx(0.70)


def test_a_cox_level_with_no_births_is_reported_and_the_rest_fitted(simulated):
    childless = simulated["v201"] == 0
    data = simulated.assign(v106=np.where(childless & (simulated["v106"] == 0), 3, 0))
    first = parityflow.hazard_ratios(data, cox_parities=[0]).set_index("level")
    assert "no_births" in first.loc["higher", "flag"]
    assert np.isnan(first.loc["higher", "hazard_ratio"])
    assert first.loc["urban", "se_log"] > 0


def test_a_cox_fit_that_cannot_converge_is_reported():
    # Every urban mother gives birth before any rural one, so the ratio is infinite.
    urban = [woman(40, [200, 190 - i], v025=1) for i in range(20)]
    rural = [woman(40, [200, 150 - i], v025=2) for i in range(20)]
    rows = parityflow.hazard_ratios(survey(*urban, *rural), cox_parities=[1]).set_index("level")
    assert "no_convergence" in rows.loc["urban", "flag"]
    assert np.isnan(rows.loc["urban", "hazard_ratio"])


def test_cox_for_a_group_is_cox_on_its_women(simulated):
    keys = {"covariates": {"wealth": "linear", "v130": None}, "cox_parities": [1]}
    by_group = parityflow.hazard_ratios(simulated, cox_by=["residence"], **keys)
    alone = parityflow.hazard_ratios(simulated[simulated["v025"] == 2], **keys)
    figures = ["hazard_ratio", "se_log", "n"]
    rural = by_group[by_group["group"] == "rural"].reset_index(drop=True)
    assert alone["se_log"].notna().sum() >= 2
    pd.testing.assert_frame_equal(rural[figures], alone[figures])


def test_mrbi_takes_the_women_and_intervals_that_it_says():
    def wife(years_married, *months_after_union, at=16, unions=1):
        since = 12 * years_married
        births = [since - month for month in months_after_union]
        return woman(at + years_married, births, v509=INTERVIEW - since, v501=1, v503=unions)

    kept = [wife(12), wife(12, 30), wife(10, 20, 20, 50), wife(14, 20, 70, 130)]
    dropped = [wife(9), wife(15), wife(12, at=19), wife(12, unions=2), wife(12, 20, 30)]
    rows = estimate(survey(*kept, *dropped), "mrbi")
    assert set(rows["n"]) == {4}
    assert rows["flag"].str.contains("too_few_women").all()
