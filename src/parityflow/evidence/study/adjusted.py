"""The bias and coverage of `adjusted`, where education explains a known part of the urban gap."""

import pandas as pd

from parityflow.evidence.study.populations import FIGURE, SCHOOLING
from parityflow.evidence.study.scoring import has_flag, score
from parityflow.evidence.study.targets import CLUSTERS_BY_SIZE, missed
from parityflow.evidence.study.trials import EACH_DRAW, Trial

SAMPLES = 200
_SETTINGS = {"methods": ["adjusted"], "cox_by": [EACH_DRAW]}


def trials(samples: int | None) -> list[Trial]:
    return [
        Trial(SCHOOLING, women, clusters, samples or SAMPLES, _SETTINGS)
        for women, clusters in CLUSTERS_BY_SIZE.items()
    ]


def summarise(figures: pd.DataFrame) -> pd.DataFrame:
    """A row for each size and figure. Estimates that the report would hide are not scored."""
    scores = score(figures[~has_flag(figures, "very_small_sample")], ["women", *FIGURE])
    # Ratios and gaps are both held to the target for the bias of a PPR.
    return scores.assign(missed=missed(scores.assign(measure="ppr")))
