"""Moments and life tables of birth intervals."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.core.estimates import REPORTED_PARITIES
from parityflow.core.sheets import Sheet, Tally, spells
from parityflow.methods.direct import AGE_GROUPS, GROUP_STARTS, GROUP_WIDTH
from parityflow.methods.life_tables import QUINTUM_MONTHS
from parityflow.survey.intervals import first_interval_filters
from parityflow.survey.select import Selection
from parityflow.survey.tidy import Respondents
from parityflow.tabulate.birth_orders import COMPLETED_AGE

if TYPE_CHECKING:
    from parityflow.config.settings import Settings

MOST_SONS = 3


def _arrays(intervals: pd.DataFrame) -> tuple[Array, ...]:
    return tuple(intervals[name].to_numpy() for name in ("woman", "parity", "months", "closed"))


def _parities(people: Respondents) -> range:
    return range(people.women["parity"].max() + 1)


def _first_interval(people: Respondents) -> dict:
    return {"first interval": first_interval_filters(people.women, people.births)}


def _moments(kind: str, people: Respondents, used: Array, months: Array) -> dict[str, Tally]:
    woman, parity, *_ = (column[used] for column in _arrays(people.intervals))
    return {
        kind: Tally(woman, parity),
        f"{kind}_months": Tally(woman, parity, months[used]),
        f"{kind}_months_squared": Tally(woman, parity, months[used] ** 2),
    }


def truncated_intervals(people: Respondents, _: Selection, settings: Settings) -> Iterator[Sheet]:
    *_ids, months, closed = _arrays(people.intervals)
    short = months < settings.horizon
    columns = _moments("closed", people, closed & short, months)
    columns |= _moments("open", people, ~closed & short, months)
    axes = {"parity": _parities(people)}
    yield Sheet("truncated_intervals", axes, columns, filters=_first_interval(people))


def srinivasan_intervals(people: Respondents, _: Selection, __: Settings) -> Iterator[Sheet]:
    woman, _parity, months, closed = _arrays(people.intervals)
    completed = people.women["age"].to_numpy()[woman] >= COMPLETED_AGE
    birthday = people.women["born"].to_numpy()[woman] + 12 * COMPLETED_AGE
    to_birthday = birthday - people.intervals["start"].to_numpy()
    columns = _moments("closed", people, closed, months)
    columns |= _moments("open", people, ~closed & ~completed, months)
    columns |= _moments("last", people, ~closed & completed & (to_birthday > 0), to_birthday)
    axes = {"parity": _parities(people)}
    yield Sheet("srinivasan_intervals", axes, columns, filters=_first_interval(people))


def _life_table(
    woman: Array, row: Array, months: Array, closed: Array, horizon: int, prefix: str = ""
) -> dict[str, Tally]:
    birth = closed & (months <= horizon)
    cell = row[birth].astype(np.int32) * (horizon + 1) + months[birth]
    return {
        f"{prefix}next_births": Tally(woman[birth], cell),
        f"{prefix}at_risk": spells(woman, row, 0, months, horizon + 1, "woman"),
    }


def intervals(people: Respondents, _: Selection, settings: Settings) -> Iterator[Sheet]:
    woman, parity, months, closed = _arrays(people.intervals)
    axes = {"parity": _parities(people), "month": range(settings.horizon + 1)}
    columns = _life_table(woman, parity, months, closed, settings.horizon)
    yield Sheet("intervals", axes, columns, filters=_first_interval(people))


def intervals_by_sons(people: Respondents, _: Selection, settings: Settings) -> Iterator[Sheet]:
    if "b4" not in people.facts.variables:
        return
    sons, parities = people.intervals["sons"].clip(upper=MOST_SONS), people.intervals["parity"]
    for count in range(MOST_SONS + 1):
        first = max(count, 1)
        used = (sons == count) & (parities >= first) & (parities < REPORTED_PARITIES)
        woman, parity, months, closed = _arrays(people.intervals[used])
        axes = {"parity": range(first, REPORTED_PARITIES), "month": range(settings.horizon + 1)}
        columns = _life_table(woman, parity - first, months, closed, settings.horizon)
        case = f"sons{count}{'+' * (count == MOST_SONS)}"
        yield Sheet("intervals_by_sons", axes, columns, case)


def intervals_by_age(people: Respondents, _: Selection, __: Settings) -> Iterator[Sheet]:
    woman, parity, months, closed = _arrays(people.intervals)
    age_group = (people.women["age"].to_numpy()[woman] - GROUP_STARTS[0]) // GROUP_WIDTH
    used = (age_group >= 0) & (age_group < len(AGE_GROUPS)) & (parity < REPORTED_PARITIES)
    row = parity * len(AGE_GROUPS) + age_group
    columns = _life_table(woman[used], row[used], months[used], closed[used], QUINTUM_MONTHS)

    cut = people.women["interview"].to_numpy()[woman] - QUINTUM_MONTHS
    until_cut = cut - people.intervals["start"].to_numpy()
    used &= until_cut >= 0
    cut_months, cut_closed = np.minimum(months, until_cut), closed & (months <= until_cut)
    columns |= _life_table(
        woman[used], row[used], cut_months[used], cut_closed[used], QUINTUM_MONTHS, "cut_"
    )
    axes = {
        "parity": range(REPORTED_PARITIES),
        "age_group": AGE_GROUPS,
        "month": range(QUINTUM_MONTHS + 1),
    }
    yield Sheet("intervals_by_age", axes, columns, filters=_first_interval(people))
