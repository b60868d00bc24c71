"""A simulated women's file, under DHS's names and codes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from parityflow.simulation import answers, labels
from parityflow.simulation.answers import Columns
from parityflow.simulation.factors import all_women_factors
from parityflow.simulation.histories import Histories, draw_ages_at_death, draw_histories
from parityflow.simulation.population import place_within
from parityflow.simulation.rounds import FIELDWORK
from parityflow.simulation.sample import Integers, Sample, draw_sample, is_ever_married
from parityflow.simulation.settings import Simulation
from parityflow.survey import india

PER_BIRTH = ("bord", "b0", "b3", "b4", "b5", "b7", "b11")


@dataclass(frozen=True)
class SimulatedSurvey:
    """One row for each woman. Numbers are int32, or float32 in a variable that can be missing."""

    data: pd.DataFrame
    value_labels: dict[str, dict[int, str]]
    variable_labels: dict[str, str]


def simulate_survey(settings: Simulation) -> SimulatedSurvey:
    """Draw a survey. Filler variables (`columns`) are added only when it is written."""
    round_ = india.ROUNDS[settings.round]
    # Rounds that share a seed are still independent samples.
    rng = np.random.default_rng([settings.seed, round_.number])
    sample = draw_sample(settings, rng)
    histories = draw_histories(settings, rng, sample)
    interview = sample.clusters.interview[sample.respondents.cluster]

    columns = _compact(_design(settings, rng, sample))
    columns |= _compact(_background(settings, rng, sample))
    columns |= _compact(_marriage_and_parity(sample, histories, interview))
    columns |= _compact(answers.union_and_contraception(rng, sample.respondents, histories))
    columns |= _compact(answers.ideal_children(rng, histories))
    absent = FIELDWORK[settings.round].absent
    names = [name for name in labels.VARIABLES if name in columns and name not in absent]
    women = pd.DataFrame({name: columns.pop(name) for name in names})
    data = pd.concat([women, _birth_slots(settings, rng, histories, interview)], axis=1)

    stems = {name: name.partition("_")[0] for name in data.columns}
    values = {name: dict(labels.VALUES[s]) for name, s in stems.items() if s in labels.VALUES}
    values["v022"] = dict(enumerate(sample.strata, start=1))
    values["v024"] = {int(code): round_.states[code] for code in np.unique(sample.clusters.state)}
    if round_.district:
        districts = data[round_.district].unique()
        values[round_.district] = {int(code): f"district {code}" for code in np.sort(districts)}
    return SimulatedSurvey(data, values, {name: labels.VARIABLES[s] for name, s in stems.items()})


def _compact(columns: Columns) -> Columns:
    types = {"O": object, "f": np.float32}
    return {
        name: values.astype(types.get(values.dtype.kind, np.int32), copy=False)
        for name, values in columns.items()
    }


def _design(settings: Simulation, rng: np.random.Generator, sample: Sample) -> Columns:
    round_, fieldwork = india.ROUNDS[settings.round], FIELDWORK[settings.round]
    clusters, cluster, count = sample.clusters, sample.respondents.cluster, settings.women
    national, in_state = np.arange(len(clusters.state)), place_within(clusters.state)
    by_cluster = {
        name: 1 + (in_state if name in fieldwork.numbered_within_state else national)
        for name in ("v001", "v021")
    }
    by_cluster |= {
        "v005": np.rint(1e6 * sample.cluster_weight).astype(int),
        "v008": clusters.interview,
        "v022": 1 + clusters.stratum,
        "v024": clusters.state,
        "v025": 1 + clusters.residence,
    }
    if round_.district:
        by_cluster[round_.district] = 1 + clusters.district
    return {name: values[cluster] for name, values in by_cluster.items()} | {
        "caseid": np.fromiter(map("SIM%012d".__mod__, range(1, count + 1)), object, count),
        "simulated": np.ones(count, int),
        "v000": np.array([round_.v000], object).repeat(count),
        "v002": 1 + place_within(cluster),
        "v003": rng.integers(1, 6, count),
        "v020": np.full(count, is_ever_married(settings)),
    }


def _background(settings: Simulation, rng: np.random.Generator, sample: Sample) -> Columns:
    """Background variables, and the all-women factors, which also count the never married."""
    clusters, women, others = sample.clusters, sample.respondents, sample.passed_over
    cluster = np.concatenate([women.cluster, others.cluster])
    wealth = answers.wealth(rng, clusters.residence[cluster])
    columns = {
        "v011": clusters.interview[women.cluster] - women.age,
        "v012": women.age // 12,
        "v106": women.education,
        "v130": answers.religion(rng, settings.women),
        "v190": wealth[: settings.women],
        india.ROUNDS[settings.round].caste: answers.caste(rng, settings.women),
    }
    if is_ever_married(settings):
        age, weight = np.concatenate([women.age, others.age]) // 12, sample.cluster_weight[cluster]
        groups = {
            "awfactt": np.zeros_like(cluster),
            "awfactu": clusters.residence[cluster],
            "awfactr": clusters.state[cluster],
            "awfacte": np.concatenate([women.education, others.education]),
            "awfactw": wealth,
        }
        for name, group in groups.items():
            columns[name] = all_women_factors(group, age, weight, settings.women)
    return columns


def _marriage_and_parity(sample: Sample, histories: Histories, interview: Integers) -> Columns:
    women = sample.respondents
    marriage_age = np.where(women.marriage_age <= women.age, women.marriage_age, np.nan)
    first_interval, last_birth = np.full((2, len(interview)), np.nan)
    for births in histories.by_order[:1]:
        first_interval[births.mother] = births.interval
    for births in histories.by_order:
        last_birth[births.mother] = births.date
    return {
        "v201": histories.parity,
        "v221": first_interval,
        "v222": interview - last_birth,
        "v509": interview - women.age + marriage_age,
        "v511": np.floor(marriage_age / 12),
    }


def _birth_slots(
    settings: Simulation, rng: np.random.Generator, histories: Histories, interview: Integers
) -> pd.DataFrame:
    slots = india.ROUNDS[settings.round].birth_slots
    table = np.full((len(PER_BIRTH), slots, settings.women), np.nan, np.float32)
    for order, births in enumerate(histories.by_order, start=1):
        death = draw_ages_at_death(settings, rng, len(births.mother))
        alive = births.date + death > interview[births.mother]
        first_delivery = order - (births.twin == 2) == 1
        values: dict[str, Any] = {
            "bord": order,
            "b0": births.twin,
            "b3": births.date,
            "b4": np.where(births.boy, 1, 2),
            "b5": alive,
            "b7": np.where(alive, np.nan, death),
            "b11": np.where(first_delivery, np.nan, births.interval),
        }
        slot = histories.parity[births.mother] - order  # the latest birth comes first
        for variable, name in zip(table, PER_BIRTH, strict=True):
            variable[slot, births.mother] = values[name]
    names = [f"{name}_{slot:02}" for name in PER_BIRTH for slot in range(1, slots + 1)]
    return pd.DataFrame(table.reshape(len(names), -1).T, columns=names, copy=False)
