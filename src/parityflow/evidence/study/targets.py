"""The headline figures and their contrasts, against targets for bias and coverage."""

import numpy as np
import pandas as pd

from parityflow.evidence.study.populations import FIGURE
from parityflow.evidence.study.scoring import has_flag, margin_of_error, score
from parityflow.evidence.study.trials import EACH_DRAW, Trial
from parityflow.variance.confidence_intervals import Z_95

LARGEST_BIAS = {"ppr": 0.02, "tfr": 0.1, "cumulated_fertility": 0.1}
# For a contrast whose true value is zero, this coverage means 3-7% of false positives.
LEAST_COVERAGE, MOST_COVERAGE = 0.93, 0.97
LAST_PARITY = 3
CLUSTERS_BY_SIZE = {1000: 40, 10_000: 250}
SAMPLES_BY_SIZE = {1000: 500, 10_000: 300}
POOLED, EVER_MARRIED = "pooled", "ever_married"
MOSTLY = 0.5  # a figure that is hidden in more than this share of surveys is not judged

_HEADLINE = {
    "methods": ["direct", "cohort", "period", "singh", "age_parity", "sex_ratio"],
    "cases": {"obi60": None, "obi60_no_contraception": None},
}
_TREND = {"methods": ["age_parity"], "trend_windows": 3, "calendar_by": [EACH_DRAW]}
# The case that each of these methods is meant for.
_OWN_CASE = {"cohort": "age45", "singh": "recent_births"}
_BY_SONS = ("sons0", "has_son")
_TREND_POPULATIONS = ("high_growing", "decline")
_KEYS = ["women", *FIGURE, "reference"]


def trials(samples: int | None) -> list[Trial]:
    designs = {
        "ageing": _HEADLINE,
        "low_growing": _HEADLINE,
        EVER_MARRIED: _HEADLINE,
        "unequal": _HEADLINE | {"strata": "v022"},
    }
    found = []
    for women, clusters in CLUSTERS_BY_SIZE.items():
        count = samples or SAMPLES_BY_SIZE[women]
        for name, settings in designs.items():
            found.append(Trial(name, women, clusters, count, settings, "residence"))
        for name in _TREND_POPULATIONS:
            found.append(Trial(name, women, clusters, count, _TREND))
    return found


def summarise(figures: pd.DataFrame) -> pd.DataFrame:
    """A row for each figure in each population, and one that pools the samples of all women.

    `reference` is what a contrast subtracts. `hidden` is the share of surveys whose report would
    hide the figure, for too few women. A figure that is mostly hidden is not pooled or judged.
    """
    figures = figures[_is_headline(figures)]
    # All calendar years are scored together, since the report shows them as one series.
    figures = figures.assign(case=figures["case"].replace(r"^year\d+$", "year", regex=True))
    is_hidden = has_flag(figures, "very_small_sample") | figures["estimate"].isna()
    figures["hidden"] = is_hidden.groupby(
        [figures[key] for key in ("population", *_KEYS)], dropna=False
    ).transform("mean")

    own = score(figures, ["population", *_KEYS, "hidden"])
    in_pool = (figures["hidden"] <= MOSTLY) & (figures["population"] != EVER_MARRIED)
    pooled = score(figures[in_pool], _KEYS).assign(population=POOLED, truth=np.nan)
    scores = pd.concat([own, pooled], ignore_index=True).query("with_limits > 0")
    are_alike = (scores["reference"] != "") & (scores["truth"].abs() < 1e-6)
    return scores.assign(
        false_positives=(1 - scores["coverage"]).where(are_alike),
        missed=missed(scores).mask(scores["hidden"] > MOSTLY, ""),
    )


def _is_headline(figures: pd.DataFrame) -> pd.Series:
    case = figures["case"]
    left_out = (
        (figures["method"].map(_OWN_CASE).fillna(case) != case)
        | (figures["parity"].fillna(0) > LAST_PARITY)
        | ((figures["reference"] == "rural") & case.isin(_BY_SONS))
        | (figures["population"].isin(_TREND_POPULATIONS) & (case == "all"))
        # A contribution of this birth and all later ones has no true value to compare with.
        | ((figures["measure"] == "tfr_part") & has_flag(figures, "this_and_higher"))
    )
    return ~left_out


def missed(scores: pd.DataFrame) -> pd.Series:
    """How a figure missed a target by more than chance explains; empty if it did not."""
    coverage, samples = scores["coverage"], scores["with_limits"]
    least_bias = scores["bias"].abs() - Z_95 * scores["bias_se"]
    covers_too_little = coverage < LEAST_COVERAGE - margin_of_error(LEAST_COVERAGE, samples)
    # A bias of half a standard deviation alone takes coverage down to 92%.
    is_off_centre = covers_too_little & (scores["bias"].abs() > scores["sd"] / 2)
    ways = {
        "biased": (least_bias > scores["measure"].map(LARGEST_BIAS)) | is_off_centre,
        "too_narrow": covers_too_little,
        "too_wide": coverage > MOST_COVERAGE + margin_of_error(MOST_COVERAGE, samples),
    }
    return pd.Series(np.select(list(ways.values()), list(ways), ""), scores.index)
