"""One number of a table or figure, with all that decides how it is shown."""

from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cache
from math import isnan, nan
from typing import NamedTuple

from parityflow.report.results.choices import (
    ADJUSTED,
    BIRTHS_BY_AGE,
    CLOSED_INTERVALS,
    DIRECT,
    SCHEDULES,
    SEX_RATIO,
    SMOOTHING,
)


class SampleBasis(Enum):
    """What was counted to decide whether an estimate's sample is small."""

    WOMEN = auto()  # women at risk of the birth
    FIRST_TWO_RATIOS = auto()  # the women at risk for P0 or for P1, whichever are fewer
    WOMAN_YEARS = auto()
    THINNEST_AGE_GROUP = auto()  # woman-years in the five-year age group that has fewest
    BIRTHS_AND_AGES = auto()  # births of one order, and also THINNEST_AGE_GROUP
    BIRTHS = auto()
    CLOSED_INTERVALS = auto()
    INTERVALS = auto()  # the closed or the open intervals, whichever are fewer
    COVARIATE_LEVEL = auto()
    RECORDS = auto()
    WHOLE_GROUP = auto()
    DERIVED = auto()  # the samples of the estimates from which this one is computed
    SUBTRACTION = auto()  # a count that would reveal a hidden group's, if taken from the total


class Source(NamedTuple):
    """The row of estimates.csv or contrasts.csv that a cell shows, as `explain` names it."""

    by: str
    group: str
    method: str
    case: str
    measure: str
    parity: int
    is_contrast: bool = False


@dataclass(slots=True)
class Cell:
    """A number to show.

    A hidden cell rests on too few women, or on none. Readers must not be able to tell which,
    because the parity at which "few" turns to "none" is that of the woman with most children.
    """

    value: float = nan
    se: float = nan
    lower: float = nan
    upper: float = nan
    flags: str = ""
    digits: int = 3
    hidden: bool = False
    survey: str = ""
    source: Source | None = None
    measure: str = ""  # a caution may hold for one measure and not another
    basis: SampleBasis = SampleBasis.DERIVED
    signed: bool = False
    shown: bool = field(init=False)

    def __post_init__(self) -> None:
        self.hidden = self.hidden or "very_small_sample" in self.flags
        self.shown = not (self.hidden or isnan(self.value))

    @property
    def is_small(self) -> bool:
        return "small_sample" in self.flags

    @property
    def is_measured(self) -> bool:
        """Whether to print its errors. A value that was set in the config has none to print."""
        return self.shown and "configured" not in self.flags

    @property
    def is_blank(self) -> bool:
        """Whether there is nothing to print: no number, no star and no reason for a gap."""
        return not (self.shown or self.hidden or self.source or self.flags)

    def has_flag(self, word: str) -> bool:
        return word in self.flags.split(";")

    def without_flags(self, *words: str) -> "Cell":
        flags = ";".join(word for word in self.flags.split(";") if word not in words)
        return self if flags == self.flags else replace(self, flags=flags)

    def plain(self) -> "Cell":
        """Without its errors, for a column that has no room for them."""
        return self._with_numbers((self.value, nan, nan, nan), self.digits)

    def scaled(self, factor: float, digits: int) -> "Cell":
        """In other units, such as per 1,000 women."""
        numbers = factor * self.value, factor * self.se, factor * self.lower, factor * self.upper
        return self._with_numbers(numbers, digits)

    def _with_numbers(self, numbers: tuple[float, float, float, float], digits: int) -> "Cell":
        """A report copies tens of thousands of cells, and `dataclasses.replace` is much slower."""
        origin = self.survey, self.source, self.measure
        return Cell(*numbers, self.flags, digits, self.hidden, *origin, self.basis, self.signed)

    def against(self, observed: "Cell") -> "Cell":
        """The signed % difference from another estimate, which is usually the TFR."""
        flags = self.flags + observed.flags
        hidden = self.hidden or observed.hidden
        if "very_small_sample" in flags or isnan(self.value) or not observed.value > 0:
            return Cell(hidden=hidden)
        small = "small_sample" if "small_sample" in flags else ""
        percent = 100 * (self.value / observed.value - 1)
        return Cell(percent, flags=small, digits=1, hidden=hidden, signed=True)


EMPTY = Cell()
HIDDEN_COUNT = Cell(hidden=True, basis=SampleBasis.SUBTRACTION)

_MEASURES_BY_DECIMALS = {
    0: ("degrees_of_freedom", "gfr", "sex_ratio_at_birth", "sex_ratio_of_last_birth"),
    1: ("median", "median_interval", "median_age_first_birth", "trimean", "igf", "wald_lambda"),
    2: (
        *("tfr", "tmfr", "tfr_as_published", "tfr_part", "cumulated_fertility", "own_weight"),
        *("wanted_tfr", "mean_parity", "chi_square", "mean_age", "age_variance", "wald_mu"),
        *("pk1_mode", "pk1_sigma_before", "pk1_sigma_after"),
    ),
}
_DECIMALS = {name: digits for digits, names in _MEASURES_BY_DECIMALS.items() for name in names}


def decimals(measure: str) -> int:
    return _DECIMALS.get(measure, 3)


@cache
def sample_basis(method: str, case: str, measure: str) -> SampleBasis:
    """What the estimator counts as this measure's sample. It follows each `sample_size`."""
    if method == SMOOTHING:
        return sample_basis(case, "all", measure)
    if measure in ("asfr", "past_asfr", "gfr"):
        return SampleBasis.WOMAN_YEARS
    if method == DIRECT.method:
        return SampleBasis.THINNEST_AGE_GROUP
    if method in SCHEDULES:
        of_all_women = measure in ("tfr", "compounded_ppr", "parity_share", "open_order_share")
        return SampleBasis.THINNEST_AGE_GROUP if of_all_women else SampleBasis.BIRTHS_AND_AGES
    if method == SEX_RATIO.method:
        return SampleBasis.BIRTHS
    if method == ADJUSTED:
        return SampleBasis.COVARIATE_LEVEL
    if method == CLOSED_INTERVALS.method or measure in ("median", "trimean"):
        return SampleBasis.CLOSED_INTERVALS
    if measure in ("tfr", "tmfr", "tfr_as_published", BIRTHS_BY_AGE):
        return SampleBasis.FIRST_TWO_RATIOS
    return SampleBasis.WOMEN
