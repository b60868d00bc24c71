"""DHS's all-women factors, for an ever-married sample."""

import numpy as np

from parityflow.simulation.process import Floats
from parityflow.simulation.sample import Integers

AGES = 50


def all_women_factors(group: Integers, age: Integers, weight: Floats, married: int) -> Integers:
    """100 × all women / ever-married women of the same group and single year of age.

    The arrays cover the household population. Its first `married` women are the ever married,
    and each of them gets a factor.
    """
    cell, cells = group * AGES + age, (group.max() + 1) * AGES
    ever_married = np.bincount(cell[:married], weight[:married], cells)
    everyone = np.bincount(cell, weight, cells)
    for all_ages, married_ages in zip(
        everyone.reshape(-1, AGES), ever_married.reshape(-1, AGES), strict=True
    ):
        # An age with nobody married is pooled with the next older age that has a married woman,
        # or with the oldest such age.
        filled = np.flatnonzero(married_ages)
        if len(filled):
            joins = filled[np.searchsorted(filled, np.arange(AGES)).clip(max=len(filled) - 1)]
            all_ages[:] = np.bincount(joins, all_ages, AGES)
    own = cell[:married]
    return np.rint(100 * everyone[own] / ever_married[own]).astype(np.int32)
