"""Births and exposure by age, for the direct TFR and the schedules."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.core.sheets import Sheet, Tally, months_lived
from parityflow.methods.direct import AGE_GROUPS, GROUP_STARTS, GROUP_WIDTH
from parityflow.survey.groups import Filter
from parityflow.survey.select import Selection
from parityflow.survey.tidy import Respondents

if TYPE_CHECKING:
    from parityflow.config.settings import Settings

SCHEDULE_AGES = range(10, 50)


def _births_and_exposure(
    women: pd.DataFrame,
    births: pd.DataFrame,
    since: Array,
    first_age: int,
    width: int,
    classes: int,
) -> tuple[Array, Array, Tally]:
    """Which births fall from the month `since` to the one before the interview, their age class,
    and the months lived in each class."""
    origin = women["born"].to_numpy() + 12 * first_age
    interview = women["interview"].to_numpy()
    woman, date = births["woman"].to_numpy(), births["date"].to_numpy()
    age_class = (date - origin[woman]) // (12 * width)
    within = (date >= since[woman]) & (date < interview[woman])
    within &= (age_class >= 0) & (age_class < classes)
    exposed = np.flatnonzero(since < interview)
    start, end = (since - origin)[exposed], (interview - origin)[exposed]
    return within, age_class[within], months_lived(exposed, start, end, 12 * width, classes)


def direct(people: Respondents, _: Selection, settings: Settings) -> Iterator[Sheet]:
    women, births = people.women, people.births
    since = women["interview"].to_numpy() - settings.direct_months
    classes = len(AGE_GROUPS)
    within, age_group, exposure = _births_and_exposure(
        women, births, since, GROUP_STARTS[0], GROUP_WIDTH, classes
    )
    woman = births["woman"].to_numpy()
    current = np.clip((women["age"].to_numpy() - GROUP_STARTS[0]) // GROUP_WIDTH, 0, classes - 1)
    columns = {
        "births": Tally(woman[within], age_group),
        "woman_months": exposure,
        "women": Tally(np.arange(len(women)), current, weighting="none"),
    }
    keeps = f"births 1-{settings.direct_months} months before the interview, at ages 15-49"
    filters = {"direct": [Filter(keeps, within, woman)]}
    yield Sheet("direct", {"age_group": AGE_GROUPS}, columns, filters=filters)


def schedule_births(people: Respondents, _: Selection, settings: Settings) -> Iterator[Sheet]:
    births, top = people.counted_births, settings.schedule_orders + 1
    woman, order = births["woman"].to_numpy(), np.minimum(births["order"].to_numpy(), top)
    axes = {"birth_order": [*map(str, range(1, top)), f"{top}+"], "age": SCHEDULE_AGES}
    for case, filters, within, age, _exposure in _schedules(people, settings):
        cell = (order[within] - 1).astype(int) * len(SCHEDULE_AGES) + age
        columns = {"schedule_births": Tally(woman[within], cell)}
        yield Sheet("schedule_births", axes, columns, case, {f"schedule {case}": filters})


def schedule_exposure(people: Respondents, _: Selection, settings: Settings) -> Iterator[Sheet]:
    for case, *_rest, exposure in _schedules(people, settings):
        yield Sheet("schedule_exposure", {"age": SCHEDULE_AGES}, {"woman_months": exposure}, case)


def _schedules(
    people: Respondents, settings: Settings
) -> Iterator[tuple[str, list[Filter], Array, Array, Tally]]:
    women, births = people.women, people.counted_births
    interview, youngest = women["interview"].to_numpy(), settings.schedule_cohort_age
    in_cohort = women["age"].to_numpy() >= youngest
    cases = {
        "cohort": (np.where(in_cohort, women["born"], interview), "before the interview month"),
        "period": (
            interview - settings.schedule_months,
            f"1-{settings.schedule_months} months ago",
        ),
    }
    for case, (since, when) in cases.items():
        within, age, exposure = _births_and_exposure(
            women, births, since, SCHEDULE_AGES[0], 1, len(SCHEDULE_AGES)
        )
        filters = [Filter(f"age ≥ {youngest}", in_cohort)] if case == "cohort" else []
        filters.append(Filter(f"births {when}, at ages 10-49", within, births["woman"].to_numpy()))
        yield case, filters, within, age, exposure
