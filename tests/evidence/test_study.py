import pandas as pd
import pytest
from support import command

from parityflow.evidence.study import SCENARIOS, population, score
from parityflow.simulation.truth import true_fertility


def test_bias_and_coverage_by_hand():
    truth = true_fertility(population("low")).query("basis == 'current' and measure == 'tfr'")
    estimates = truth["value"].item() + pd.Series([0.1, 0.3, None])
    rows = pd.DataFrame({"estimate": estimates, "lower": estimates - 0.2, "upper": estimates + 0.2})
    rows = rows.assign(method="period", case="all", measure="tfr", parity=-1)
    found = score("low", rows).iloc[0]
    assert [found["bias"], found["coverage"], found["estimated"]] == pytest.approx([0.2, 1 / 3, 2])


def test_the_target_scores_every_population(tmp_path):
    command("study", "--samples", 2, folder=tmp_path)
    scores = pd.read_csv(tmp_path / "results/study/scores.csv")
    period = scores.query("method == 'period' and measure == 'tfr'")
    assert period["scenario"].tolist() == list(SCENARIOS)
    assert (period["bias"].abs() < 0.1 * period["truth"]).all()
    assert "SIMULATED" in (tmp_path / "results/study/overview.md").read_text(encoding="utf-8")
