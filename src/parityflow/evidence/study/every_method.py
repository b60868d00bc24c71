"""Every method's bias and coverage, where its assumptions hold and where they fail."""

import pandas as pd

from parityflow.evidence.study.populations import FIGURE, basis_of
from parityflow.evidence.study.scoring import score
from parityflow.evidence.study.trials import Trial
from parityflow.methods import METHODS

SAMPLES = 200
WOMEN, CLUSTERS = 10_000, 250
STEADY = ("high", "high_growing", "low", "low_growing", "ageing")
FALLING = "decline"
# These give no PPR or TFR of the whole population's current or completed fertility.
_LEFT_OUT = (
    *("brass_juarez", "mrbi", "cox", "sex_ratio", "fay_herriot"),
    *("adjusted", "age_cohorts", "spacing"),
)
_COLUMNS = ["truth", "bias", "bias_se", "sd", "coverage", "estimated", "samples"]


def trials(samples: int | None) -> list[Trial]:
    settings = {"methods": [name for name in METHODS if name not in _LEFT_OUT]}
    return [
        Trial(name, WOMEN, CLUSTERS, samples or SAMPLES, settings) for name in (*STEADY, FALLING)
    ]


def summarise(figures: pd.DataFrame) -> pd.DataFrame:
    """A row for each population and figure. A sample with no interval counts as a miss."""
    by_sons = figures["case"].isin(["sons0", "has_son"])
    figures = figures[figures["measure"].isin(["ppr", "tfr"]) & ~by_sons]
    scores = score(figures, ["population", *FIGURE])
    scores = scores.assign(
        scenario=scores["population"],
        basis=basis_of(scores["case"]),
        coverage=scores["coverage"].fillna(0) * scores["with_limits"] / scores["samples"],
    )
    return scores[["scenario", *FIGURE, "basis", *_COLUMNS]]
