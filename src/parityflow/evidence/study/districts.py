"""The error that smoothing removes, and what it does to districts unlike their state."""

from math import ceil

import numpy as np
import pandas as pd

from parityflow.evidence.study.populations import population
from parityflow.evidence.study.scoring import has_flag, with_errors
from parityflow.evidence.study.trials import Trial
from parityflow.methods import SMOOTHING
from parityflow.simulation.districts import districts_of

SURVEYS = 4
# NFHS-5's size: about 1,000 women in 43 clusters for each of its 707 districts.
WOMEN, CLUSTERS = 700_000, 30_000
UNUSUAL_SHARE = 0.1
LEAST_COVERAGE = 0.92
_SAMPLES_PER_SURVEY = 250
_FIGURE = ["source", "measure", "parity"]
_SOURCE_CASES = ("all", "age45")


def trials(samples: int | None) -> list[Trial]:
    """The surveys to draw. Few are needed, because each holds hundreds of districts.

    A quick look at under a hundred samples takes only the first state.
    """
    settings = {"districts": True, "methods": ["direct"]}
    if samples is not None and samples < 100:
        return [Trial("districts_of_one_state", 50_000, 2150, 1, settings, "district")]
    surveys = SURVEYS if samples is None else ceil(samples / _SAMPLES_PER_SURVEY)
    return [Trial("districts", WOMEN, CLUSTERS, surveys, settings, "district")]


def summarise(figures: pd.DataFrame) -> pd.DataFrame:
    """Score each smoothed figure in all districts, in ordinary ones and in unusual ones."""
    figures = with_errors(figures[~has_flag(figures, "very_small_sample")])
    is_smoothed = figures["method"] == SMOOTHING.name
    own = figures[~is_smoothed & figures["case"].isin(_SOURCE_CASES)]
    pairs = (
        figures[is_smoothed]
        .rename(columns={"case": "source"})
        .merge(
            own.rename(columns={"method": "source"}),
            on=["seed", "group", *_FIGURE],
            suffixes=("", "_own"),
        )
        .dropna(subset=["error", "error_own"])
    )
    states = districts_of(population(pairs["population"].iloc[0])).state
    pairs["state"] = states[pairs["group"].to_numpy(int) - 1]

    rows = []
    for key, each in pairs.groupby(_FIGURE, sort=False, dropna=False):
        from_state = each["truth"] - each.groupby("state")["truth"].transform("mean")
        unusual = from_state.abs() > from_state.abs().quantile(1 - UNUSUAL_SHARE)
        each = each.assign(pull=-each["error"] * np.sign(from_state), from_state=from_state)
        kinds = {"all": each, "ordinary": each[~unusual], "unusual": each[unusual]}
        for kind, districts in kinds.items():
            labels = dict(zip(_FIGURE, key, strict=True)) | {"districts": kind}
            rows.append(labels | _compared(districts))
    return pd.DataFrame(rows).astype({"parity": "Int64"})


def _compared(pairs: pd.DataFrame) -> dict[str, float]:
    spread, own, smoothed = np.sqrt((pairs[["from_state", "error_own", "error"]] ** 2).mean())
    return {
        "true_spread": spread,
        "own_error": own,
        "smoothed_error": smoothed,
        "error_saved": 1 - smoothed / own,
        "pull_to_state": pairs["pull"].mean(),
        "own_coverage": pairs["covered_own"].mean(),
        "smoothed_coverage": pairs["covered"].mean(),
        "figures": len(pairs),
        "surveys": pairs["seed"].nunique(),
    }
