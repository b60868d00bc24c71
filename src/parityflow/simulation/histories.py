"""Birth histories drawn from the process, a parity at a time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from parityflow.simulation import process
from parityflow.simulation.sample import Integers, Sample
from parityflow.simulation.settings import MOST_BIRTHS, Simulation

Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Births:
    """The births of one order, up to the month of interview."""

    mother: Integers
    date: Integers
    boy: Flags
    twin: Integers  # 0 single, else 1 or 2
    interval: Integers  # months since the previous delivery, or since marriage


@dataclass(frozen=True)
class Histories:
    """Births by order, and each woman's state at the interview."""

    by_order: list[Births]
    parity: Integers
    prefers_sons: Flags
    stopped: Flags  # married, and will have no birth after the interview


def draw_histories(settings: Simulation, rng: np.random.Generator, sample: Sample) -> Histories:
    women, count = sample.respondents, settings.women
    interview = sample.clusters.interview[women.cluster]
    born = interview - women.age
    level = sample.clusters.level[women.cluster]
    level += process.education_levels(settings)[women.education]
    prefers_sons = rng.random(count) < process.share_preferring_sons(settings)[women.education]
    sterile_from = born + np.searchsorted(-process.share_fecund(settings), -rng.random(count))
    hazards, twin_rate = process.total_hazards(settings), process.twin_rate(settings)
    later_timing = process.later_birth_timing(settings.decline)

    by_order = []
    parity = np.zeros(count, np.int32)
    wants_son, stopped = prefers_sons.copy(), women.marriage_age <= women.age
    mother = np.flatnonzero(stopped)
    date = (born + women.marriage_age)[mother]
    twin = interval = np.zeros(len(mother), int)
    for before in range(MOST_BIRTHS):
        hazard, timing = np.full(len(mother), hazards[before]), process.first_birth_timing()
        if before:
            hazard *= np.exp(level[mother] + process.calendar_level(settings, date))
            hazard *= 1 + settings.son_preference * wants_son[mother]
            timing = later_timing
        wait = _draw_wait(rng, hazard, timing)

        # A first twin is followed at once, and the two share their preceding interval.
        second_twin = twin == 1
        date = np.where(second_twin, date, date + wait)
        interval = np.where(second_twin, interval, wait)
        twin = np.where(second_twin, 2, rng.random(len(mother)) < twin_rate[before])
        happens = second_twin | ((wait < len(timing)) & (date < sterile_from[mother]))
        reported = happens & (date <= interview[mother])
        stopped[mother[happens & ~reported]] = False
        if not reported.any():
            break

        mother, date, twin, interval = (each[reported] for each in (mother, date, twin, interval))
        share_boys = np.full(len(mother), process.SHARE_BOYS)
        if before:
            share_boys[wants_son[mother]] = process.selected_share_of_boys(settings)
        boy = rng.random(len(mother)) < share_boys
        wants_son[mother[boy]] = False
        parity[mother] += 1
        by_order.append(Births(mother, date, boy, twin, interval))
    return Histories(by_order, parity, prefers_sons, stopped)


def _draw_wait(
    rng: np.random.Generator, hazard: process.Floats, timing: process.Floats
) -> Integers:
    """Draw the months to the next birth. The result is `len(timing)` if there is no next birth."""
    with np.errstate(divide="ignore"):
        return np.searchsorted(timing, rng.exponential(size=len(hazard)) / hazard, side="right")


def draw_ages_at_death(settings: Simulation, rng: np.random.Generator, size: int) -> process.Floats:
    """Draw each child's age at death in months. It is infinite for a child who reaches age 5."""
    infant = settings.infant_mortality
    child = (1 - infant) * settings.child_mortality
    # Most infant deaths fall in the first month.
    shares = np.repeat([0.6 * infant, 0.4 * infant / 11, child / 48], [1, 11, 48])
    months = np.searchsorted(shares.cumsum(), rng.random(size), side="right")
    return np.where(months < len(shares), months, np.inf)
