"""The true fertility of a simulated population, computed from its model and not from a sample."""

from collections.abc import Sequence
from itertools import tee
from typing import Literal

import numpy as np
import pandas as pd

from parityflow.simulation import mixture, population, process, sons
from parityflow.simulation.population import AGE_50
from parityflow.simulation.process import Floats
from parityflow.simulation.rounds import FIELDWORK, month_code
from parityflow.simulation.sample import Integers
from parityflow.simulation.settings import Simulation
from parityflow.simulation.sons import Row

PARITIES = 10
# The estimators' default windows and ages.
CURRENT_MONTHS, DIRECT_MONTHS, TREND_YEARS = 60, 36, 15
COMPLETED_AGE, LAST_BIRTH_AGE, TREND_AGE = 12 * 45, 12 * 40, 12 * 35


def true_fertility(settings: Simulation, states: Sequence[str] | None = None) -> pd.DataFrame:
    """The true fertility of the surveyed population, or of the named states.

    The table has the columns basis, measure, parity and value.

    `completed` is the cohort aged 45-49 at the survey, followed to 50. `current` is a synthetic
    cohort under the mean hazards of the 60 months before it. A name means today's state in every
    round: NFHS-1's Uttar Pradesh is ["Uttar Pradesh", "Uttarakhand"].
    """
    table = true_figures(settings, states=states)
    main = (table["case"] == "all") & table["measure"].isin(["ppr", "tfr", "direct_tfr"])
    return table.loc[main, ["basis", "measure", "parity", "value"]].reset_index(drop=True)


def true_figures(
    settings: Simulation,
    by: Literal["total", "residence", "district"] = "total",
    states: Sequence[str] | None = None,
    trend: bool = False,
) -> pd.DataFrame:
    """Every true figure of each group: columns group, basis, measure, case, parity and value.

    Measures and cases are named as in `estimates.csv`. A district's group is its code. `trend`
    adds the births by 35 of earlier windows and of calendar years.
    """
    names = population.state_codes(settings) if states is None else population.named_states(states)
    places = mixture.places(settings, list(names))
    labels = {
        "total": np.full(len(places), "total"),
        "residence": np.array(population.RESIDENCES)[places["residence"]],
        "district": places["district"],
    }
    groups = dict(list(places.groupby(labels[by], sort=False)))
    ages = population.age_shares(settings)

    cohort_levels, cohorts = _real_cohorts(settings, ages)
    real = mixture.mean_births(settings, list(groups.values()), cohort_levels, settings.decline)
    periods = _periods(settings, TREND_YEARS if trend else 0)
    period_levels = np.log(
        [np.exp(process.calendar_level(settings, months)).mean() for months in periods.values()]
    )
    grid = mixture.level_grid(period_levels)
    if settings.decline:
        synthetic = mixture.mean_births(settings, list(groups.values()), grid, decline=0)
    else:  # without a decline, real and synthetic cohorts have the same fertility
        real, synthetic = tee(real)
    period_weights = dict(zip(periods, mixture.interpolation(grid, period_levels), strict=True))

    rows = []
    for group, births, by_level in zip(groups, real, synthetic, strict=True):
        oldest = cohorts[COMPLETED_AGE:].sum(axis=0) / ages[COMPLETED_AGE:].sum()
        completed = _ratios(oldest @ births.sum(axis=(1, 3)))
        current = _period_figures(settings, by_level, period_weights)
        current += _figures_at_interview(settings, births, cohorts, ages)
        rows += [(group, "completed", *row) for row in completed]
        rows += [(group, "current", *row) for row in current]
    table = pd.DataFrame(rows, columns=["group", "basis", "measure", "case", "parity", "value"])
    return table.astype({"parity": "Int64"})


def _real_cohorts(settings: Simulation, ages: Floats) -> tuple[Floats, Floats]:
    """A grid of log-hazard levels for the birth cohorts, and each age's weight on each level."""
    age = np.flatnonzero(ages)
    at_birth = process.calendar_level(settings, FIELDWORK[settings.round].months[:, None] - age)
    grid = mixture.level_grid(at_birth)
    cohorts = np.zeros((AGE_50, len(grid)))
    cohorts[age] = ages[age, None] * mixture.interpolation(grid, at_birth).mean(axis=0)
    return grid, cohorts


def _periods(settings: Simulation, years: int) -> dict[str, Integers]:
    """The months of the latest window, and of each window and calendar year in these years."""
    fieldwork = FIELDWORK[settings.round]
    latest = fieldwork.months[:, None] - np.arange(1, CURRENT_MONTHS + 1)
    periods: dict[str, Integers] = {"years0-4": latest}
    for ago in range(5, years, 5):
        periods[f"years{ago}-{ago + 4}"] = latest - 12 * ago
    for year in range(fieldwork.first[0] - years, fieldwork.first[0]):
        periods[f"year{year}"] = month_code(year, 1) + np.arange(12)
    return periods


def _period_figures(settings: Simulation, births: Floats, weights: dict[str, Floats]) -> list[Row]:
    """The figures of cohorts that live their whole lives under one period's hazards."""
    latest = np.tensordot(weights["years0-4"], births.sum(axis=3), axes=1)
    rows = _ratios(latest.sum(axis=0)) + sons.progression_by_sons(settings, latest)
    young = births[..., :TREND_AGE].sum(axis=(1, 2, 3))
    return rows + [
        ("cumulated_fertility", case, None, own @ young) for case, own in weights.items()
    ]


def _figures_at_interview(
    settings: Simulation, births: Floats, cohorts: Floats, ages: Floats
) -> list[Row]:
    """The figures that count births up to the interview, so depend on the age structure."""
    # Axes: age at the interview, and age at the birth.
    months_ago = np.arange(AGE_50)[:, None] - np.arange(AGE_50)
    recent = cohorts.T @ ((months_ago >= 1) & (months_ago <= CURRENT_MONTHS))
    of_older = cohorts[LAST_BIRTH_AGE:].T @ (months_ago[LAST_BIRTH_AGE:] >= 0)
    return [
        ("direct_tfr", "all", None, _direct_tfr(cohorts @ births.sum(axis=(1, 2)), ages)),
        *sons.sex_ratios_at_birth(settings, np.einsum("csoa,ca->so", births, recent)),
        sons.sex_ratio_of_last_birth(settings, np.einsum("csoa,ca->so", births, of_older)),
    ]


def _ratios(by_order: Floats) -> list[Row]:
    reached = np.append(1, by_order)
    rows: list[Row] = [
        ("ppr", "all", i, reached[i + 1] / reached[i] if reached[i] > 0 else np.nan)
        for i in range(PARITIES)
    ]
    return [*rows, ("tfr", "all", None, by_order.sum())]


def _direct_tfr(births: Floats, ages: Floats) -> float:
    """Expected births over expected exposure. `births` is by age at interview and age at birth."""
    now = np.arange(AGE_50)[:, None]
    then = now - np.arange(1, DIRECT_MONTHS + 1)
    now, then = np.broadcast_to(now, then.shape)[then >= 12 * 15], then[then >= 12 * 15]
    group = (then - 12 * 15) // 60
    monthly_rates = np.bincount(group, births[now, then]) / np.bincount(group, ages[now])
    return float(60 * monthly_rates.sum())
