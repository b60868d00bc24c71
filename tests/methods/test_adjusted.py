"""Adjusted period PPRs, against R's glm.fit, against `period`, and by hand."""

import numpy as np
import pandas as pd
import pytest
from support import pick, survey, woman

import parityflow
from parityflow.config.settings import Settings
from parityflow.errors import ParityflowError, ParityflowNote
from parityflow.methods.adjusted import estimator

FIGURES = ["estimate", "se"]


def adjusted(data, **settings):
    return parityflow.estimate(data, **{"by": ["total"], "methods": ["adjusted"]} | settings)


def mothers(count, progress, **variables):
    """They had a first birth 40 months ago, and `progress` of them a second 30 months later."""
    return [woman(30, [40, 10] if i < progress else [40], **variables) for i in range(count)]


def test_the_model_survey_matches_r(shared):
    levels = {"none": {"v106": 0}, "primary": {"v106": 1}, "secondary+": {"v106": [2, 3]}}
    found = adjusted(
        shared / "data/dhs/ZZIR62DT.ZIP",
        categories={"education3": levels},
        covariates={"residence": "rural", "education3": "none"},
    )
    expected = pd.read_csv(shared / "reference/adjusted_period_ppr.csv")
    is_gap = expected["group"] == "urban - rural"
    case = expected["by"] + "=" + expected["group"].mask(is_gap, "urban")
    keys = expected[["parity"]].assign(
        measure=expected["measure"].mask(is_gap, expected["measure"].str.replace("ppr", "gap")),
        case=case.replace("total=total", "all"),
    )
    found = keys.merge(found, "left")
    assert found["estimate"].to_numpy() == pytest.approx(expected["estimate"], abs=1e-5)
    assert found["se"].to_numpy() == pytest.approx(expected["se"], rel=0.05)
    everyone = found["case"] == "all"
    assert found.loc[everyone, "n"].tolist() == expected.loc[everyone, "women"].tolist()


def test_a_gap_that_is_all_education_vanishes():
    # In both places 80% of the unschooled and 40% of the schooled progress. Half are schooled.
    data = survey(
        *mothers(10, 8, v025=1, v106=0),
        *mothers(30, 12, v025=1, v106=2),
        *mothers(30, 24, v025=2, v106=0),
        *mothers(10, 4, v025=2, v106=2),
    )
    urban = adjusted(data).query("case == 'residence=urban' and parity == 1").set_index("measure")
    expected = {"ppr_adjusted": 0.6, "ppr_unadjusted": 0.5, "ppr_one_covariate_model": 0.5}
    expected |= {"gap_adjusted": 0, "gap_unadjusted": -0.2, "gap_explained": -0.2}
    assert urban["estimate"][list(expected)].to_dict() == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("ever_married", [False, True])
def test_unadjusted_ratios_are_those_of_period(ever_married):
    data = parityflow.simulate(women=1500, clusters=30, states=1, ever_married=ever_married)
    rows = adjusted(data, by=["residence"], methods=["adjusted", "period"], strata="v022")
    for case, group in {"all": "total", "residence=urban": "urban"}.items():
        found = pick(rows, "adjusted", "ppr_unadjusted", case).loc[1:3, [*FIGURES, "n"]]
        expected = pick(rows, "period", "ppr", group=group).loc[1:3, [*FIGURES, "n"]]
        pd.testing.assert_frame_equal(found, expected)


def test_it_runs_only_when_named():
    assert "adjusted" not in Settings().methods and not Settings().selected_covariates


def test_a_group_gets_the_figures_of_its_women_alone_in_blocks_of_any_size(simulated, monkeypatch):
    settings = {"covariates": {"education": "primary", "wealth": "linear"}}
    alone = adjusted(simulated[simulated["v025"] == 2], **settings).query("parity < 4")
    monkeypatch.setattr(estimator, "_CELLS_AT_ONCE", 400)
    rural = adjusted(simulated, cox_by=["residence"], **settings).query("parity < 4")
    rural = rural[rural["group"] == "rural"]
    assert alone["case"].iloc[0] == "education=primary"
    assert pick(alone, "adjusted", "log_hazard_ratio", "wealth")["se"].gt(0).all()
    assert rural[FIGURES].to_numpy() == pytest.approx(
        alone[FIGURES].to_numpy(), abs=1e-6, nan_ok=True
    )


def test_a_linear_covariate_gives_the_log_hazard_ratio_of_one_unit():
    data = survey(*mothers(20, 16, v133=2), *mothers(20, 8, v133=12), *mothers(5, 5, v133=np.nan))
    found = pick(
        adjusted(data, covariates={"v133": "linear"}), "adjusted", "log_hazard_ratio", "v133"
    )
    assert found["estimate"][1] == pytest.approx(np.log(np.log(0.6) / np.log(0.2)) / 10)
    assert found["n"][1] == 40


def test_collinear_covariates_get_no_adjusted_ratio():
    data = survey(*mothers(20, 8, v025=1, v106=2), *mothers(20, 16, v025=2, v106=0))
    urban = adjusted(data).query("case == 'residence=urban' and parity == 1").set_index("measure")
    for measure in ("ppr_adjusted", "gap_adjusted", "gap_explained", "log_hazard_ratio"):
        assert np.isnan(urban["estimate"][measure]) and "no_contrast" in urban["flag"][measure]
    assert urban["estimate"]["ppr_one_covariate_model"] == pytest.approx(0.4)


def test_a_level_with_no_births_is_flagged_and_the_rest_fitted():
    data = survey(*mothers(20, 16, v106=0), *mothers(20, 8, v106=1), *mothers(9, 0, v106=3))
    with pytest.warns(ParityflowNote, match="leave out residence"):
        rows = adjusted(data).query("parity == 1").set_index(["measure", "case"])
    assert rows["estimate"]["ppr_adjusted"].tolist() == pytest.approx([0.8, 0.4, 0])
    higher = rows.loc["log_hazard_ratio", "education=higher"]
    assert np.isnan(higher["estimate"]) and "no_births" in higher["flag"]


def test_a_separated_model_is_flagged():
    # Every urban mother gives birth before any rural one, so the hazard ratio is infinite.
    urban = [woman(30, [55, 45 - i], v025=1) for i in range(10)]
    rural = [woman(30, [55, 25 - i], v025=2) for i in range(10)]
    rows = adjusted(survey(*urban, *rural), covariates={"residence": "rural"})
    found = pick(rows, "adjusted", "log_hazard_ratio", "residence=urban").loc[1]
    assert np.isnan(found["estimate"]) and "no_convergence" in found["flag"]


def test_too_many_combinations_are_refused(simulated):
    with pytest.raises(ParityflowError, match=r"combinations.*categories"):
        adjusted(simulated, covariates={"v011": "linear", "age": "linear"})
