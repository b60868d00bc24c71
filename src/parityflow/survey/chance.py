"""Telling a real feature of a sample from chance, and from a few stray records.

A *stray* is a record that is probably a mistake, such as one never-married woman in a file of
wives. Every judgement of a file allows for a few, so that one record cannot change it.
"""

import numpy as np

from parityflow.arrays import Array

# If this many women of some kind are expected, chance leaves none once in a thousand samples.
ENOUGH_EXPECTED = 7
_ENOUGH_EXPECTED_DESPITE_ONE = 10  # the same risk, for finding at most one
_FEWEST_WOMEN = 100
_FEWEST_BIRTH_MONTHS = 50
_MOST_STRAYS = 3
_RECORDS_PER_STRAY = 50
_CUTOFF_MONTHS = 12
_FEWEST_BEFORE_CUTOFF = 20


def can_be_judged(born: Array) -> bool:
    """Whether there are enough women, with varied enough dates of birth, to judge a sample.

    A classroom example with a few kinds of woman is taken as it comes.
    """
    return (
        len(born) >= _FEWEST_WOMEN
        and int(np.count_nonzero(np.bincount(born))) >= _FEWEST_BIRTH_MONTHS
    )


def stray_limit(records: Array | int) -> Array:
    """How many among so many records may be mistakes, and so must not decide a judgement."""
    return np.minimum(_MOST_STRAYS, np.asarray(records) // _RECORDS_PER_STRAY)


def hardly_any(holds: Array) -> bool:
    """Whether something holds for no record, or only for a few strays."""
    return bool(np.count_nonzero(holds) <= stray_limit(len(holds)))


def hardly_any_by_group(group: Array, holds: Array) -> Array:
    """`hardly_any` for each group, given each record's group number."""
    return np.bincount(group, holds) <= stray_limit(np.bincount(group))


def is_absent(found: Array | float, expected: Array | float) -> Array:
    """Whether a kind of woman is missing: so few were found that they can only be strays.

    `expected` is the number that would be found in the population with the fewest such women.
    """
    expected = np.asarray(expected)
    strays = np.maximum(expected / 20, expected >= _ENOUGH_EXPECTED_DESPITE_ONE)
    return (expected >= ENOUGH_EXPECTED) & (found <= strays)


def is_outlying(months: Array) -> Array:
    """The few strays, if any, whose value is more than a year above all the others."""
    strays = int(stray_limit(len(months)))
    if not strays:
        return np.zeros(len(months), bool)
    return months > np.partition(months, -strays - 1)[-strays - 1] + _CUTOFF_MONTHS


def cutoff(months: Array) -> int | None:
    """The limit at which durations were cut off, or None if they thin out naturally.

    Uncut durations have a thin tail, so many values in the last year before the longest show a cut.
    """
    if len(months) < _FEWEST_BEFORE_CUTOFF:
        return None
    counts = np.bincount(months)
    below = min(0.995 * len(months), len(months) - is_outlying(months).sum())
    top = int(np.searchsorted(np.cumsum(counts), below))
    in_last_year = counts[max(top + 1 - _CUTOFF_MONTHS, 0) : top + 1].sum()
    if in_last_year < max(_FEWEST_BEFORE_CUTOFF, 0.04 * len(months)):
        return None
    return int(months[months < top + _CUTOFF_MONTHS].max())
