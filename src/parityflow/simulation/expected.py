"""The births that the process gives a cohort on average, by summing over every history."""

from functools import cache

import numpy as np

from parityflow.simulation import process
from parityflow.simulation.population import AGE_50
from parityflow.simulation.process import Floats
from parityflow.simulation.settings import MOST_BIRTHS, Simulation

# A woman's states of son preference before a birth. The last three prefer sons.
PREFERENCE_STATES = INDIFFERENT, WANTS_SON, JUST_HAD_SON, HAD_SON = range(4)


def expected_births(settings: Simulation, level: float, decline: float) -> Floats:
    """Births per woman by education, preference state, order and age in months.

    `level` is the cohort's log hazard in the month they were born; it then falls by `decline`.
    """
    hazards, twin_rate = process.total_hazards(settings), process.twin_rate(settings)
    # No birth comes before the earliest marriage, so those ages are skipped for speed.
    ages = np.arange(process.EARLIEST_MARRIAGE, AGE_50)
    by_age = np.exp(level - decline * ages / 12)
    later_timing = process.later_birth_timing(decline)
    boys = share_of_boys(settings)

    @cache
    def later_birth(hazard: float) -> Floats:
        return _transitions(hazard * by_age, later_timing)

    # Women by the parity they reach, preference state, education and age on reaching it.
    marriages = process.marriage_shares(settings)[:, ages]
    prefer_sons = process.share_preferring_sons(settings)[:, None]
    women, births = np.zeros((2, MOST_BIRTHS + 2, len(PREFERENCE_STATES), *marriages.shape))
    women[0, INDIFFERENT] = marriages * (1 - prefer_sons)
    women[0, WANTS_SON] = marriages * prefer_sons
    for parity, (hazard, twins) in enumerate(zip(hazards, twin_rate, strict=True)):
        if parity == 0:
            usual = without_son = _transitions(
                np.full(len(ages), hazard), process.first_birth_timing()
            )
        else:
            usual, without_son = (
                later_birth(hazard),
                later_birth(hazard * (1 + settings.son_preference)),
            )
        deliveries = np.tensordot(women[parity], usual, axes=1)
        deliveries[WANTS_SON] = women[parity, WANTS_SON] @ without_son
        mothers = _after_birth(deliveries, boys[WANTS_SON, parity])
        births[parity] += deliveries
        women[parity + 1] += (1 - twins) * mothers
        if twins:
            births[parity + 1] += twins * mothers
            women[parity + 2] += twins * _after_birth(mothers, boys[WANTS_SON, parity + 1])
    births = np.pad(births, [(0, 0), (0, 0), (0, 0), (ages[0], 0)])
    # Sterility is independent of all else, and removes every birth from its onset.
    return births[:MOST_BIRTHS].transpose(2, 1, 0, 3) * process.share_fecund(settings)


def share_of_boys(settings: Simulation) -> Floats:
    """The share of births that are boys, by preference state and birth order."""
    shares = np.full((len(PREFERENCE_STATES), MOST_BIRTHS), process.SHARE_BOYS)
    shares[WANTS_SON, 1:] = process.selected_share_of_boys(settings)
    return shares


def _after_birth(women: Floats, boy: float) -> Floats:
    """Women by preference state, once each has had one more child."""
    after = np.empty_like(women)
    after[INDIFFERENT] = women[INDIFFERENT]
    after[WANTS_SON] = (1 - boy) * women[WANTS_SON]
    after[JUST_HAD_SON] = boy * women[WANTS_SON]
    after[HAD_SON] = women[JUST_HAD_SON] + women[HAD_SON]
    return after


def _transitions(hazard: Floats, timing: Floats) -> Floats:
    """The probability of the next birth at each age (columns), by age at the start (rows)."""
    waiting = np.exp(-np.outer(hazard, timing))
    start = np.arange(len(hazard))[:, None]
    chances = np.zeros((len(hazard), len(hazard) + len(timing)))
    chances[start, start + np.arange(1, len(timing))] = -np.diff(waiting)
    return chances[:, : len(hazard)]
