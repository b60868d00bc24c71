"""Women by the length of their most recent birth interval."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from parityflow.core.sheets import Sheet, Tally
from parityflow.methods import mrbi_edges
from parityflow.survey.groups import Filter, apply_filters
from parityflow.survey.intervals import first_interval_filters
from parityflow.survey.select import Selection
from parityflow.survey.tidy import Respondents

if TYPE_CHECKING:
    from parityflow.config.settings import Settings

GESTATION_MONTHS = 9


def recent_intervals(people: Respondents, _: Selection, settings: Settings) -> Iterator[Sheet]:
    women, births = people.women, people.births
    union = women["union"].to_numpy()
    woman, date = births["woman"].to_numpy(), births["date"].to_numpy()
    delivered = ~births["later_twin"].to_numpy() & (
        date < union[woman] + 12 * settings.mrbi_cut_years
    )
    woman, date = woman[delivered], date[delivered]

    parity = np.bincount(woman, minlength=len(women))
    is_first, is_last = np.diff(woman, prepend=-1) != 0, np.diff(woman, append=-1) != 0
    first_wait = np.maximum(date - union[woman] - GESTATION_MONTHS, 0)
    years = np.full(len(women), np.inf)
    years[woman[is_last]] = np.where(is_first, first_wait, np.diff(date, prepend=0))[is_last] / 12

    shortest = min(settings.mrbi_rest_years)
    filters = [
        *first_interval_filters(women, births),
        Filter("in one unbroken union", women["one_unbroken_union"].to_numpy()),
        _between("age at union", union - women["born"].to_numpy(), settings.mrbi_union_ages),
        _between(
            "years married", women["interview"].to_numpy() - union, settings.mrbi_years_married
        ),
        Filter(f"no last interval under {shortest:g} years", (parity < 2) | (years >= shortest)),
    ]
    used = np.flatnonzero(apply_filters(filters, len(women)))

    edges = mrbi_edges(settings)
    # Only a childless woman is in the open class, whatever the rounding of months does.
    interval_class = np.minimum(np.searchsorted(edges, years[used], "right"), len(edges) - 1) - 1
    interval_class[parity[used] == 0] = len(edges) - 1
    highest = int(edges[-1] // shortest) + 1
    cell = np.minimum(parity[used], highest) * len(edges) + interval_class
    axes = {"deliveries": range(highest + 1), "from_years": edges}
    yield Sheet(
        "recent_intervals", axes, {"mrbi_women": Tally(used, cell)}, filters={"mrbi": filters}
    )


def _between(name: str, months: np.ndarray, span: tuple[int, int]) -> Filter:
    return Filter(
        f"{name} {span[0]}-{span[1]}", (months >= 12 * span[0]) & (months < 12 * (span[1] + 1))
    )
