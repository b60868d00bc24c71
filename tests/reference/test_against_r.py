"""Two SIMULATED surveys against R's survey and survival, whose answers are stored here."""

import hashlib

import pandas as pd
import pytest
from reference.surveys import HERE, SURVEYS, as_r_reads_it, draw

import parityflow

METHODS = ["direct", "cohort", "period", "kaplan_meier"]
SETTINGS = {
    "by": ["residence", "son_preference"],
    "methods": METHODS,
    "trend_windows": 0,
    "calendar_by": [],
}
KEYS = ["group", "method", "case", "measure", "parity"]


@pytest.fixture(scope="module", params=SURVEYS)
def survey(request):
    return request.param


@pytest.fixture(scope="module")
def women(survey):
    women = draw(survey)
    seen = pd.read_csv(HERE / "surveys.csv", index_col="survey").loc[survey, "md5"]
    digest = hashlib.md5(as_r_reads_it(women), usedforsecurity=False).hexdigest()
    assert digest == seen, "R saw another survey. Run: python tests/reference/surveys.py"
    return women


@pytest.fixture(scope="module", params=[None, "v022"], ids=["unstratified", "stratified"])
def strata(request):
    return request.param


@pytest.fixture(scope="module")
def estimates(women, strata):
    return parityflow.estimate(women, strata=strata, **SETTINGS)


def answers(name, survey, strata):
    rows = pd.read_csv(HERE / f"{name}.csv", dtype={"parity": "Int64"})
    return rows[(rows["survey"] == survey) & (rows["strata"] == (strata or "none"))]


def assert_same(found, expected, keys, figures, tolerance=1e-7):
    assert len(expected)
    found = expected[keys].merge(found.astype({"parity": "Int64"}), "left", validate="1:1")
    pd.testing.assert_frame_equal(
        found.set_index(keys)[figures], expected.set_index(keys)[figures], rtol=0, atol=tolerance
    )


@pytest.mark.parametrize("method", METHODS)
def test_estimates_and_jackknife_errors(survey, strata, estimates, method):
    expected = answers("estimates", survey, strata).query("method == @method")
    assert_same(estimates, expected, KEYS, ["estimate", "se"])


def test_wilson_intervals(survey, strata, estimates):
    expected = answers("estimates", survey, strata).dropna(subset="lower")
    assert_same(estimates, expected, KEYS, ["lower", "upper"])


def test_contrasts(survey, strata, women):
    found = parityflow.contrasts(women, strata=strata, contrast_methods=METHODS, **SETTINGS)
    # A subgroup's case sons0 has two references: another group, and its own case has_son.
    found = found[(found["group"] == "total") | (found["case"] == found["reference_case"])]
    assert_same(found, answers("contrasts", survey, strata), KEYS, ["difference", "se"])


def test_cox_models(survey, strata, women):
    found = parityflow.hazard_ratios(women, cox_parities=[0, 1, 2], strata=strata)
    expected = answers("hazard_ratios", survey, strata)
    assert_same(found, expected, ["parity", "level"], ["hazard_ratio", "se_log"], tolerance=1e-5)
