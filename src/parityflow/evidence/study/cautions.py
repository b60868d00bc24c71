"""Whether the figures that carry a caution are less accurate than the others."""

import numpy as np
import pandas as pd

from parityflow.evidence.study.populations import FIGURE
from parityflow.evidence.study.scoring import has_flag, with_errors
from parityflow.evidence.study.trials import Trial
from parityflow.variance.confidence_intervals import Z_95

SAMPLES = 120
POPULATIONS = ("high", "low")
CLUSTERS_BY_SIZE = {200: 8, 500: 20, 1000: 40, 2000: 80}
_SETTINGS = {
    "methods": [
        *("direct", "cohort", "period", "age_parity", "sex_ratio"),
        *("truncated", "kaplan_meier", "schedule_wald"),
    ],
    "cases": {"obi60": None, "obi60_no_contraception": None},
}

# These cautions say that a sample is small, so the figures that carry them are also compared with
# figures from larger samples.
OF_SIZE = ("very_small_sample", "small_sample", "few_clusters", "few_births")
# Every other caution is about the data, a definition or a model's assumptions. A simulation whose
# data are clean and whose assumptions hold cannot judge it.
OF_CHANCE = (
    *("thin_tail", "taken_to_one", "no_variation"),
    *("unobserved_months", "short_follow_up", "few_intervals"),
    *("poor_curve", "curve_on_bound", "curve_beyond_ages", "unfitted_order", "failed_curve"),
)
FEWEST_JUDGED = 50
LARGER_ERROR = 1.25
MORE_MISSES = 0.02


def trials(samples: int | None) -> list[Trial]:
    return [
        Trial(name, women, clusters, samples or SAMPLES, _SETTINGS)
        for name in POPULATIONS
        for women, clusters in CLUSTERS_BY_SIZE.items()
    ]


def summarise(figures: pd.DataFrame) -> pd.DataFrame:
    """A row for each caution and measure."""
    figures = with_errors(figures).dropna(subset="error")
    visible = figures[~has_flag(figures, "very_small_sample")]
    rows = []
    for word in (*OF_SIZE, *OF_CHANCE):
        peers = ["population", *FIGURE] if word in OF_SIZE else ["population", "women", *FIGURE]
        among = figures if word == "very_small_sample" else visible
        for measure, own in among.assign(marked=has_flag(among, word)).groupby("measure"):
            if own["marked"].any():
                rows.append({"flag": word, "measure": measure} | compare(own, peers))
    samples = figures.groupby(["population", "women"])["seed"].nunique().max()
    return pd.DataFrame(rows).assign(samples=samples)


def compare(figures: pd.DataFrame, peers: list[str]) -> dict[str, float | bool]:
    """Compare the error and coverage of figures with a caution ("marked") and without it.

    Figures are compared only with their peers, which have the same values in the columns `peers`.

    Each set of peers has Mantel and Haenszel's weight, so one that is nearly all marked, or
    nearly all unmarked, counts for little.
    """
    figures = figures.assign(peers=figures.groupby(peers, dropna=False).ngroup())
    squared = figures["error"] ** 2
    # Errors are scaled within each set of peers, so that the noisiest ratios do not dominate.
    figures["squared"] = squared / squared.groupby(figures["peers"]).transform("mean")
    marked_error, other_error, error_margin, compared = _paired_means(figures, "squared")
    covered, others_covered, margin, _ = _paired_means(figures, "covered")
    ratio = np.sqrt(marked_error / other_error)
    larger_error = ratio >= LARGER_ERROR and marked_error - other_error > error_margin
    more_misses = others_covered - covered > max(MORE_MISSES, margin)
    return {
        "marked": int(figures["marked"].sum()),
        "figures": len(figures),
        "compared": round(compared),
        "error_ratio": ratio,
        "coverage": covered,
        "others_coverage": others_covered,
        "shown": int(compared < FEWEST_JUDGED or larger_error or more_misses),
    }


def _paired_means(figures: pd.DataFrame, column: str) -> tuple[float, float, float, float]:
    """Compare the mean of a column between marked and unmarked figures, within sets of peers.

    The result is the marked mean, the unmarked mean, the 95% margin of error of their difference,
    and the sum of the weights.
    """
    figures = figures.dropna(subset=column)
    marked = figures[figures["marked"]].groupby("peers")[column].agg(["mean", "size"])
    others = figures[~figures["marked"]].groupby("peers")[column].agg(["mean", "size"])
    marked, others = marked.align(others, "inner")
    if marked.empty:
        return np.nan, np.nan, np.nan, 0
    weight = marked["size"] * others["size"] / (marked["size"] + others["size"])
    variance = figures.groupby("peers")[column].var()[weight.index]
    margin = Z_95 * np.sqrt((weight * variance).sum()) / weight.sum()
    means = [np.average(each["mean"], weights=weight) for each in (marked, others)]
    return means[0], means[1], margin, weight.sum()
