"""The true fertility of a simulated population, computed from its laws and not from a sample."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

from parityflow.simulation import population, process
from parityflow.simulation.expected import expected_births
from parityflow.simulation.population import AGE_50, Strata
from parityflow.simulation.process import Floats
from parityflow.simulation.rounds import FIELDWORK
from parityflow.simulation.settings import Simulation

PARITIES = 10
CURRENT_MONTHS, DIRECT_MONTHS = 60, 36
# Births are a smooth function of the level, so they are computed this far apart and interpolated.
LEVEL_STEP = 0.15


def true_fertility(settings: Simulation, states: Sequence[str] | None = None) -> pd.DataFrame:
    """Columns basis, measure, parity and value, for the surveyed population or the named states.

    `completed` is the cohort aged 45-49 at the survey, followed to 50. `current` is a synthetic
    cohort under the mean hazards of the 60 months before it. A name means today's state in every
    round: NFHS-1's Uttar Pradesh is ["Uttar Pradesh", "Uttarakhand"].
    """
    names = population.state_codes(settings) if states is None else population.named_states(states)
    strata = population.stratify(settings, list(names))
    interviews = FIELDWORK[settings.round].months
    ages = population.age_shares(settings)

    # The real cohorts, one for each month of interview and age at it.
    age = np.flatnonzero(ages)
    at_birth = process.calendar_level(settings, interviews[:, None] - age)
    cohort_levels, weights = _interpolation(at_birth)
    births = _mean_births(settings, strata, cohort_levels, settings.decline)
    cohorts = np.zeros((AGE_50, len(cohort_levels)))
    cohorts[age] = ages[age, None] * weights.mean(axis=0)
    completed = cohorts[12 * 45 :].sum(axis=0) @ births.sum(axis=2) / ages[12 * 45 :].sum()

    current = completed
    if settings.decline:
        window = interviews[:, None] - np.arange(1, CURRENT_MONTHS + 1)
        level = np.log(np.exp(process.calendar_level(settings, window)).mean())
        current = _mean_births(settings, strata, np.array([level]), decline=0)[0].sum(axis=1)

    rows = [*_ratios("completed", completed), *_ratios("current", current)]
    rows.append(("current", "direct_tfr", None, _direct_tfr(cohorts @ births.sum(axis=1), ages)))
    table = pd.DataFrame(rows, columns=["basis", "measure", "parity", "value"])
    return table.astype({"parity": "Int64"})


def _interpolation(points: Floats) -> tuple[Floats, Floats]:
    """A grid over the points, and for each point the weights that interpolate from the grid."""
    low, high = points.min(), points.max()
    if high - low < 1e-9:
        return np.array([low]), np.ones((*points.shape, 1))
    grid = np.linspace(low, high, 4 + int((high - low) / LEVEL_STEP))
    return grid, CubicSpline(grid, np.eye(len(grid)))(points)


def _mean_births(settings: Simulation, strata: Strata, cohorts: Floats, decline: float) -> Floats:
    """Births per woman by cohort, order and age, over all strata, clusters and educations."""
    deviation, density = np.polynomial.hermite_e.hermegauss(15)
    # Axes: cohort, stratum, education, cluster effect.
    levels = (
        cohorts[:, None, None, None]
        + strata.level[:, None, None]
        + process.education_levels(settings)[:, None]
        + settings.cluster_variation * deviation
    )
    shares = strata.share[:, None] * population.EDUCATION_SHARES[strata.residence]
    grid, weights = _interpolation(levels)
    mixture = np.einsum("se,k,csekg->cge", shares, density / density.sum(), weights)
    births = np.array([expected_births(settings, level, decline) for level in grid])
    return np.tensordot(mixture, births, axes=2)


def _ratios(basis: str, by_order: Floats) -> list[tuple[str, str, int | None, float]]:
    reached = np.append(1, by_order)
    return [
        *(
            (basis, "ppr", i, reached[i + 1] / reached[i] if reached[i] > 0 else np.nan)
            for i in range(PARITIES)
        ),
        (basis, "tfr", None, by_order.sum()),
    ]


def _direct_tfr(births: Floats, ages: Floats) -> float:
    """Expected births over expected exposure. `births` is by age at interview and age at birth."""
    now = np.arange(AGE_50)[:, None]
    then = now - np.arange(1, DIRECT_MONTHS + 1)
    now, then = np.broadcast_to(now, then.shape)[then >= 12 * 15], then[then >= 12 * 15]
    group = (then - 12 * 15) // 60
    monthly_rates = np.bincount(group, births[now, then]) / np.bincount(group, ages[now])
    return float(60 * monthly_rates.sum())
