"""Estimates from large SIMULATED surveys, against the truth of their populations."""

import numpy as np
import pytest
from support import pick

import parityflow
from parityflow.simulation.settings import Simulation
from parityflow.simulation.truth import true_fertility

PPR = (0.95, 0.85, 0.6, 0.45)
PLAIN = {"ppr": PPR, "women": 120_000, "clusters": 400, "states": 1, "differentials": False}
PLAIN |= dict.fromkeys(("decline", "age_effect", "son_preference", "cluster_variation"), 0)
TOTAL = {"by": ["total"], "calendar_by": []}


def truth(settings, basis, measure):
    table = true_fertility(Simulation(**settings))
    return table[(table["basis"] == basis) & (table["measure"] == measure)]["value"].to_numpy()


def within_sampling_error(found, expected):
    assert (np.abs(found["estimate"] - expected) < 3 * found["se"]).all(), (found, expected)


def test_the_truth_is_the_configured_progression_where_nothing_else_acts():
    ratios = truth(PLAIN | {"twin_rate": 0, "never_married": 0.1}, "completed", "ppr")
    # A few women reach 50 before their next birth.
    assert ratios[:4] == pytest.approx([0.9 * PPR[0], *PPR[1:]], abs=0.002)


@pytest.mark.parametrize("ever_married", [False, True])
def test_constant_fertility(ever_married):
    settings = PLAIN | {"ever_married": ever_married}
    methods = ["direct", "cohort", "period", "kaplan_meier"]
    rows = parityflow.estimate(
        parityflow.simulate(**settings), methods=methods, trend_windows=0, **TOTAL
    )
    ratios = truth(settings, "current", "ppr")
    within_sampling_error(pick(rows, "period", "ppr").iloc[:5], ratios[:5])
    within_sampling_error(pick(rows, "kaplan_meier", "ppr").iloc[1:4], ratios[1:4])
    within_sampling_error(pick(rows, "cohort", "ppr", "age45").iloc[:5], ratios[:5])
    within_sampling_error(pick(rows, "period", "tfr"), truth(settings, "current", "tfr"))
    within_sampling_error(pick(rows, "direct", "tfr"), truth(settings, "current", "direct_tfr"))


@pytest.mark.parametrize("decline", [0, 0.03])
def test_the_period_trend_is_flat_unless_fertility_falls(decline):
    data = parityflow.simulate(**PLAIN | {"age_effect": 1, "decline": decline})
    rows = parityflow.estimate(data, methods=["period"], **TOTAL)
    latest, earliest = (pick(rows, "period", "tfr", case) for case in ("years0-4", "years10-14"))
    z = (latest["estimate"] - earliest["estimate"]) / np.hypot(latest["se"], earliest["se"])
    assert z < -3 if decline else abs(z) < 3
    assert "before_age_35" in latest["flag"]


def test_the_default_population_with_all_its_features():
    settings = {"women": 100_000, "clusters": 1000}
    data = parityflow.simulate(**settings)
    rows = parityflow.estimate(data, methods=["direct", "cohort", "kaplan_meier"], **TOTAL)
    within_sampling_error(pick(rows, "direct", "tfr"), truth(settings, "current", "direct_tfr"))
    completed = pick(rows, "cohort", "ppr", "age45").iloc[:4]
    within_sampling_error(completed, truth(settings, "completed", "ppr")[:4])
    none, two = (pick(rows, "kaplan_meier", "ppr", f"sons{n}").loc[2] for n in (0, 2))
    assert none["estimate"] - two["estimate"] > 3 * np.hypot(none["se"], two["se"])
    assert data["v005"].nunique() > 900
    assert (data["b0_01"] > 0).any() and (data["b5_01"] == 0).any() and (data["v312"] == 6).any()
