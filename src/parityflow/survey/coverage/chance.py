"""When something missing from a sample is more than chance."""

import numpy as np

from parityflow.arrays import Array

# Where even a low guess expects this many women, chance leaves none once in a thousand samples.
SURELY_SOME = 7
_FEWEST_WOMEN = 100
_FEWEST_BIRTH_MONTHS = 50
_EDGE_MONTHS = 12
_FEWEST_AT_EDGE = 20


def can_be_judged(born: Array) -> bool:
    """Whether there are enough women, and varied enough, to show a sample's shape.

    A classroom example of a few kinds of woman is taken as it comes.
    """
    return (
        len(born) >= _FEWEST_WOMEN
        and int(np.count_nonzero(np.bincount(born))) >= _FEWEST_BIRTH_MONTHS
    )


def is_absent(found: float, expected: float) -> bool:
    """Whether a kind of woman is missing. A few strays do not make up for her."""
    return bool(expected >= SURELY_SOME and found <= expected / 20)


def upper_edge(months: Array) -> int | None:
    """The limit at which durations were cut off, if they were. Left alone, they thin out."""
    counts = np.bincount(months)
    if len(months) < _FEWEST_AT_EDGE:
        return None
    edge = int(np.searchsorted(np.cumsum(counts), 0.995 * len(months)))
    before = counts[max(edge + 1 - _EDGE_MONTHS, 0) : edge + 1].sum()
    if before < max(_FEWEST_AT_EDGE, 0.04 * len(months)):
        return None
    return int(months[months < edge + _EDGE_MONTHS].max())
