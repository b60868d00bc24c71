"""How a method declares its totals: what each woman contributes to each cell of a table."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, Literal, NamedTuple, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from parityflow.arrays import Array
from parityflow.setting_types import SettingsGroup
from parityflow.survey.description import USUAL_AGES
from parityflow.survey.groups.select import Selection
from parityflow.survey.records.filters import Filter
from parityflow.survey.records.respondents import Respondents

REPORTED_PARITIES = 10
_FEW_CLASSES = 5  # a spell that crosses more classes than this takes fewer entries as differences

Label = Hashable  # of a position on an axis: a number or a text
OwnSettings = TypeVar("OwnSettings", bound=SettingsGroup)
Weighting = Literal["respondents", "all_women", "never_married", "none"]


@dataclass(frozen=True)
class Contributions:
    """What women contribute to one column of a table, as a list of entries.

    The column's total in a cell is the sum of amount × weight over the entries for that cell.

    Parameters
    ----------
    woman
        Each entry's woman, as a position in the table of women. A woman may have many entries.
    cell
        Each entry's cell. Cells are numbered along the table's axes, the last axis fastest.
    weighting
        In an ever-married sample, a respondent with weight w and all-women factor f also stands
        for f − 1 never-married, childless women. In other samples f is 1.

        - "respondents": w, for births and anything else that only a respondent can have;
        - "all_women": w·f, for the women or the exposure in the denominator of a rate;
        - "never_married": w·(f − 1);
        - "none": no weighted total is made, only the unweighted count.
    amount
        What each entry adds before weighting, as a whole number.
    differenced
        The amounts are differences from the previous cell of the last axis, so the totals are
        their cumulative sums. A spell at risk then takes two entries, however long it is.

    Examples
    --------
    Woman 0 has had a first and a second birth, and woman 2 a first. In a table by birth order:

    >>> births = Contributions(np.array([0, 0, 2]), np.array([0, 1, 0]), "respondents")
    >>> np.bincount(births.cell).tolist()
    [2, 1]
    """

    woman: Array
    cell: Array
    weighting: Weighting
    amount: ArrayLike = 1
    differenced: bool = False

    def women_in_rows(self, wanted: Array, cells_in_row: int) -> Array:
        """The women who contribute to the values of the first axis that a mask picks."""
        amount = np.broadcast_to(self.amount, self.cell.shape)
        if not (self.differenced and cells_in_row == 1):
            return self.woman[wanted[self.cell // cells_in_row] & (amount != 0)]
        # The first axis is the differenced one, so an entry counts in all the later cells too.
        wanted_from_here = np.cumsum(wanted[::-1])[::-1]
        return np.flatnonzero(np.bincount(self.woman, amount * wanted_from_here[self.cell]))


class Scope(NamedTuple):
    """The women and the time that a case covers, which decide what ages the sample must have."""

    youngest_age: float = USUAL_AGES[0]  # at the interview
    one_period: bool = False  # it covers one short period, and no earlier time in women's lives
    cut_at_an_age: bool = False  # it has an upper age limit of its own
    approximate_factor: bool = False  # no all-women factor was made for the women of this case


@dataclass(frozen=True)
class TotalsTable:
    """The contributions to one table of totals: several columns over the same axes.

    Parameters
    ----------
    axes
        Each axis's name and labels. If the first is "parity" or "order", an estimator gets only
        the rows up to the highest that its group reached.
    columns
        Each column's name and contributions.
    case
        The variant of the method that this table is for. The estimator runs once for each case.
    filters
        The steps that chose its women or births, under a name. The audit counts whom each kept.
    only_by
        The groupings that get this table, if not all of them.
    for_districts
        False if districts do without it, even when they get its method.
    picks_births
        It counts some of a woman's births and not others, so its ratios are not proportions.
    scope
        Whom and when it covers. Estimates are flagged or withheld if the sample lacks those ages.

    Examples
    --------
    >>> births = Contributions(np.array([0, 0, 2]), np.array([0, 1, 0]), "respondents")
    >>> table = TotalsTable({"order": [1, 2]}, {"births": births})
    >>> table.case, list(table.columns)
    ('all', ['births'])
    """

    axes: Mapping[str, Sequence[Label]]
    columns: dict[str, Contributions]
    case: str = "all"
    filters: dict[str, list[Filter]] = field(default_factory=dict)
    only_by: Sequence[str] | None = None
    for_districts: bool = True
    picks_births: bool = False
    scope: Scope = field(default_factory=Scope)


@dataclass(frozen=True, kw_only=True)
class TotalsSpec(Generic[OwnSettings]):
    """How to make a table of totals for each of its cases, and how the audit describes it.

    Parameters
    ----------
    name
        The audit saves the totals by group as `<name>.csv`.
    holds
        A sentence that says what that file holds.
    columns
        The meaning of each column, and of any axis that the audit does not already define.
    settings
        The settings that `make` reads. The workflow tabulates again when one of them changes.
    make
        A function of the respondents, their groups and the settings, which yields a `TotalsTable`
        for each case.
    shown_by_cluster
        The audit also saves it for each cluster, with labelled cells. This suits small tables.
    optional
        Some cases have no such table, and their estimator runs without it.

    Examples
    --------
    >>> def count_women(people, selection, settings):
    ...     woman = np.arange(len(people.women))
    ...     women = Contributions(woman, np.zeros_like(woman), "all_women")
    ...     yield TotalsTable({"ages": ["all"]}, {"women": women})
    >>> spec = TotalsSpec(
    ...     name="everyone",
    ...     holds="All women.",
    ...     columns={"ages": "The ages counted.", "women": "Women."},
    ...     settings=(),
    ...     make=count_women,
    ... )
    >>> spec.name
    'everyone'
    """

    name: str
    holds: str
    columns: Mapping[str, str]
    settings: tuple[str, ...]
    make: Callable[[Respondents, Selection, OwnSettings], Iterator[TotalsTable]]
    shown_by_cluster: bool = False
    optional: bool = False


def spells(
    woman: Array, row: ArrayLike, first: ArrayLike, last: Array, months: int, weighting: Weighting
) -> Contributions:
    """The number at risk in each month, from spells that run from month `first` through `last`.

    The table's last axis has `months` cells, and `row` is each spell's place on the other axes.

    Examples
    --------
    >>> at_risk = spells(np.array([0, 1]), 0, np.array([0, 1]), np.array([1, 3]), 4, "respondents")
    >>> np.bincount(at_risk.cell, at_risk.amount, 4).cumsum().tolist()
    [1.0, 2.0, 1.0, 1.0]
    """
    start = np.broadcast_to(np.multiply(row, months, dtype=np.int32), woman.shape)
    leaves = last + 1 < months
    return Contributions(
        np.concatenate([woman, woman[leaves]]),
        np.concatenate([start + first, (start + last + 1)[leaves]]),
        weighting,
        np.repeat(np.array([1, -1], np.int8), [len(woman), leaves.sum()]),
        differenced=True,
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
    """Exposure by age class: the months from `start` up to but not including `end`.

    Months count from the start of the first of `classes` classes, each `width` months wide.

    Examples
    --------
    >>> lived = months_lived(np.array([0]), 0, np.array([50]), np.array([86]), 60, 7, "all_women")
    >>> np.bincount(lived.cell, lived.amount).tolist()
    [10.0, 26.0]
    """
    start, end = (np.clip(m, 0, width * classes).astype(np.int32, copy=False) for m in (start, end))
    first_cell = np.broadcast_to(np.multiply(row, classes, dtype=np.int32), woman.shape)
    is_long = bool((end - start).max(initial=0) > _FEW_CLASSES * width)
    if is_long:
        entries = _exposure_as_differences(woman, first_cell, start, end, width, classes)
    else:
        entries = _exposure_class_by_class(woman, first_cell, start, end, width)
    woman, cell, amount = map(np.concatenate, zip(*entries, strict=True))
    return Contributions(woman, cell, weighting, amount, differenced=is_long)


def _exposure_class_by_class(
    woman: Array, first_cell: Array, start: Array, end: Array, width: int
) -> Iterator[tuple[Array, Array, Array]]:
    """One entry for each class that a spell touches. Each pass moves every spell on a class."""
    while True:
        unfinished = np.flatnonzero(start < end)
        woman, first_cell, start, end = (
            each.take(unfinished) for each in (woman, first_cell, start, end)
        )
        age_class = start // width
        class_end = (age_class + 1) * width
        yield woman, first_cell + age_class, np.minimum(class_end, end) - start
        if not len(unfinished):
            return
        start = class_end


def _exposure_as_differences(
    woman: Array, first_cell: Array, start: Array, end: Array, width: int, classes: int
) -> Iterator[tuple[Array, Array, Array]]:
    """Four entries for each spell: the exposure from `start` on, less that from `end` on.

    Exposure from some month on fills the rest of that month's class, and every later class. As
    differences, that is the rest of the class, and then the months needed to make a full class.
    """
    for month, sign in ((start, 1), (end, -1)):
        own_class, elapsed = np.divmod(month, width)
        for age_class, amount in ((own_class, width - elapsed), (own_class + 1, elapsed)):
            used = age_class < classes
            yield woman[used], (first_cell + age_class)[used], sign * amount[used]


def births_and_exposure(
    women: pd.DataFrame, births: pd.DataFrame, since: Array, ages: range, until: Array | None = None
) -> tuple[Array, Array, Contributions]:
    """The numerators and denominators of age-specific rates.

    Parameters
    ----------
    women, births
        The tables of `Respondents`.
    since, until
        For each woman, the first month that counts, and the month after the last. The default
        for `until` is the month of her interview.
    ages
        The first age of each age class.

    Returns
    -------
    tuple
        Whether each birth counts, the age class of those that do, and the months of exposure.
    """
    origin = women["born"].to_numpy() + 12 * ages.start
    until = women["interview"].to_numpy() if until is None else until
    woman, date = births["woman"].to_numpy(), births["date"].to_numpy()
    age_class = (date - origin[woman]) // (12 * ages.step)
    within = (date >= since[woman]) & (date < until[woman])
    within &= (age_class >= 0) & (age_class < len(ages))
    exposed = np.flatnonzero(since < until)
    start, end = (since - origin)[exposed], (until - origin)[exposed]
    return (
        within,
        age_class[within],
        months_lived(exposed, 0, start, end, 12 * ages.step, len(ages), "all_women"),
    )
