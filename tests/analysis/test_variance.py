import numpy as np
import pandas as pd
import pytest
from support import pick, survey, woman

import parityflow
from parityflow.analysis.whole import analyse
from parityflow.config.settings import Settings
from parityflow.methods import ON_TOTALS
from parityflow.survey.records.recode import recode_from_frame

LINEARISED = ("schedule_wald", "schedule_pk1", "mrbi", "adjusted")
CLOSED_FORM = [m for m in ON_TOTALS if m not in LINEARISED]
FIXED = {"growth_rate": 0.02, "grr": 1.4, "infant_survival": 0.9}
FIXED |= {"trend_windows": 1}  # which also leaves only four calendar years


@pytest.mark.parametrize("ever_married", [False, True])
def test_every_error_is_that_of_running_again_without_each_cluster(ever_married):
    data = parityflow.simulate(women=1200, clusters=8, states=1, ever_married=ever_married)

    def estimates(women):
        rows = parityflow.estimate(women, by=["total"], methods=CLOSED_FORM, **FIXED)
        return rows.fillna({"parity": -1}).set_index(["method", "case", "measure", "parity"])

    whole = estimates(data)
    # Brass and Juárez stop at a small sample, which a replicate takes from the whole group.
    whole = whole[whole["se"].notna() & ~whole["flag"].str.contains("small_sample")]
    left = [estimates(data[data["v001"] != j])["estimate"] for j in data["v001"].unique()]
    squares = sum((each.reindex(whole.index) - whole["estimate"]) ** 2 for each in left)
    assert set(squares.dropna().index.get_level_values("method")) == set(CLOSED_FORM)
    assert squares.notna().mean() > 0.98
    expected = np.sqrt(7 / 8 * squares.dropna())
    np.testing.assert_allclose(whole["se"][expected.index], expected, atol=1e-8)


@pytest.fixture(scope="module")
def large():
    """2,500 clusters, in strata of many sizes that differ in fertility."""
    data = parityflow.simulate(women=40_000, clusters=2500)
    cluster = data.groupby(["v022", "v001"]).ngroup()
    return data.assign(v022=1000 * data["v022"] + cluster // (2 + data["v022"] % 5 * 6))


@pytest.mark.parametrize("strata", [None, "v022"])
def test_the_grouped_jackknife_agrees_with_delete_one(large, strata):
    methods = ["direct", "cohort", "singh", "kaplan_meier", "period", "schedule_empirical"]
    keys = {"by": ["residence"], "methods": methods, "calendar_by": [], "strata": strata}
    recode = recode_from_frame(large, {}, {}, ["v022"])
    both = [analyse(recode, Settings(**keys, jackknife_replicates=most)) for most in (1000, 2500)]
    grouped, exact = (
        each.contrasts.query("flag.str.count('small_sample|thin') == 0") for each in both
    )
    assert (grouped["se"] / exact["se"]).mean() == pytest.approx(1, abs=0.022)

    grouped, exact = (each.estimates.query("by == 'total'") for each in both)
    marked = grouped["flag"].str.contains("grouped_jackknife")
    assert set(grouped["method"][marked]) == set(methods[2:])
    np.testing.assert_array_equal(grouped["se"][~marked], exact["se"][~marked])
    ratio = (grouped["se"] / exact["se"])[marked & (exact["n"] >= 50)]
    # A standard error from 1,000 replicates is itself uncertain by 1 / √2000, or 2.2%.
    assert ratio.mean() == pytest.approx(1, abs=0.022)
    assert ratio.between(1 - 4 * 0.022, 1 + 4 * 0.022).all()


def test_jackknife_by_hand():
    data = survey(woman(46, [300, 200]), woman(47, [300]), woman(48, [300]), woman(49))
    ratios = pick(parityflow.estimate(data, methods=["cohort"]), "cohort", "ppr", "age45")
    # P0 is 3/4, and 2/3, 2/3, 2/3 or 1 with one woman left out.
    assert ratios.loc[0, "se"] == pytest.approx(np.sqrt(3 / 4 * (3 / 144 + 1 / 16)))
    # Wilson's interval, with m = (3/16) / (1/16) = 3 and t = 3.182446 on 3 degrees of freedom.
    assert ratios.loc[0, ["lower", "upper"]].tolist() == pytest.approx([0.13069, 0.98357], abs=1e-5)
    assert np.isnan(ratios.loc[2, "se"])
    assert "undefined_replicate" in ratios.loc[2, "flag"]
    assert np.isnan(ratios.loc[3, "estimate"])
    assert "nobody_at_risk" in ratios.loc[3, "flag"]


@pytest.mark.parametrize("strata", [None, "residence"])
def test_the_order_of_the_rows_changes_no_digit(simulated, strata):
    keys = {"by": ["residence"], "methods": ["period", "kaplan_meier"], "strata": strata}
    shuffled = simulated.sample(frac=1, random_state=1)
    found, expected = (parityflow.estimate(data, **keys) for data in (shuffled, simulated))
    pd.testing.assert_frame_equal(found, expected, check_exact=True)
