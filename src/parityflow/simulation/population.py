"""Who lives where: states, residence, education and age."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from parityflow.errors import ParityflowError, suggest
from parityflow.simulation.rounds import FIELDWORK
from parityflow.simulation.settings import Simulation
from parityflow.survey import india

STATES: dict[str, dict[str, float]] = tomllib.loads(
    Path(__file__).with_name("states.toml").read_text(encoding="utf-8")
)
AGE_50 = 600  # in months, like every age in the simulator

# Rows are urban and rural; columns are no education, primary, secondary and higher.
EDUCATION_SHARES = np.array([[0.22, 0.12, 0.48, 0.18], [0.50, 0.16, 0.31, 0.03]])
RESIDENCES = ("urban", "rural")
RESIDENCE_LEVELS = np.array([-0.2, 0.0])
# As in NFHS, small states and towns get more than their share of the sample.
ALLOCATION_POWER = 0.6


@dataclass(frozen=True)
class Strata:
    """The sampling strata, with each state's urban stratum followed by its rural one."""

    residence: NDArray[np.int64]  # 0 urban, 1 rural
    share: NDArray[np.float64]
    level: NDArray[np.float64]


def stratify(settings: Simulation, states: Sequence[str]) -> Strata:
    millions, urban, level = (
        np.array([STATES[state][key] for state in states]) for key in ("millions", "urban", "level")
    )
    people = (millions[:, None] * np.column_stack([urban, 1 - urban])).ravel()
    levels = (level[:, None] + RESIDENCE_LEVELS).ravel()
    if not settings.differentials:
        levels = np.zeros_like(levels)
    return Strata(np.tile([0, 1], len(states)), people / people.sum(), levels)


def allocate(total: int, shares: NDArray[np.float64]) -> NDArray[np.integer]:
    """Divide `total` among strata by power allocation, which oversamples the small strata.

    Every stratum gets a whole number, and at least 1.
    """
    running = np.cumsum(shares**ALLOCATION_POWER)
    spare = np.rint((total - len(shares)) * running / running[-1])
    return 1 + np.diff(spare, prepend=0).astype(int)


def place_within(group: NDArray[np.integer]) -> NDArray[np.integer]:
    """Number the elements from 0 within each run of equal values in a sorted array."""
    return np.arange(len(group)) - np.searchsorted(group, group)


def age_shares(settings: Simulation) -> NDArray[np.float64]:
    """The share of women at each age in months: a stable population without adult deaths."""
    age = np.arange(AGE_50)
    size = np.exp(-settings.growth_rate * age / 12)
    size[: 12 * FIELDWORK[settings.round].youngest] = 0
    return size / size.sum()


def state_codes(settings: Simulation) -> dict[str, int]:
    """The v024 code of each surveyed state. A state not yet formed has its parent's code."""
    round_ = india.ROUNDS[settings.round]
    in_round = {india.state_name(label): code for code, label in round_.states.items()}
    parents = {state: area.name for area in india.AREAS for state in area.states}
    codes = {
        state: code
        for state in STATES
        if (code := in_round.get(state) or in_round.get(parents.get(state, state)))
    }
    if (settings.states or 0) > len(in_round):
        raise ParityflowError(
            f"The simulation asks for {settings.states} states, and {round_.title} has "
            f"{len(in_round)}. Lower `states` or leave it unset."
        )
    surveyed = list(dict.fromkeys(codes.values()))[: settings.states]
    return {state: code for state, code in codes.items() if code in surveyed}


def named_states(names: Sequence[str]) -> list[str]:
    """The simulated states that these names cover, each once."""
    merged = {area.name: area.states for area in india.AREAS if area.name not in STATES}
    covered = set()
    for name in [names] if isinstance(names, str) else names:
        state = india.state_name(name)
        if state is None:
            raise ParityflowError(f"'{name}' is not a state of India. {suggest(name, STATES)}")
        covered |= set(merged.get(state, [state]))
    if not covered:
        raise ParityflowError("The list of states is empty. Name one, or leave the list out.")
    return [state for state in STATES if state in covered]
