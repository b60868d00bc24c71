import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import parityflow
from parityflow.config.settings import Settings
from parityflow.evidence import study
from parityflow.evidence.study import cautions, every_method, targets
from parityflow.evidence.study.populations import FIGURE, POPULATIONS, population
from parityflow.evidence.study.sentences import shortfalls, verdicts
from parityflow.evidence.study.trials import Trial, analyse
from parityflow.glossary import FLAGS
from parityflow.pipeline.stages import study as study_stage
from parityflow.report.evidence import is_shown

ROOT = Path(__file__).parents[2]


def figures(errors, margin=0.2, truth=2.0, **columns):
    estimate = truth + pd.Series(errors, dtype=float)
    rows = pd.DataFrame(
        {"estimate": estimate, "lower": estimate - margin, "upper": estimate + margin}
    )
    usual = {"population": "low", "women": 1000, "group": "total", "reference": "", "flag": ""}
    usual |= {"method": "period", "case": "all", "measure": "tfr", "parity": np.nan, "seed": 0}
    return rows.assign(truth=truth, **usual | columns)


def noise(size, sd, seed):
    return np.random.default_rng(seed).normal(0, sd, size)


def test_bias_and_coverage_by_hand():
    found = every_method.summarise(figures([0.1, 0.3, None])).iloc[0]
    assert [found["bias"], found["coverage"], found["estimated"]] == pytest.approx([0.2, 1 / 3, 2])


@pytest.mark.parametrize(
    ("misses", "missed"), [(50, ""), (80, ""), (90, "too_narrow"), (25, ""), (10, "too_wide")]
)
def test_a_target_is_missed_only_by_more_than_chance(misses, missed):
    # In 1,000 samples chance moves 93% by 1.6 points, and 97% by 1.1.
    rows = figures([1] * misses + [0] * (1000 - misses), truth=0, reference="rural", group="urban")
    found = targets.summarise(rows).iloc[0]
    assert found["false_positives"] == pytest.approx(misses / 1000)
    assert found["missed"] == missed


def test_a_biased_ratio_is_told_in_words():
    rows = figures(0.03 + noise(1000, 0.01, 1), margin=0.047, truth=0.5, measure="ppr", parity=2)
    told = shortfalls(targets.summarise(rows), pd.DataFrame(columns=["measure"]))
    assert "third births averaged up to 0.03 too high" in told["shortfall"].item()


@pytest.mark.parametrize(
    ("sd", "margin", "shown"),
    [(0.1, 0.2, False), (0.2, 0.4, True), (0.1, 0.1, True)],
    ids=["alike", "larger errors", "narrow intervals"],
)
def test_a_caution_is_shown_only_if_its_figures_are_worse(sd, margin, shown):
    marked = figures(noise(500, sd, 1), margin, flag="thin_tail")
    rows = pd.concat([marked, figures(noise(500, 0.1, 2))], ignore_index=True)
    assert cautions.summarise(rows)["shown"].item() == shown


def test_a_caution_gets_no_credit_for_marking_small_samples():
    parts = [
        figures(noise(900, 0.3, 1), 0.6, women=200, flag="thin_tail"),
        figures(noise(100, 0.3, 2), 0.6, women=200),
        figures(noise(100, 0.1, 3), 0.2, flag="thin_tail"),
        figures(noise(900, 0.1, 4), 0.2),
    ]
    found = cautions.summarise(pd.concat(parts, ignore_index=True)).iloc[0]
    assert found["error_ratio"] == pytest.approx(1, abs=0.15)
    assert not found["shown"]


def test_only_cautions_about_chance_can_be_hidden():
    judged = {*cautions.OF_SIZE, *cautions.OF_CHANCE}
    assert judged <= set(FLAGS)
    assert all(is_shown(word, "tfr") for word in set(FLAGS) - judged)


def test_a_verdict_says_which_way_a_method_errs():
    scores = pd.DataFrame(
        {"scenario": ["high", "low", "decline"], "bias": [-0.4, -0.1, 0.3], "coverage": [0, 0.5, 0]}
    )
    scores = scores.assign(method="m", case="all", measure="tfr", basis="current", truth=2)
    verdict = verdicts(scores)["verdict"].item()
    assert "5% to 20% too low" in verdict and "0% to 50% of the time" in verdict
    assert verdict.endswith("In a decline it was 15% too high.")


@pytest.mark.parametrize(
    ("by", "design"), [("total", {}), ("residence", {}), ("residence", {"strata": "v022"})]
)
def test_surveys_that_share_a_file_get_the_figures_that_they_get_alone(by, design):
    settings = {"methods": ["direct", "period"], "trend_windows": 0, "calendar_by": []} | design
    together = analyse(Trial("ever_married", 500, 20, 3, settings, by), range(7, 10))
    women = parityflow.simulate(**POPULATIONS["ever_married"], women=500, clusters=20, seed=8)
    alone = parityflow.estimate(women, by=["total"], **settings)
    if by == "residence":
        contrasts = parityflow.contrasts(women, by=[by], **settings)
        alone = pd.concat([alone, contrasts.rename(columns={"difference": "estimate"})])
    found, expected = (
        rows[["group", *FIGURE, "estimate", "lower", "upper"]].reset_index(drop=True)
        for rows in (together[together["seed"] == 8], alone)
    )
    pd.testing.assert_frame_equal(found, expected)


def test_the_report_and_the_manual_quote_the_stored_results():
    quotations = dict(runpy.run_path(ROOT / "docs/study/renew.py")["quotations"]())
    assert ROOT / "docs/study.md" in quotations
    for path, text in quotations.items():
        assert path.read_text(encoding="utf-8") == text, "run: python docs/study/renew.py"


def test_every_trial_names_a_population_and_valid_settings():
    for experiment in study.EXPERIMENTS.values():
        for trial in experiment.trials(None):
            assert population(trial.population).ppr
            assert set(Settings(**trial.settings).methods) == set(trial.settings["methods"])


def test_the_study_writes_every_table(tmp_path, monkeypatch):
    """The true values take most of the time, so only some of the populations are drawn."""
    drawn = {"low", "low_growing", "schooling", "districts_of_one_state"}
    run_trials = study.run_trials
    monkeypatch.setattr(
        study,
        "run_trials",
        lambda trials, *rest: run_trials([t for t in trials if t.population in drawn], *rest),
    )
    folder = tmp_path / "study"
    study_stage.run(2, 1, folder, lambda _: None)
    scores = pd.read_csv(folder / "scores.csv")
    assert list(scores) == [
        *("scenario", "method", "case", "measure", "parity", "basis", "truth", "bias", "bias_se"),
        *("sd", "coverage", "estimated", "samples", "simulated"),
    ]
    period = scores.query("method == 'period' and measure == 'tfr'")
    assert period["scenario"].tolist() == ["low", "low_growing"]
    assert (period["bias"].abs() < 0.1 * period["truth"]).all()
    assert (period["samples"] == 2).all()
    assert list(pd.read_csv(folder / "verdicts.csv")) == ["method", "case", "verdict", "simulated"]
    smoothed = pd.read_csv(folder / "districts.csv").query("districts == 'all'")
    assert smoothed["error_saved"].mean() > 0
    gaps = pd.read_csv(folder / "adjusted.csv").query("measure == 'gap_explained'")
    assert len(gaps) == 6 and (gaps["truth"] < 0).all() and gaps["bias"].notna().all()
    assert "SIMULATED" in (folder / "overview.md").read_text(encoding="utf-8")
