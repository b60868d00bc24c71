"""Births and women at risk within a window of calendar months."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from parityflow.arrays import Array
from parityflow.core.sheets import Sheet, Tally, spells
from parityflow.methods import trend_age_limit
from parityflow.survey.select import Selection
from parityflow.survey.tidy import Respondents

if TYPE_CHECKING:
    from parityflow.config.settings import Settings

AGES_IN_MONTHS = 600


class Window(NamedTuple):
    """Its first and last month for each woman."""

    case: str
    first: Array
    last: Array


def windows(people: Respondents, settings: Settings) -> Iterator[Window]:
    interview, width = people.women["interview"].to_numpy(), settings.period_months
    yield Window("all", interview - width, interview - 1)
    # Earlier windows lack older women, so a trend leaves them out of every window.
    age_cut = people.women["born"].to_numpy() + 12 * trend_age_limit(settings) - 1
    for ago in range(0, settings.trend_windows * width, width):
        unit, size = ("months", 1) if width % 12 else ("years", 12)
        case = f"{unit}{ago // size}-{(ago + width) // size - 1}"
        yield Window(case, interview - ago - width, np.minimum(interview - ago - 1, age_cut))


def _within(
    start: Array, end: Array, closed: Array, first: Array, last: Array, months: int
) -> tuple[Array, Array, Array, Array]:
    """Which spells touch the window, their first and last duration in it, and which end there."""
    entry = np.maximum(first - start, 0)
    leave = np.minimum(np.minimum(end, last) - start, months - 1)
    seen = np.flatnonzero(entry <= leave)
    birth = closed[seen] & (end[seen] - start[seen] == leave[seen])
    return seen, entry[seen], leave[seen], birth


def period_first_births(people: Respondents, _: Selection, settings: Settings) -> Iterator[Sheet]:
    women, births = people.women, people.births
    born, interview = women["born"].to_numpy(), women["interview"].to_numpy()
    mother, firsts = women["parity"].to_numpy() > 0, births[births["order"] == 1]
    end = interview.copy()
    end[firsts["woman"]] = firsts["date"]
    for case, *span in windows(people, settings):
        woman, entry, leave, birth = _within(born, end, mother, span[0], span[1], AGES_IN_MONTHS)
        columns = {
            "first_births": Tally(woman[birth], leave[birth]),
            "childless": spells(woman, 0, entry, leave, AGES_IN_MONTHS, "woman"),
            "entering_childless": Tally(woman, entry, weighting="none"),
        }
        if people.facts.ever_married:
            woman, entry, leave, _birth = _within(
                born, interview, mother, span[0], span[1], AGES_IN_MONTHS
            )
            columns["never_married"] = spells(
                woman, 0, entry, leave, AGES_IN_MONTHS, "never_married"
            )
        yield Sheet("period_first_births", {"month": range(AGES_IN_MONTHS)}, columns, case)


def period_intervals(people: Respondents, _: Selection, settings: Settings) -> Iterator[Sheet]:
    intervals, months = people.intervals[people.intervals["parity"] > 0], settings.horizon + 1
    owner, start, end, closed = (
        intervals[c].to_numpy() for c in ("woman", "start", "end", "closed")
    )
    parity = intervals["parity"].to_numpy(np.int32)
    axes = {"parity": range(1, parity.max(initial=1) + 1), "month": range(months)}
    for case, first, last in windows(people, settings):
        seen, entry, leave, birth = _within(start, end, closed, first[owner], last[owner], months)
        woman, row = owner[seen], parity[seen] - 1
        columns = {
            "next_births": Tally(woman[birth], (row * months + leave)[birth]),
            "at_risk": spells(woman, row, entry, leave, months, "woman"),
            "entering": Tally(woman, row * months + entry, weighting="none"),
        }
        yield Sheet("period_intervals", axes, columns, case)
