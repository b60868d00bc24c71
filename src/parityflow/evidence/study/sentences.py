"""The study's findings as sentences, which the report prints."""

import numpy as np
import pandas as pd

from parityflow.evidence.study import districts, targets
from parityflow.evidence.study.every_method import FALLING
from parityflow.methods import SMOOTHING

_BASES = {"current": "current fertility", "completed": "completed fertility"}
_BIRTHS = ("first", "second", "third", "fourth")
_FIGURES = {
    "year": "a single year's figure",
    "sons0": "the figure with no son",
    "has_son": "the figure with a son",
}
_SOURCES = {"period": "the period PPR", "cohort": "the PPR at ages 45-49"}
_CLOSE_COVERAGES = 0.1


def verdicts(scores: pd.DataFrame) -> pd.DataFrame:
    """Describe the bias and coverage of each method's TFR in words."""
    totals = scores[scores["measure"] == "tfr"]
    lines = []
    for (method, case), rows in totals.groupby(["method", "case"], sort=False):
        is_falling, percent = rows["scenario"] == FALLING, 100 * rows["bias"] / rows["truth"]
        verdict = (
            f"As a measure of {_BASES[rows['basis'].iloc[0]]}, it was "
            f"{_how_far_off(percent[~is_falling])} when fertility was constant, and its 95% "
            "confidence interval covered the true value "
            f"{_describe_coverage(rows.loc[~is_falling, 'coverage'])}. "
            f"In a decline it was {_how_far_off(percent[is_falling])}."
        )
        lines.append((method, case, verdict))
    return pd.DataFrame(lines, columns=["method", "case", "verdict"])


def _how_far_off(percent: pd.Series) -> str:
    if percent.isna().all():
        return "not estimated"
    low, high = round(percent.min()), round(percent.max())
    if percent.abs().max() < 1:
        return "within 1% of the true value"
    if low < 0 < high:
        return f"from {-low}% too low to {high}% too high"
    least, most = sorted([abs(low), abs(high)])
    way = "too low" if low < 0 else "too high"
    if least == 0:
        return f"up to {most}% {way}"
    return f"{most}% {way}" if least == most else f"{least}% to {most}% {way}"


def _describe_coverage(coverage: pd.Series) -> str:
    """The coverage in words: its mean if the populations are close, and otherwise its range."""
    if coverage.max() - coverage.min() <= _CLOSE_COVERAGES:
        return f"{coverage.mean():.0%} of the time"
    return f"{coverage.min():.0%} to {coverage.max():.0%} of the time"


def shortfalls(scores: pd.DataFrame, smoothed: pd.DataFrame) -> pd.DataFrame:
    """What to say beside each figure that missed a target."""
    missed = scores[scores["missed"] != ""]
    missed = missed.assign(
        figure=np.where(missed["reference"] == "", "estimate", "contrast"),
        only_ever_married=(missed["population"] == targets.EVER_MARRIED).astype(int),
    )
    keys = ["method", "measure", "figure", "only_ever_married"]
    lines = [(*key, _describe_misses(rows)) for key, rows in missed.groupby(keys)]
    for measure, rows in smoothed.groupby("measure"):
        lines.append((SMOOTHING.name, measure, "estimate", 0, _describe_smoothing(rows)))
    return pd.DataFrame(lines, columns=[*keys, "shortfall"])


def _describe_misses(rows: pd.DataFrame) -> str:
    """Describe how these figures missed their targets.

    Confidence intervals that are too wide are mentioned only if there is no other fault.
    """
    said = []
    if len(biased := rows[rows["missed"] == "biased"]):
        worst = biased.loc[biased["bias"].abs().idxmax()]
        way = "high" if worst["bias"] > 0 else "low"
        sentence = (
            f"{_where(biased)} {_what(biased)} averaged up to {abs(worst['bias']):.2f} too {way}"
        )
        if worst["coverage"] < targets.LEAST_COVERAGE:
            sentence += (
                ", and its 95% confidence interval covered the true value "
                f"{worst['coverage']:.0%} of the time"
            )
        said.append(f"{sentence}.")
    if len(narrow := rows[rows["missed"] == "too_narrow"]):
        said.append(
            f"{_where(narrow)} the 95% confidence intervals of {_what(narrow)} were too narrow: "
            f"they covered the true value {percents(narrow['coverage'])} of the time."
        )
    if not said:
        said.append(
            f"{_where(rows)} the 95% confidence intervals of {_what(rows)} were too wide: "
            f"they covered the true value {percents(rows['coverage'])} of the time."
        )
    return " ".join(said)


def _where(rows: pd.DataFrame) -> str:
    sizes = " and ".join(f"{women:,}" for women in sorted(set(rows["women"])))
    sample = "ever-married women" if rows["only_ever_married"].all() else "women"
    return f"In simulated surveys of {sizes} {sample},"


def _what(rows: pd.DataFrame) -> str:
    figure = "the figure"
    if (rows["figure"] == "contrast").all():
        figure = "the difference"
    elif (rows["measure"] == "tfr").all():
        figure = "the TFR"
    elif rows["case"].nunique() == 1:
        figure = _FIGURES.get(rows["case"].iloc[0], figure)
    if rows["parity"].isna().any():
        return figure
    births = " and ".join(_BIRTHS[int(parity)] for parity in sorted(set(rows["parity"])))
    return f"{figure} for {births} births"


def _describe_smoothing(rows: pd.DataFrame) -> str:
    """Describe the coverage of the smoothed figures.

    Figures whose coverage over all districts misses the target get a separate sentence.
    """
    coverage = rows.pivot(
        index=["source", "parity"], columns="districts", values="smoothed_coverage"
    )
    is_short = coverage["all"] < districts.LEAST_COVERAGE
    said = []
    for short, own in coverage.groupby(is_short):
        unusual = percents(own["unusual"])
        if short:
            names = " and ".join(_smoothed_figure(*key) for key in own.index)
            said.append(
                f"The 95% confidence intervals of {names} were too narrow: they covered the true "
                f"value in {percents(own['all'])} of all districts, and in {unusual} of the most "
                "unusual tenth."
            )
        else:
            said.append(
                "In simulations the 95% confidence intervals covered the true value in "
                f"{percents(own['ordinary'])} of ordinary districts, but in {unusual} of the most "
                "unusual tenth."
            )
    return " ".join(said)


def _smoothed_figure(source: str, parity: float) -> str:
    if pd.isna(parity):
        return "the TFR"
    return f"{_SOURCES[source]} to a {_BIRTHS[int(parity)]} birth"


def percents(shares: pd.Series) -> str:
    if shares.isna().all():
        return ""
    low, high = (f"{100 * share:z.0f}" for share in (shares.min(), shares.max()))
    return f"{low}%" if low == high else f"{low}-{high}%"
