"""The births that the process gives a cohort on average, by summing over every history."""

from functools import cache

import numpy as np

from parityflow.simulation import process
from parityflow.simulation.population import AGE_50
from parityflow.simulation.process import Floats
from parityflow.simulation.settings import MOST_BIRTHS, Simulation


def expected_births(settings: Simulation, level: float, decline: float) -> Floats:
    """Births per woman by education, order and age in months.

    `level` is the cohort's log hazard in the month they were born; it then falls by `decline`.
    """
    hazards, twin_rate = process.total_hazards(settings), process.twin_rate(settings)
    by_age = np.exp(level - decline * np.arange(AGE_50) / 12)
    later_timing = process.later_birth_timing(decline)
    girl = 1 - process.SHARE_BOYS

    @cache
    def later_birth(hazard: float) -> Floats:
        return _transitions(hazard * by_age, later_timing)

    # Women by the parity they reach and their age on reaching it: all, and those wanting a son.
    marriages = process.marriage_shares(settings)
    everyone, want_son = np.zeros((2, MOST_BIRTHS + 2, *marriages.shape))
    everyone[0] = marriages
    want_son[0] = marriages * process.share_preferring_sons(settings)[:, None]
    births = np.zeros_like(everyone)
    for parity, (hazard, twins) in enumerate(zip(hazards, twin_rate, strict=True)):
        if parity == 0:
            usual = eager = _transitions(np.full(AGE_50, hazard), process.first_birth_timing())
        else:
            usual, eager = later_birth(hazard), later_birth(hazard * (1 + settings.son_preference))
        for_a_son = want_son[parity] @ eager
        deliveries = (everyone[parity] - want_son[parity]) @ usual + for_a_son
        births[parity] += deliveries
        births[parity + 1] += twins * deliveries
        for children, share in ((1, 1 - twins), (2, twins)):
            everyone[parity + children] += share * deliveries
            want_son[parity + children] += share * girl**children * for_a_son
    # Sterility is independent of all else, and removes every birth from its onset.
    return births[:MOST_BIRTHS].swapaxes(0, 1) * process.share_fecund(settings)


def _transitions(hazard: Floats, timing: Floats) -> Floats:
    """The chance of the next birth at each age (columns), given the age at the start (rows)."""
    waiting = np.exp(-np.outer(hazard, timing))
    start = np.arange(AGE_50)[:, None]
    chances = np.zeros((AGE_50, AGE_50 + len(timing)))
    chances[start, start + np.arange(1, len(timing))] = -np.diff(waiting)
    return chances[:, :AGE_50]
