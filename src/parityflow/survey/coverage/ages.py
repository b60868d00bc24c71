"""The ages that a sample was meant to cover, which a small one may happen not to reach."""

from itertools import pairwise

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.survey.description import USUAL_AGES

# If this many women were to be expected at the missing ages, their absence is no accident.
_ENOUGH_EXPECTED = 12
_MOST_GAPS = 3
_MOST_STRAYS_AT_AN_AGE = 2
_STRAY_SHARE = 0.1  # of the usual number of women at one age
# Marriage is rare at an age if a wife stands for this many women, or so few had married by then.
_FACTOR_OF_RARE_WIVES = 5
_RARELY_MARRIED = 0.1


def age_range(women: pd.DataFrame, *, has_single_women: bool) -> tuple[int, int]:
    """The youngest and oldest age of the design, in completed years."""
    counts = _women_by_age(women["age"].to_numpy())
    youngest, oldest = (int(age) for age in np.flatnonzero(counts)[[0, -1]])
    # A sample that ends at 44 holds a few women who turned 45 between selection and interview.
    is_thin = oldest - youngest > 3 and 3 * counts[oldest] < counts[oldest - 3 : oldest].min()
    if is_thin and oldest % 5 == 0:
        oldest -= 1
    if youngest > USUAL_AGES[0]:
        # Wives and mothers thin out quickly towards the youngest ages.
        decline = 0.9 if has_single_women else 0.4
        per_year = counts[youngest : youngest + 2].mean()
        is_chance = _expected(per_year, youngest - USUAL_AGES[0], decline) < _ENOUGH_EXPECTED
        if is_chance or (not has_single_women and _marriage_is_rare_before(youngest, women)):
            youngest = USUAL_AGES[0]
    if oldest < USUAL_AGES[1]:
        per_year = counts[max(oldest - 4, int(np.argmax(counts > 0))) : oldest + 1].mean()
        if _expected(per_year, USUAL_AGES[1] - oldest, 0.7) < _ENOUGH_EXPECTED:
            oldest = USUAL_AGES[1]
    return youngest, oldest


def _marriage_is_rare_before(youngest: int, women: pd.DataFrame) -> bool:
    """Whether late marriage, and not a cut in the ages, explains the lack of younger wives."""
    age = women["age"].to_numpy()
    # Wives are rare at that age if their factor is large, or if older wives far outnumber them.
    older_per_year = ((age >= youngest + 5) & (age < youngest + 15)).sum() / 10
    factor = women["factor"].to_numpy()[age == youngest]
    if max(factor.mean(), older_per_year / len(factor)) >= _FACTOR_OF_RARE_WIVES:
        return True
    age_at_union = ((women["union"] - women["born"]) / 12)[age < youngest + 10].dropna()
    return len(age_at_union) > 0 and bool((age_at_union < youngest).mean() < _RARELY_MARRIED)


def missing_ages(age: Array) -> tuple[int, ...]:
    """The ages within the sample's range that were dropped from it."""
    counts = _women_by_age(age)
    held, gaps = np.flatnonzero(counts), []
    for below, above in pairwise(held):
        years = above - below - 1
        if years == 0 or below < USUAL_AGES[0] or above > USUAL_AGES[1]:
            continue
        beside = held[held <= below][-3:], held[held >= above][:3]
        per_year = min(counts[ages].mean() for ages in beside)
        # Where ages heap, one that ends in 1 or 9 may have a quarter of its neighbours' women.
        if per_year * years * (0.25 if years == 1 else 0.5) >= _ENOUGH_EXPECTED:
            gaps.append(range(below + 1, above))
    # Many gaps mean that the ages were rounded, and not that women were dropped.
    return tuple(age for gap in gaps for age in gap) if len(gaps) <= _MOST_GAPS else ()


def _women_by_age(age: Array) -> Array:
    """The women of each age, with 0 for an age that holds only a stray or two."""
    counts = np.bincount(age)
    strays = min(_MOST_STRAYS_AT_AN_AGE, _STRAY_SHARE * np.median(counts[age]))
    return np.where(counts > strays, counts, 0)


def _expected(per_year: float, years: int, decline: float) -> float:
    """A low estimate of the women at the next ages, if each has `decline` times the last one's."""
    return float(per_year * (decline ** np.arange(1, years + 1)).sum())
