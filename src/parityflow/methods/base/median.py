"""The median as DHS's reports compute it, from a distribution over whole months or years."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from parityflow.arrays import Array, count_below, ratio
from parityflow.methods.base.audit_reader import Lines, equals


def dhs_median(cumulative: Array, total: Array) -> Array:
    """m + (½ − F(<m)) / (F(m) − F(<m)), where m is the least value with F(m) ≥ ½.

    The last axis of `cumulative` runs over the values 0, 1, 2, …, and F is that over `total`.
    The median is NaN if F never reaches ½.

    Examples
    --------
    >>> float(dhs_median(np.array([1.0, 3, 8]), np.array(10.0)))
    2.4
    """
    half = total[..., None] / 2
    m = np.minimum(count_below(cumulative, half), cumulative.shape[-1] - 1)
    through = np.take_along_axis(cumulative, m, -1)
    below = np.take_along_axis(cumulative, np.maximum(m - 1, 0), -1) * (m > 0)
    return np.where(through >= half, m + ratio(half - below, through - below), np.nan)[..., 0]


def explain_median(values: Sequence[int] | pd.Series, weights: pd.Series, total: float) -> Lines:
    """The same formula with its numbers, from the weight at each value."""
    yield "F(m) is the share with a value of m or less, and m the least value with F(m) ≥ ½."
    shares = weights.groupby(np.asarray(values)).sum().cumsum() / total
    reached = shares[shares >= 0.5]
    if reached.empty:
        yield "F never reaches ½, so there is no median."
        return
    m, through = reached.index[0], reached.iloc[0]
    below = max(shares[shares < 0.5], default=0.0)
    yield equals(
        "median = m + (½ − F(<m)) / (F(m) − F(<m))",
        "{} + (0.5 − {}) / ({} − {})",
        [m, below, through, below],
        m + (0.5 - below) / (through - below),
    )
