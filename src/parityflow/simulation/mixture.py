"""A group's expected births: the mean over its states, districts, clusters and educations."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

from parityflow.simulation import population, process
from parityflow.simulation.districts import districts_of
from parityflow.simulation.expected import expected_births
from parityflow.simulation.process import Floats
from parityflow.simulation.settings import Simulation

# A `level` is what is added to the log hazard. Expected births are a smooth function of it, so they
# are computed on a grid of levels this far apart, and interpolated.
LEVEL_STEP = 0.15


def places(settings: Simulation, states: Sequence[str]) -> pd.DataFrame:
    """A table with a row for each district's urban area and one for its rural area.

    All the districts of a state have the same population.
    """
    strata, districts = population.stratify(settings, states), districts_of(settings)
    codes = population.state_codes(settings.model_copy(update={"states": None}))
    # A named state that the round left out has no districts, so it counts as one.
    state = np.repeat([codes.get(name, 0) for name in states], 2)
    table = pd.DataFrame({"state": state, **vars(strata)}).rename_axis("stratum").reset_index()
    own = pd.DataFrame(vars(districts)).assign(district=lambda rows: rows.index + 1)
    table = table.merge(own, "left", "state", suffixes=("", "_of_district"))
    return table.assign(
        share=table["share"] / table.groupby("stratum")["share"].transform("size"),
        level=table["level"] + table["level_of_district"].fillna(0),
        marrying=table["marrying"].fillna(1),
    )[["district", "residence", "share", "level", "marrying"]]


def mean_births(
    settings: Simulation, groups: Sequence[pd.DataFrame], cohorts: Floats, decline: float
) -> Iterator[Floats]:
    """For each group of places, births per woman by cohort, preference state, order and age.

    `cohorts` gives what each cohort's date of birth adds to its log hazard.
    """
    deviation, density = np.polynomial.hermite_e.hermegauss(15)
    within_place = (
        process.education_levels(settings)[:, None] + settings.cluster_variation * deviation
    )
    # Axes: cohort, place, education, cluster effect.
    levels = [
        cohorts[:, None, None, None] + group["level"].to_numpy()[:, None, None] + within_place
        for group in groups
    ]
    grid = level_grid(np.concatenate(levels, axis=1))
    # Births per woman do not depend on the growth rate, so it is left out of the cache's key.
    births = _births_on_grid(settings.model_copy(update={"growth_rate": 0}), tuple(grid), decline)
    for group, level in zip(groups, levels, strict=True):
        wives = (group["share"] * group["marrying"] / group["share"].sum()).to_numpy()
        shares = wives[:, None] * population.EDUCATION_SHARES[group["residence"]]
        weights = interpolation(grid, level)
        mixture = np.einsum("pe,k,cpekg->cge", shares, density / density.sum(), weights)
        yield np.tensordot(mixture, births, axes=2)


@lru_cache(maxsize=5)
def _births_on_grid(settings: Simulation, grid: tuple[float, ...], decline: float) -> Floats:
    """The expected births at each level of the grid.

    The result is cached because it is slow, and the study needs it for several groupings.
    """
    return np.array([expected_births(settings, level, decline) for level in grid])


def level_grid(levels: Floats) -> Floats:
    low, high = levels.min(), levels.max()
    if high - low < 1e-9:
        return np.array([low])
    return np.linspace(low, high, 4 + int((high - low) / LEVEL_STEP))


def interpolation(grid: Floats, levels: Floats) -> Floats:
    """For each level, the weights that interpolate from the grid."""
    if len(grid) == 1:
        return np.ones((*levels.shape, 1))
    return CubicSpline(grid, np.eye(len(grid)))(levels)
