"""The split of a change between two SIMULATED rounds, against the definition in plain steps."""

import numpy as np
import pytest

import parityflow
from parityflow.analysis import trends
from parityflow.analysis.survey import estimate_groups
from parityflow.analysis.trends.decomposition import trend_parts
from parityflow.analysis.whole import tabulate_family
from parityflow.config.settings import Settings
from parityflow.survey.groups.select import select
from parityflow.survey.records.recode import recode_from_frame
from parityflow.survey.tidy import tidy


def parameters(women):
    """P0-P5 and the tail of women aged 45 or more: whole, then without each cluster."""
    old = women[women["v012"] >= 45]
    kept = old["v001"].to_numpy() != np.append(-1, women["v001"].unique())[:, None]
    weights, parity = kept * old["v005"].to_numpy(float), old["v201"].to_numpy()
    reached = weights @ (parity[:, None] >= np.arange(7))
    tail = weights @ np.maximum(parity - 6, 0) / reached[:, -1]
    return np.column_stack([reached[:, 1:] / reached[:, :-1], tail])


def horiuchi(a, b, steps=200):
    """Move along the line in small steps, and credit each parameter with its own move."""
    a, b = np.broadcast_arrays(a, b)
    half = (b - a)[:, None] * np.eye(7) / steps / 2
    middles = (a[:, None] + (step + 0.5) / steps * (b - a)[:, None] for step in range(steps))
    return sum((np.cumprod(m + half, -1) - np.cumprod(m - half, -1)).sum(-1) for m in middles)


def test_the_parts_of_a_change_and_their_errors():
    settings, surveys, covariances, chains = Settings(by=[], methods=["cohort"]), [], {}, []
    for name in ("nfhs3", "nfhs5"):
        women = parityflow.simulate(round=name, women=12_000, clusters=150, states=1)
        recode = recode_from_frame(women, women.attrs["value_labels"], {}, [])
        people = tidy(recode, settings)[0]
        selection = select(recode, people, settings)[0]
        totals = tabulate_family(people, selection, settings, "birth_order", ["cohort"])[0]
        found = estimate_groups(totals, people.description, settings, "birth_order", ["cohort"])
        surveys.append(trends.SurveyEstimates(name, people.description, found.estimates))
        covariances[name] = found.workings["covariances"]
        chains.append(parameters(women))

    parts = trend_parts(trends.trends(surveys), covariances).query("case == 'age45'")
    earlier, later = horiuchi(chains[0], chains[1][:1]), horiuchi(chains[0][:1], chains[1])
    variance = sum(149 / 150 * ((each - each[0]) ** 2).sum(axis=0) for each in (earlier, later))
    assert parts["difference"].to_numpy() == pytest.approx(earlier[0], abs=1e-5)
    assert parts["se"].to_numpy() == pytest.approx(np.sqrt(variance), rel=0.05)  # linearised
    assert set(zip(parts["previous"], parts["survey"], strict=True)) == {("nfhs3", "nfhs5")}
