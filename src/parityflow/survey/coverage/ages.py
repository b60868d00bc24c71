"""The ages that a sample was meant to cover, which a small one may happen not to reach."""

from itertools import pairwise

import numpy as np

from parityflow.arrays import Array

USUAL_AGES = (15, 49)
LEAST_OLDEST_AGE = 44  # births after it are so few that a sample that stops here keeps its TFR
# If this many women were to be expected at the missing ages, their absence is no accident.
_SURELY_SOME = 12
_MOST_GAPS = 3


def age_range(age: Array, *, all_women: bool) -> tuple[int, int]:
    """The youngest and oldest age of the design, in completed years."""
    youngest, oldest = int(age.min()), int(age.max())
    women = np.bincount(age)
    if youngest > USUAL_AGES[0]:
        # Wives and mothers thin out quickly towards the youngest ages.
        per_year = women[youngest : youngest + 2].mean()
        if _expected(per_year, youngest - USUAL_AGES[0], 0.9 if all_women else 0.4) < _SURELY_SOME:
            youngest = USUAL_AGES[0]
    if oldest < USUAL_AGES[1]:
        per_year = women[max(oldest - 4, age.min()) :].mean()
        if _expected(per_year, USUAL_AGES[1] - oldest, 0.7) < _SURELY_SOME:
            oldest = USUAL_AGES[1]
    return youngest, oldest


def missing_ages(age: Array) -> list[int]:
    """The ages within the sample's range that were dropped from it."""
    women, held = np.bincount(age), np.unique(age)
    gaps = []
    for below, above in pairwise(held):
        years = above - below - 1
        if years == 0 or below < USUAL_AGES[0] or above > USUAL_AGES[1]:
            continue
        beside = held[held <= below][-3:], held[held >= above][:3]
        per_year = min(women[ages].mean() for ages in beside)
        # Where ages heap, one that ends in 1 or 9 may have a quarter of its neighbours' women.
        if per_year * years * (0.25 if years == 1 else 0.5) >= _SURELY_SOME:
            gaps.append(range(below + 1, above))
    # Gaps all the way along come from rounded ages, and no woman is lost in them.
    return [age for gap in gaps for age in gap] if len(gaps) <= _MOST_GAPS else []


def _expected(per_year: float, years: int, shrinkage: float) -> float:
    """A low guess at the women in the next years of age, each smaller than the one before."""
    return float(per_year * (shrinkage ** np.arange(1, years + 1)).sum())
