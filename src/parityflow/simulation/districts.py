"""A round's districts: the state that each lies in, and how each truly differs from the rest."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from parityflow.simulation import population
from parityflow.simulation.process import Floats
from parityflow.simulation.rounds import FIELDWORK
from parityflow.simulation.settings import MOST_NEVER_MARRIED, Simulation


@dataclass(frozen=True)
class Districts:
    """Arrays with a value for each district, in order of district code.

    A round that has no districts is given one for each state.
    """

    state: NDArray[np.integer]
    level: Floats  # added to the log hazard of second and later births
    marrying: Floats  # multiplies the share who ever marry, which the setting `never_married` gives


def districts_of(settings: Simulation) -> Districts:
    """Draw the districts. They belong to the population, so they do not depend on the seed."""
    codes = population.state_codes(settings.model_copy(update={"states": None}))
    millions = [population.STATES[name]["millions"] for name in codes]
    states, position = np.unique(list(codes.values()), return_inverse=True)
    count = FIELDWORK[settings.round].districts or len(states)
    state = states.repeat(population.allocate(count, np.bincount(position, millions).astype(float)))

    # RandomState's stream is frozen, so the truth does not move with numpy's version.
    fertility, marriage = np.random.RandomState(count).standard_normal((2, count))
    never_married = settings.never_married * np.exp(settings.district_marriage_variation * marriage)
    marrying = (1 - never_married.clip(max=MOST_NEVER_MARRIED)) / (1 - settings.never_married)
    return Districts(state, settings.district_variation * fertility, marrying)


def deal_clusters(districts: Districts, state: NDArray[np.integer]) -> NDArray[np.integer]:
    """Assign each state's clusters to its districts in turn, as positions in `districts`."""
    first = np.searchsorted(districts.state, state)
    count = np.searchsorted(districts.state, state, side="right") - first
    return first + population.place_within(state) % count
