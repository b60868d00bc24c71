"""The true PPRs by residence, with and without education held constant."""

from itertools import product

import numpy as np
import pandas as pd

from parityflow.simulation import population, process
from parityflow.simulation.expected import expected_births
from parityflow.simulation.population import AGE_50
from parityflow.simulation.process import LONGEST_INTERVAL, Floats
from parityflow.simulation.settings import Simulation
from parityflow.simulation.truth import CURRENT_MONTHS

PARITIES = np.arange(1, 4)
# With these settings a mother's hazard depends only on her residence, education and cluster.
SIMPLE_POPULATION = {
    "states": 1,
    "decline": 0,
    "age_effect": 0,
    "son_preference": 0,
    "twin_rate": 0,
}
_QUADRATURE_POINTS = 5  # for the normal distribution of cluster effects


def true_adjusted_ratios(settings: Simulation) -> pd.DataFrame:
    """Columns case, measure, parity and value, named as the method `adjusted` names them.

    The adjusted ratio of a residence is the mean of its true ratios by education, weighted by the
    education of all women who have a month at risk. No hazard model is fitted.
    """
    if any(getattr(settings, name) != value for name, value in SIMPLE_POPULATION.items()):
        raise ValueError(f"the true adjusted ratios need the settings {SIMPLE_POPULATION}")
    mothers, progressing, at_risk = _by_residence_and_education(settings)
    education_shares = at_risk.sum(axis=0) / at_risk.sum(axis=(0, 1))
    adjusted = (progressing / mothers * education_shares).sum(axis=1)
    unadjusted = progressing.sum(axis=1) / mothers.sum(axis=1)

    ratios = {"adjusted": adjusted, "one_covariate_model": unadjusted, "unadjusted": unadjusted}
    figures = {}
    for name, (urban, rural) in ratios.items():
        figures["rural", f"ppr_{name}"], figures["urban", f"ppr_{name}"] = rural, urban
        figures["urban", f"gap_{name}"] = urban - rural
    explained = figures["urban", "gap_unadjusted"] - figures["urban", "gap_adjusted"]
    figures["urban", "gap_explained"] = explained
    rows = [
        (f"residence={residence}", measure, parity, value)
        for (residence, measure), values in figures.items()
        for parity, value in zip(PARITIES, values, strict=True)
    ]
    return pd.DataFrame(rows, columns=["case", "measure", "parity", "value"])


def _by_residence_and_education(settings: Simulation) -> Floats:
    """Three shares of the population, each by residence, education and parity: the women who
    ever reach the parity, those who go beyond it, and those at risk in the latest window."""
    strata = population.stratify(settings, list(population.state_codes(settings)))
    deviations, density = np.polynomial.hermite_e.hermegauss(_QUADRATURE_POINTS)
    ages, education_levels = population.age_shares(settings), process.education_levels(settings)
    # A mother is at risk in the window if she was still waiting when it opened.
    months_ago = np.arange(1, CURRENT_MONTHS + LONGEST_INTERVAL + 1)
    waited = np.maximum(months_ago - CURRENT_MONTHS - 1, 0)
    timing = process.later_birth_timing(decline=0)[waited]

    sums = np.zeros((3, *population.EDUCATION_SHARES.shape, len(PARITIES)))
    for stratum, education, point in product(
        range(len(strata.share)), range(len(education_levels)), range(len(density))
    ):
        residence = strata.residence[stratum]
        level = strata.level[stratum] + education_levels[education]
        level += settings.cluster_variation * deviations[point]
        births = expected_births(settings, level, decline=0)[education].sum(axis=0)[PARITIES - 1]
        hazard = process.total_hazards(settings)[PARITIES] * np.exp(level)
        recent = [np.correlate(ages, by_age, "full")[AGE_50 - 1 + months_ago] for by_age in births]
        at_risk = (np.array(recent) * np.exp(-np.outer(hazard, timing))).sum(axis=1)
        mothers = births.sum(axis=1)
        share = strata.share[stratum] * population.EDUCATION_SHARES[residence, education]
        share *= density[point] / density.sum()
        sums[:, residence, education] += share * np.array(
            [mothers, mothers * -np.expm1(-hazard), at_risk]
        )
    return sums
