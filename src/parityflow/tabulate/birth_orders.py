"""Births by order with their mothers' ages, and the women behind P0."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from parityflow.core.sheets import Sheet, Tally, Weighting
from parityflow.survey.groups import Filter
from parityflow.survey.select import Selection
from parityflow.survey.tidy import Respondents

if TYPE_CHECKING:
    from parityflow.config.settings import Settings

COMPLETED_AGE = 45


def birth_orders(people: Respondents, selection: Selection, _: Settings) -> Iterator[Sheet]:
    births = people.births
    woman, order = births["woman"].to_numpy(), births["order"].to_numpy()
    age_in_months = births["date"].to_numpy() - people.women["born"].to_numpy()[woman]
    axes = {"order": range(1, order.max(initial=1) + 1)}
    for case, in_case in selection.births.items():
        rows = np.flatnonzero(in_case)
        columns = {
            "order_births": Tally(woman[rows], order[rows] - 1),
            "mother_months": Tally(woman[rows], order[rows] - 1, age_in_months[rows]),
        }
        yield Sheet("birth_orders", axes, columns, str(case))


def completed(people: Respondents, _: Selection, __: Settings) -> Iterator[Sheet]:
    women = people.women
    old_enough = women["age"].to_numpy() >= COMPLETED_AGE

    def tally(amount: np.ndarray | int, weighting: Weighting = "woman") -> Tally:
        woman = np.flatnonzero(old_enough)
        amounts = np.broadcast_to(amount, len(women))[woman]
        return Tally(woman, np.zeros(len(woman), int), amounts, weighting)

    columns = {
        "mothers": tally(women["parity"].to_numpy() > 0),
        "ever_married": tally(women["ever_married"].to_numpy()),
        "all_women": tally(1, "all_women"),
    }
    filters = {"completed": [Filter(f"age ≥ {COMPLETED_AGE}", old_enough)]}
    yield Sheet("completed", {"ages": [f"{COMPLETED_AGE}+"]}, columns, filters=filters)


def infants(people: Respondents, _: Selection, __: Settings) -> Iterator[Sheet]:
    births = people.births
    woman = births["woman"].to_numpy()
    months_ago = people.women["interview"].to_numpy()[woman] - births["date"].to_numpy()
    alive, age_at_death = births["alive"].to_numpy(), births["age_at_death"].to_numpy()
    known = (alive == 1) | ((alive == 0) & np.isfinite(age_at_death))
    # Without ages at death only the living would be left, and survival would come out as 1.
    known &= "b7" in people.facts.variables or not (alive == 0).any()
    rows = np.flatnonzero((months_ago >= 12) & (months_ago <= 71) & known)
    cell = np.zeros(len(rows), int)
    survived = ((alive == 1) | (age_at_death >= 12))[rows]
    columns = {
        "children": Tally(woman[rows], cell),
        "survived_infancy": Tally(woman[rows], cell, survived),
    }
    yield Sheet("infants", {"months_ago": ["12-71"]}, columns)
