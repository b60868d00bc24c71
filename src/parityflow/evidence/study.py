"""Each method's bias and coverage, over many samples from populations with known fertility."""

import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context
from typing import Any

import numpy as np
import pandas as pd

from parityflow.api import estimate
from parityflow.errors import ParityflowNote
from parityflow.methods import METHODS
from parityflow.simulation.settings import Simulation
from parityflow.simulation.survey import simulate_survey
from parityflow.simulation.truth import true_fertility

_PLAIN = {"women": 10_000, "clusters": 250, "states": 1, "differentials": False}
_PLAIN |= {"decline": 0, "age_effect": 0, "son_preference": 0}
_HIGH, _LOW = (0.97, 0.95, 0.9, 0.82, 0.75, 0.68, 0.6), (0.93, 0.8, 0.35, 0.3)
SCENARIOS: dict[str, dict[str, Any]] = {
    "high": {"ppr": _HIGH, "growth_rate": 0},
    "high_growing": {"ppr": _HIGH, "growth_rate": 0.025},
    "low": {"ppr": _LOW, "growth_rate": 0},
    "low_growing": {"ppr": _LOW, "growth_rate": 0.025},
    "ageing": {"ppr": _HIGH, "growth_rate": 0.025, "age_effect": 1},
    "decline": {
        "ppr": (0.97, 0.93, 0.6, 0.5),
        "growth_rate": 0.02,
        "age_effect": 1,
        "decline": 0.03,
    },
}
_KEYS = ["method", "case", "measure", "parity"]
_COMPLETED_CASES = ("age45", "obi60", "obi60_no_contraception", "cohort")
# The others give no PPR or TFR.
_METHODS = [name for name in METHODS if name not in ("brass_juarez", "mrbi", "cox")]
_NO_PARITY = -1


def population(scenario: str, seed: int = 0) -> Simulation:
    return Simulation(**_PLAIN | SCENARIOS[scenario] | {"seed": seed})


def one_sample(scenario_and_seed: tuple[str, int]) -> pd.DataFrame:
    """The growth corrections are told the true growth rate, which is their best case."""
    settings = population(*scenario_and_seed)
    growth = settings.growth_rate
    with warnings.catch_warnings(action="ignore", category=ParityflowNote):
        rows = estimate(
            simulate_survey(settings).data,
            by=["total"],
            methods=_METHODS,
            trend_windows=0,
            growth_rate=growth,
        )
    rows = rows[rows["measure"].isin(["ppr", "tfr"]) & ~rows["case"].str.startswith("sons")]
    return rows[[*_KEYS, "estimate", "lower", "upper"]].fillna({"parity": _NO_PARITY})


def run_study(samples: int, workers: int, progress: Callable[[float], None]) -> pd.DataFrame:
    """A row for each scenario, method, case, measure and parity."""
    draws = list(product(SCENARIOS, range(1, samples + 1)))
    drawn: dict[str, list[pd.DataFrame]] = {scenario: [] for scenario in SCENARIOS}
    with ProcessPoolExecutor(workers, get_context("spawn")) as pool:
        for done, rows in enumerate(pool.map(one_sample, draws, chunksize=5)):
            drawn[draws[done][0]].append(rows)
            progress(done / len(draws))
    return pd.concat(
        [score(name, pd.concat(rows)) for name, rows in drawn.items()], ignore_index=True
    )


def score(scenario: str, rows: pd.DataFrame) -> pd.DataFrame:
    """A sample with no estimate is left out of the bias, and counts as a miss in the coverage."""
    truth = true_fertility(population(scenario)).fillna({"parity": _NO_PARITY})
    truth = truth.astype({"parity": "Int64"}).rename(
        columns={"value": "truth", "measure": "target"}
    )
    from_union = rows["method"].map(
        {name: method.needs.starts_at_union for name, method in METHODS.items()}
    )
    # Their P0 is among the married, and the truth's among all women.
    rows = rows[~(from_union & (rows["parity"] == 0))]
    rows = rows.assign(
        basis=np.where(rows["case"].isin(_COMPLETED_CASES), "completed", "current"),
        target=rows["measure"].mask(rows["method"] == "direct", "direct_tfr"),
    ).merge(truth, on=["basis", "target", "parity"])
    rows["error"] = rows["estimate"] - rows["truth"]
    rows["covered"] = (rows["lower"] <= rows["truth"]) & (rows["truth"] <= rows["upper"])
    scores = rows.groupby([*_KEYS, "basis"], sort=False).agg(
        truth=("truth", "first"),
        bias=("error", "mean"),
        bias_se=("error", "sem"),
        sd=("error", "std"),
        coverage=("covered", "mean"),
        estimated=("error", "count"),
        samples=("error", "size"),
    )
    scores = scores.reset_index()
    scores.insert(0, "scenario", scenario)
    return scores.assign(parity=scores["parity"].mask(scores["parity"] == _NO_PARITY))
