"""What each woman adds to each cell of a table of totals."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from parityflow.arrays import Array
from parityflow.survey.coverage.ages import USUAL_AGES
from parityflow.survey.groups.groups import Filter
from parityflow.survey.groups.select import Selection
from parityflow.survey.records.respondents import Respondents

REPORTED_PARITIES = 10
_FEW_CLASSES = 5

# In an ever-married sample a respondent of weight w also stands for f − 1 never-married women.
Weighting = Literal[
    "respondents",  # w: for births, and for anything else that only a respondent can have
    "all_women",  # w·f: for the women, or the time lived, under a rate or a share
    "never_married",  # w·(f − 1)
    "none",  # for a count that only gives n
]


@dataclass(frozen=True)
class Contributions:
    """Entries of one column. Cells run along the sheet's axes, the last axis fastest."""

    woman: Array
    cell: Array
    weighting: Weighting
    amount: ArrayLike = 1
    running: bool = False  # the entries are changes, to be cumulated along the last axis

    def woman_adding_to(self, wanted: Array, cells_in_row: int) -> Array:
        """The women who add to the chosen values of the first axis."""
        amount = np.broadcast_to(self.amount, self.cell.shape)
        if not (self.running and cells_in_row == 1):
            return self.woman[wanted[self.cell // cells_in_row] & (amount != 0)]
        # A change in one cell carries on through all the later ones.
        later = np.cumsum(wanted[::-1])[::-1]
        return np.flatnonzero(np.bincount(self.woman, amount * later[self.cell]))


class Scope(NamedTuple):
    """The women and the time that a case rests on, which decide what ages the sample must have."""

    youngest_age: float = USUAL_AGES[0]  # at the interview
    one_period: bool = False  # it cannot look back to when the women were younger
    cut_at_an_age: bool = False  # it keeps an upper limit of its own


@dataclass(frozen=True)
class TotalsTable:
    """Columns of totals over the same axes, for one case."""

    axes: Mapping[str, Sequence[Any]]
    columns: dict[str, Contributions]
    case: str = "all"
    filters: dict[str, list[Filter]] = field(default_factory=dict)  # for the audit
    only_by: Sequence[str] | None = None  # groupings
    for_districts: bool = True
    picks_births: bool = False  # it counts some of a woman's births, and not others
    scope: Scope = field(default_factory=Scope)


@dataclass(frozen=True, kw_only=True)
class TotalsSpec:
    """How a sheet is made for each of its cases, and what the audit says of it."""

    name: str
    holds: str
    columns: Mapping[str, str]  # their meanings, and those of any axis that is its own
    settings: tuple[str, ...]  # `make` is given these alone
    make: Callable[[Respondents, Selection, Any], Iterator[TotalsTable]]
    shown_by_cluster: bool = False


def spells(
    woman: Array, row: ArrayLike, first: ArrayLike, last: Array, months: int, weighting: Weighting
) -> Contributions:
    """At risk from month `first` through `last`: two entries a spell, however long it is."""
    start = np.broadcast_to(np.multiply(row, months, dtype=np.int32), woman.shape)
    leaves = last + 1 < months
    return Contributions(
        np.concatenate([woman, woman[leaves]]),
        np.concatenate([start + first, (start + last + 1)[leaves]]),
        weighting,
        np.repeat(np.array([1, -1], np.int8), [len(woman), leaves.sum()]),
        running=True,
    )


def months_lived(
    woman: Array,
    row: ArrayLike,
    start: Array,
    end: Array,
    width: int,
    classes: int,
    weighting: Weighting,
) -> Contributions:
    """Months from `start` up to `end` in each class of `width` months, counted from zero."""
    start, end = (np.clip(m, 0, width * classes).astype(np.int32, copy=False) for m in (start, end))
    first_cell = np.broadcast_to(np.multiply(row, classes, dtype=np.int32), woman.shape)
    is_long = bool((end - start).max(initial=0) > _FEW_CLASSES * width)
    entries = (_as_changes if is_long else _class_by_class)(
        woman, first_cell, start, end, width, classes
    )
    woman, cell, amount = map(np.concatenate, zip(*entries, strict=True))
    return Contributions(woman, cell, weighting, amount, running=is_long)


def _class_by_class(
    woman: Array, first_cell: Array, start: Array, end: Array, width: int, _classes: int
) -> Iterator[tuple[Array, Array, Array]]:
    while True:
        more = np.flatnonzero(start < end)
        woman, first_cell, start, end = (
            each.take(more) for each in (woman, first_cell, start, end)
        )
        own = start // width
        birthday = (own + 1) * width
        yield woman, first_cell + own, np.minimum(birthday, end) - start
        if not len(more):
            return
        start = birthday


def _as_changes(
    woman: Array, first_cell: Array, start: Array, end: Array, width: int, classes: int
) -> Iterator[tuple[Array, Array, Array]]:
    """Up to month t a woman has lived every earlier class in full and part of t's own, so each
    end of her span takes two entries."""
    for month, sign in ((start, 1), (end, -1)):
        own, part = np.divmod(month, width)
        for age_class, amount in ((own, width - part), (own + 1, part)):
            used = age_class < classes
            yield woman[used], (first_cell + age_class)[used], sign * amount[used]


def births_and_exposure(
    women: pd.DataFrame, births: pd.DataFrame, since: Array, ages: range
) -> tuple[Array, Array, Contributions]:
    """Which births fall from the month `since` to the one before the interview, their age class,
    and the months lived in each class. `ages` holds the first age of each class."""
    origin = women["born"].to_numpy() + 12 * ages.start
    interview = women["interview"].to_numpy()
    woman, date = births["woman"].to_numpy(), births["date"].to_numpy()
    age_class = (date - origin[woman]) // (12 * ages.step)
    within = (date >= since[woman]) & (date < interview[woman])
    within &= (age_class >= 0) & (age_class < len(ages))
    exposed = np.flatnonzero(since < interview)
    start, end = (since - origin)[exposed], (interview - origin)[exposed]
    return (
        within,
        age_class[within],
        months_lived(exposed, 0, start, end, 12 * ages.step, len(ages), "all_women"),
    )
