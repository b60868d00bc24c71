"""DHS's model survey against DHS's report, and against R's DHS.rates, survey and survival."""

import pandas as pd
import pytest
from support import pick

import parityflow

CONSTANTS = {"growth_rate": 0.025, "grr": 2.3, "infant_survival": 0.92}


@pytest.fixture(scope="module")
def model(shared):
    return shared / "data/dhs/ZZIR62DT.ZIP"


@pytest.fixture(scope="module")
def rows(model):
    return parityflow.estimate(model, by=["residence", "region", "son_preference"], **CONSTANTS)


def reference(shared, name):
    return pd.read_csv(shared / f"reference/{name}.csv")


def direct_tfrs(rows):
    return rows[(rows["method"] == "direct") & (rows["measure"] == "tfr")]


def test_dhs_report(shared, rows):
    published = reference(shared, "model_survey_published")
    totals = published[published["se"].notna()]
    ours = direct_tfrs(rows).head(7)
    assert ours["group"].str.lower().tolist() == totals["group"].str.lower().tolist()
    assert ours["estimate"].to_numpy() == pytest.approx(totals["value"], abs=0.0005)
    assert ours["se"].to_numpy() == pytest.approx(totals["se"], abs=0.0005)
    rates = published[published["indicator"] == "asfr_per_1000"]
    assert len(rates) == 21
    for rate in rates.itertuples():
        found = pick(rows, "direct", "asfr", f"age{rate.age}", rate.group.lower())
        assert 1000 * found["estimate"] == pytest.approx(rate.value, abs=0.5)


def test_direct_tfr(shared, rows):
    expected = reference(shared, "direct_tfr").query("dataset == 'ZZIR62FL'")
    found = direct_tfrs(rows).head(7)[["estimate", "se"]].to_numpy()
    assert found == pytest.approx(expected[["tfr", "se"]].to_numpy(), abs=1e-6)


def test_ever_married_sample_uses_each_groupings_own_factor(shared):
    expected = reference(shared, "direct_tfr").query("dataset == 'EMIR70'")
    expected = expected[
        (expected["by"] + expected["awfact"]).isin(["nationalawfactt", "v025awfactu"])
    ]
    rows = parityflow.estimate(shared / "data/dhs/EMIR70.DTA", by=["residence"])
    found = direct_tfrs(rows)[["estimate", "se"]].to_numpy()
    assert found == pytest.approx(expected[["tfr", "se"]].to_numpy(), abs=1e-6)


def test_closed_form_methods(shared, rows):
    expected = reference(shared, "model_survey_methods").astype({"parity": "Int64"})
    both = expected.merge(rows, "left", list(expected.columns[:-1]), suffixes=("", "_ours"))
    assert both["method"].nunique() == 11
    assert both["estimate_ours"].to_numpy() == pytest.approx(both["estimate"], abs=1e-6)


def test_cohort_ratios_and_their_errors(shared, rows):
    expected = reference(shared, "model_survey_cohort").query("from_parity < 10")
    found = pick(rows, "cohort", "ppr", "age45").loc[expected["from_parity"]]
    assert found[["estimate", "se", "n"]].to_numpy(float) == pytest.approx(
        expected[["ppr", "se_jk1", "n_at_risk"]].to_numpy(), abs=1e-6
    )


@pytest.mark.parametrize("twins", ["births", "deliveries"])
def test_kaplan_meier(shared, model, twins):
    rows = parityflow.estimate(model, by=["total"], methods=["kaplan_meier"], twins=twins)
    expected = reference(shared, "model_survey_kaplan_meier").query("twins == @twins")
    assert len(expected) == 12
    for row in expected.itertuples():
        measure = {60: "quintum", 120: "ppr"}[row.months]
        found = pick(rows, "kaplan_meier", measure).loc[row.from_birth, ["estimate", "se", "n"]]
        assert found.tolist() == pytest.approx(
            [row.progression, row.se_jk1, row.n_intervals], abs=1e-6
        )


def test_cox(shared, model):
    expected = reference(shared, "model_survey_cox")
    keys = ["parity", "covariate", "level"]
    found = expected[keys].merge(parityflow.hazard_ratios(model), "left")
    figures = ["hazard_ratio", "se_log", "n"]
    assert found[figures].to_numpy(float) == pytest.approx(expected[figures].to_numpy(), abs=1e-4)
