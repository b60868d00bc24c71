"""The array type, and small numerical helpers that every layer uses."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]

_LONG_ROW = 150  # from this length, adding whole rows in a loop is faster than np.cumsum


@np.errstate(divide="ignore", invalid="ignore")
def ratio(numerator: ArrayLike, denominator: ArrayLike) -> Array:
    """Divide, giving NaN where the denominator is zero."""
    result = np.asarray(np.divide(numerator, denominator, dtype=float))
    if np.count_nonzero(is_zero := np.equal(denominator, 0)):
        np.copyto(result, np.nan, where=is_zero)
    return result


def cumulate_rows(values: Array) -> None:
    """Replace the rows of an array by their cumulative sums, in place."""
    if values.size >= _LONG_ROW * len(values):
        for previous, row in pairwise(values):
            row += previous
    elif len(values) > 1:
        np.add.accumulate(values, out=values)


def cumulative_sum(values: Array) -> Array:
    """`np.cumsum` along the last axis, but faster where the first axis holds many replicates."""
    sums = values.copy(order="K")
    cumulate_rows(sums.T)
    return sums


def count_below(values: Array, threshold: Array) -> Array:
    """How many values along the last axis are below the threshold. That axis is kept."""
    # Adding bytes is several times faster than adding the default 64-bit integers.
    is_below = (values < threshold).view(np.uint8)
    smallest_type = np.min_scalar_type(values.shape[-1])
    return is_below.sum(axis=-1, keepdims=True, dtype=smallest_type).astype(np.intp)


def are_shares(counts: Sequence[float]) -> bool:
    """Whether these are proportions or percentages, and not counts."""
    total = math.fsum(counts)
    fractional = not all(count.is_integer() for count in counts)
    return fractional and any(math.isclose(total, whole, rel_tol=0.005) for whole in (1, 100))
