"""One number of a table or figure, with all that decides how it is shown."""

from dataclasses import dataclass, field
from math import isnan, nan
from typing import Any


@dataclass(slots=True)
class Cell:
    """A number to show.

    A hidden cell rests on too few women, or on none. Readers must not be able to tell which: the
    parity at which "few" turns to "none" is that of the woman with most children.
    """

    value: float = nan
    se: float = nan
    lower: float = nan
    upper: float = nan
    flags: str = ""
    digits: int = 3
    hidden: bool = False
    survey: str = ""
    source: tuple[Any, ...] = ()  # by, group, method, case, measure and parity, for `explain`
    measure: str = ""  # a caution may hold for one measure and not another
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
        """Whether readers get its errors. One that was set in the config would seem exact."""
        return self.shown and "configured" not in self.flags

    def plain(self) -> "Cell":
        """Without its errors, for a column that has no room for them."""
        shared = self.flags, self.digits, self.hidden, self.survey, self.source, self.measure
        return Cell(self.value, nan, nan, nan, *shared, self.signed)

    def against(self, observed: "Cell") -> "Cell":
        """The signed % difference from the observed TFR."""
        flags = self.flags + observed.flags
        hidden = self.hidden or observed.hidden
        if "very_small_sample" in flags or isnan(self.value) or not observed.value > 0:
            return Cell(hidden=hidden)
        small = "small_sample" if "small_sample" in flags else ""
        percent = 100 * (self.value / observed.value - 1)
        return Cell(percent, flags=small, digits=1, hidden=hidden, signed=True)


EMPTY = Cell()

_MEASURES_BY_DECIMALS = {
    0: ("degrees_of_freedom", "sex_ratio_at_birth", "sex_ratio_of_last_birth"),
    1: ("median", "trimean", "igf", "wald_lambda"),
    2: (
        *("tfr", "tmfr", "tfr_as_published", "tfr_part", "cumulated_fertility", "own_weight"),
        *("chi_square", "mean_age", "age_variance", "wald_mu"),
        *("pk1_mode", "pk1_sigma_before", "pk1_sigma_after"),
    ),
}
_DECIMALS = {name: digits for digits, names in _MEASURES_BY_DECIMALS.items() for name in names}


def decimals(measure: str) -> int:
    return _DECIMALS.get(measure, 3)
