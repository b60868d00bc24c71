"""A group's rates by order and age, and what follows from the shares c(i) who have each birth."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from parityflow.arrays import Array, ratio
from parityflow.methods.base.estimates import WOMAN_YEARS_PER_WOMAN, Estimate
from parityflow.totals.group_totals import Totals

CHILDBEARING_AGES = frozenset(range(15, 50))
NEGLIGIBLE_PART = 0.01  # of the TFR, for an order's flags to be left off it


@dataclass(frozen=True)
class Schedule:
    """`schedule_births` is by order and age, the last order open; the exposure is by age."""

    totals: Totals
    ages: Array
    period: bool

    @cached_property
    def rates(self) -> Array:
        """m(i, x) for each replicate; NaN at an age that was not observed."""
        exposure = self.totals["schedule_exposure"]
        return self.totals["schedule_births"] / np.where(exposure == 0, np.nan, exposure)[:, None]

    @cached_property
    def counted(self) -> Array:
        """The rates, with 0 at ages not observed. One order's own gap stays undefined."""
        unseen = np.isnan(self.rates).all(axis=1, keepdims=True)
        if not unseen.any():
            return self.rates
        return np.where(unseen & ~unseen.all(axis=-1, keepdims=True), 0, self.rates)

    @cached_property
    def observed_shares(self) -> Array:
        """c(i) = Σ m(i, x), the open order last."""
        return self.counted.sum(axis=-1)

    @cached_property
    def births(self) -> Array:
        """Unweighted, for each closed order."""
        return self.totals.count("schedule_births").sum(axis=-1)[:-1]

    @cached_property
    def flags(self) -> dict[str, bool]:
        seen = self.ages[np.isfinite(self.rates[0]).any(axis=0)]
        return {"incomplete_ages": not CHILDBEARING_AGES.issubset(seen.tolist())}

    @cached_property
    def _size(self) -> float:
        """As for the direct TFR, the thinnest five years of age below 45 decide."""
        years = self.totals.count("schedule_exposure")
        age_group = self.ages // 5 * 5
        groups = [years[age_group == start].sum() for start in range(15, 45, 5)]
        return float(np.min(groups)) / WOMAN_YEARS_PER_WOMAN

    def by_order(self, measure: str, value: Array, flags: Mapping[str, Array]) -> Estimate:
        """A measure of each order's own births, such as their mean age."""
        size = np.minimum(self.births, self._size)
        return Estimate(measure, value, self.births, self.flags | dict(flags), sample_size=size)

    def quantum(self, c: Array, flags: Mapping[str, Array]) -> list[Estimate]:
        """Ratios, family sizes and TFR from the closed orders' shares. Flags are by order."""
        before = np.column_stack([np.ones(len(c)), c[:, :-1]])
        years = self.totals.count("schedule_exposure")
        # A cohort's women each live one year at a young age.
        women = years.sum() if self.period else years.max()
        n = np.append(women, self.births[:-1])
        size = np.minimum(np.append(self._size, self.births[:-1]), self._size)

        distorted = {"distorted_shares": (c[0] > np.minimum(before[0], 1) + 1e-12)}
        own = {**flags, **distorted}
        of_pair = {word: on | np.append(False, on[:-1]) for word, on in own.items()}
        observed = self.observed_shares[0]
        matters = ~(observed[:-1] <= NEGLIGIBLE_PART * observed.sum())
        of_sum = {word: (on & matters).any() for word, on in own.items()}
        of_period = {"not_family_sizes": np.asarray(self.period)}
        of_last = {word: on[-1] for word, on in own.items()}

        def among_all(measure: str, value: Array, flags: Mapping[str, Array]) -> Estimate:
            return Estimate(measure, value, women, self.flags | dict(flags), sample_size=self._size)

        return [
            Estimate("ppr", ratio(c, before), n, self.flags | of_pair, sample_size=size),
            among_all("compounded_ppr", c, own),
            among_all("tfr", c.sum(axis=-1) + self.observed_shares[:, -1], of_sum),
            among_all("parity_share", before - c, of_pair | of_period),
            among_all("open_order_share", c[:, -1], of_last | of_period),
        ]


def age_moments(rates: Array, ages: Array) -> tuple[Array, Array]:
    """The mean and variance of age at birth, with births at the middle of each year of age."""
    middle, total = ages + 0.5, rates.sum(axis=-1)
    mean = ratio(rates @ middle, total)
    return mean, np.maximum(ratio(rates @ middle**2, total) - mean**2, 0)


def by_order_and_age(ages: Array, labels: list[str], **columns: Array) -> dict[str, Array]:
    """Columns for the audit, from arrays by order and age."""
    keys = {"order": np.repeat(labels, len(ages)), "age": np.tile(ages, len(labels))}
    return keys | {name: column.ravel() for name, column in columns.items()}
