"""The sample design: clusters, the women living in them, and their weights."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from parityflow.errors import ParityflowError
from parityflow.simulation import population, process
from parityflow.simulation.districts import deal_clusters, districts_of
from parityflow.simulation.process import Floats
from parityflow.simulation.rounds import FIELDWORK
from parityflow.simulation.settings import Simulation
from parityflow.survey import india

Integers = NDArray[np.integer]

WOMEN_PER_CLUSTER = 24


@dataclass(frozen=True)
class Clusters:
    """Arrays with a value for each cluster, in order of state code."""

    stratum: Integers
    state: Integers
    district: Integers
    residence: Integers
    interview: Integers
    level: Floats
    marrying: Floats


@dataclass(frozen=True)
class Women:
    """Arrays with a value for each woman.

    Ages are in months. A woman who never marries has AGE_50 as her age at marriage.
    """

    cluster: Integers
    age: Integers
    education: Integers
    marriage_age: Integers


@dataclass(frozen=True)
class Sample:
    """The women interviewed, and the never-married ones whom an ever-married sample omits."""

    strata: list[str]  # the name of each stratum
    clusters: Clusters
    cluster_weight: Floats
    respondents: Women
    passed_over: Women


def is_ever_married(settings: Simulation) -> bool:
    if settings.ever_married is None:
        return india.ROUNDS[settings.round].ever_married
    return settings.ever_married


def draw(
    rng: np.random.Generator, shares: Floats, size: int, scale: Floats | float = 1
) -> Integers:
    """Draw positions in `shares`, with those shares times `scale` as their probabilities.

    If the probabilities sum to less than 1, the remaining draws give `len(shares)`.
    """
    return np.searchsorted(np.cumsum(shares).round(12), rng.random(size) / scale, side="right")


def draw_by(
    rng: np.random.Generator, shares: Floats, row: Integers, scale: Floats | None = None
) -> Integers:
    """Like `draw`, with each woman's own row of `shares`, multiplied by her own `scale`."""
    drawn = np.empty(len(row), np.int32)
    for index, own in enumerate(shares):
        here = np.flatnonzero(row == index)
        drawn[here] = draw(rng, own, len(here), 1 if scale is None else scale[here])
    return drawn


def draw_sample(settings: Simulation, rng: np.random.Generator) -> Sample:
    codes = population.state_codes(settings)
    states = sorted(codes, key=codes.__getitem__)
    strata = population.stratify(settings, states)
    count = _cluster_count(settings, len(strata.share))
    stratum = np.repeat(np.arange(len(strata.share)), population.allocate(count, strata.share))
    state = np.repeat([codes[name] for name in states], 2)[stratum]
    districts = districts_of(settings)
    district = deal_clusters(districts, state)
    level = strata.level[stratum] + districts.level[district]
    clusters = Clusters(
        stratum,
        state,
        district,
        residence=strata.residence[stratum],
        interview=rng.choice(FIELDWORK[settings.round].months, count),
        level=level + rng.normal(0, settings.cluster_variation, count),
        marrying=districts.marrying[district],
    )
    sizes = 1 + rng.multinomial(settings.women - count, np.full(count, 1 / count))
    respondents, passed_over = _interview(settings, rng, clusters, sizes)

    # Weights vary at random within a stratum. They are then scaled so that the stratum's women,
    # interviewed or not, add up to its share of the population.
    weight = rng.lognormal(0, 0.2, count)
    residents = sizes + np.bincount(passed_over.cluster, minlength=count)
    weight *= (strata.share / np.bincount(stratum, weight * residents))[stratum]
    names = [f"{name} - {residence}" for name in states for residence in population.RESIDENCES]
    weight /= np.average(weight, weights=sizes)
    return Sample(names, clusters, weight, respondents, passed_over)


def _cluster_count(settings: Simulation, strata: int) -> int:
    count = settings.clusters or max(round(settings.women / WOMEN_PER_CLUSTER), strata)
    if count < strata:
        raise ParityflowError(
            f"The simulation has {count} clusters, and needs {strata} to give each state an urban "
            "and a rural one. Raise `clusters` or lower `states`."
        )
    return count


def _interview(
    settings: Simulation, rng: np.random.Generator, clusters: Clusters, sizes: Integers
) -> tuple[Women, Women]:
    """Fill each cluster's places, drawing again for any place whose woman is not eligible."""
    ages, marriages = population.age_shares(settings), process.marriage_shares(settings)
    cluster = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    respondents = np.empty((4, len(cluster)), np.int32)
    passed_over = []
    vacant = np.arange(len(cluster))
    while len(vacant):
        age = draw(rng, ages, len(vacant))
        education = draw_by(rng, population.EDUCATION_SHARES, clusters.residence[cluster[vacant]])
        marriage_age = draw_by(rng, marriages, education, clusters.marrying[cluster[vacant]])
        respondents[:, vacant] = cluster[vacant], age, education, marriage_age
        vacant = vacant[(marriage_age > age) & is_ever_married(settings)]
        passed_over.append(respondents[:, vacant])
    return Women(*respondents), Women(*np.hstack(passed_over))
