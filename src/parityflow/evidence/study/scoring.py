"""From many estimates of one truth to their bias and coverage."""

import numpy as np
import pandas as pd

from parityflow.variance.confidence_intervals import Z_95


def with_errors(figures: pd.DataFrame) -> pd.DataFrame:
    """`covered` is 1 or 0, and NaN for a figure with no confidence interval."""
    truth, lower, upper = figures["truth"], figures["lower"], figures["upper"]
    return figures.assign(
        error=figures["estimate"] - truth,
        covered=((lower <= truth) & (truth <= upper)).astype(float).where(lower.notna()),
    )


def score(figures: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """A row for each figure. Coverage is among the samples that gave it a confidence interval."""
    scores = (
        with_errors(figures)
        .groupby(keys, sort=False, dropna=False)
        .agg(
            truth=("truth", "first"),
            bias=("error", "mean"),
            bias_se=("error", "sem"),
            sd=("error", "std"),
            coverage=("covered", "mean"),
            estimated=("error", "count"),
            with_limits=("covered", "count"),
            samples=("error", "size"),
        )
    )
    return scores.reset_index()


def has_flag(figures: pd.DataFrame, word: str) -> pd.Series:
    codes, texts = pd.factorize(figures["flag"])
    holds = np.array([word in text.split(";") for text in texts], bool)
    return pd.Series(holds[codes], figures.index)


def margin_of_error(share: float, samples: float | pd.Series) -> float | pd.Series:
    """The 95% Monte Carlo margin of error of a share that is measured on this many samples."""
    return Z_95 * np.sqrt(share * (1 - share) / samples)
