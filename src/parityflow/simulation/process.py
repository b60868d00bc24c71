"""The model of marriage and childbearing. Surveys are drawn from it, and true values computed.

Time runs in whole months. At d months after a birth, in calendar month t, a fecund woman's
hazard of the next is

    −ln(1 − ppr[parity]) · shape(d) · exp(level − decline · (t − January 2005) / 12)

times 1 + son_preference if she prefers sons and has none. The shape sums to 1, so at level 0 and
without decline she progresses with probability ppr[parity]. The first birth is timed from
marriage, and has neither level nor decline. Sex selection changes a birth's sex, and not its date.
"""

import numpy as np
from numpy.typing import NDArray

from parityflow.simulation.population import AGE_50
from parityflow.simulation.rounds import month_code
from parityflow.simulation.settings import MOST_BIRTHS, Simulation

Floats = NDArray[np.float64]

BASE_MONTH = month_code(2005, 1)
EARLIEST_MARRIAGE, LATEST_MARRIAGE = 12 * 12, 12 * 38
SHORTEST_INTERVAL, LONGEST_INTERVAL = 9, 120
SHARE_BOYS = 0.512

# By education: none, primary, secondary, higher. Without differentials all are like primary.
_LEVELS = np.array([0.2, 0.0, -0.25, -0.55])
_MEAN_MARRIAGE_AGES = np.array([17.3, 18.3, 20.0, 23.5])
_PREFER_SONS = np.array([0.35, 0.25, 0.15, 0.08])


def _by_education(settings: Simulation, values: Floats) -> Floats:
    return values if settings.differentials else np.full(len(values), values[1])


def education_levels(settings: Simulation) -> Floats:
    """What each education adds to the log hazard."""
    return _by_education(settings, _LEVELS)


def share_preferring_sons(settings: Simulation) -> Floats:
    return _by_education(settings, _PREFER_SONS)


def selected_share_of_boys(settings: Simulation) -> float:
    """The share of boys in second and later births to a mother who prefers sons and has none."""
    return SHARE_BOYS / (1 - settings.sex_selection * (1 - SHARE_BOYS))


def _gamma_curve(length: int, first: int, last: int, mean: float, shape: float) -> Floats:
    """A distribution over the months `first` to `last` that has the shape of a gamma density."""
    wait = np.arange(last - first + 1) + 0.5
    curve = np.zeros(length)
    curve[first : last + 1] = wait ** (shape - 1) * np.exp(-shape * wait / (mean - first))
    return curve / curve.sum()


def marriage_shares(settings: Simulation) -> Floats:
    """The share who marry at each age, by education. The rest never do."""
    curves = [
        _gamma_curve(AGE_50, EARLIEST_MARRIAGE, LATEST_MARRIAGE, 12 * mean, shape=4)
        for mean in _by_education(settings, _MEAN_MARRIAGE_AGES)
    ]
    return (1 - settings.never_married) * np.array(curves)


def share_fecund(settings: Simulation) -> Floats:
    """The share still able to give birth at each age. Sterility is for life."""
    years = np.arange(AGE_50) / 12
    return 0.65 ** (settings.age_effect * np.exp((years - 40) / 5.5))


def total_hazards(settings: Simulation) -> Floats:
    """The base hazard of the next birth, summed over the interval, by parity."""
    ppr = np.pad(settings.ppr, (0, MOST_BIRTHS - len(settings.ppr)), mode="edge")
    return -np.log1p(-ppr)


def first_birth_timing() -> Floats:
    """The share of the total hazard that has passed by each month after marriage."""
    return _gamma_curve(LONGEST_INTERVAL + 1, SHORTEST_INTERVAL, LONGEST_INTERVAL, 52, 1.4).cumsum()


def later_birth_timing(decline: float) -> Floats:
    """The share of the total hazard by each month after a birth, reduced by the decline."""
    shape = _gamma_curve(LONGEST_INTERVAL + 1, SHORTEST_INTERVAL, LONGEST_INTERVAL, 42, 2.6)
    return (shape * np.exp(-decline * np.arange(len(shape)) / 12)).cumsum()


def calendar_level(settings: Simulation, month: NDArray[np.integer]) -> Floats:
    """What the date adds to the log hazard."""
    return -settings.decline * (month - BASE_MONTH) / 12


def twin_rate(settings: Simulation) -> Floats:
    """The chance of twins, by parity. It is 0 at the last birth slot, so that they always fit."""
    return np.append(np.full(MOST_BIRTHS - 1, settings.twin_rate), 0)
