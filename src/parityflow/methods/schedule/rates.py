"""A group's rates by order and age, and what follows from the shares c(i) who have each birth."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from parityflow.arrays import Array, ratio
from parityflow.methods.base.estimates import WOMAN_YEARS_PER_WOMAN, Estimate
from parityflow.totals.group_totals import Totals

CHILDBEARING_AGES = frozenset(range(15, 50))
NEGLIGIBLE_SHARE = 0.01  # an order with a smaller share of the TFR does not pass its flags to it


@dataclass(frozen=True)
class Schedule:
    """One group's births by order and age, and its exposure by age.

    The last order of `schedule_births` is open: it holds all higher ones. A survey also has
    `next_order_births`, by age: the births of the lowest order in that open one.
    """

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
        """The rates, with 0 at ages not observed. A rate missing for only one order stays NaN."""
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
        """The unweighted number of births of each order but the open one."""
        return self.totals.count("schedule_births").sum(axis=-1)[:-1]

    @cached_property
    def flags(self) -> dict[str, bool]:
        seen = self.ages[np.isfinite(self.rates[0]).any(axis=0)]
        return {"incomplete_ages": not CHILDBEARING_AGES.issubset(seen.tolist())}

    @cached_property
    def _size(self) -> float:
        """The sample size for flags: as for the TFR, that of the smallest age group below 45."""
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
        # Every woman of a cohort lived through the youngest ages, so their exposure counts them.
        women = years.sum() if self.period else years.max()
        n = np.append(women, self.births[:-1])
        size = np.minimum(np.append(self._size, self.births[:-1]), self._size)

        distorted = {"distorted_shares": (c[0] > np.minimum(before[0], 1) + 1e-12)}
        own = {**flags, **distorted}
        of_pair = {word: on | np.append(False, on[:-1]) for word, on in own.items()}
        observed = self.observed_shares[0]
        matters = ~(observed[:-1] <= NEGLIGIBLE_SHARE * observed.sum())
        of_sum = {word: (on & matters).any() for word, on in own.items()}
        of_period = {"not_family_sizes": np.asarray(self.period)}
        of_last = {word: on[-1] for word, on in own.items()}

        def among_all(measure: str, value: Array, flags: Mapping[str, Array]) -> Estimate:
            return Estimate(measure, value, women, self.flags | dict(flags), sample_size=self._size)

        results = [
            Estimate("ppr", ratio(c, before), n, self.flags | of_pair, sample_size=size),
            among_all("compounded_ppr", c, own),
            among_all("tfr", c.sum(axis=-1) + self.observed_shares[:, -1], of_sum),
            among_all("parity_share", before - c, of_pair | of_period),
            among_all("open_order_share", c[:, -1], of_last | of_period),
        ]
        if "next_order_births" in self.totals.weighted:
            rates = ratio(self.totals["next_order_births"], self.totals["schedule_exposure"])
            beyond = np.where(np.isnan(c[:, -1]), np.nan, np.nansum(rates, axis=-1))
            exactly = c[:, -1] - beyond
            of_last["distorted_shares"] |= exactly[0] < -1e-12
            results.append(among_all("last_order_share", exactly, of_last | of_period))
            results.append(among_all("higher_order_share", beyond, of_period))
        return results


def age_moments(rates: Array, ages: Array) -> tuple[Array, Array]:
    """The mean and variance of age at birth, with births at the middle of each year of age."""
    middle, total = ages + 0.5, rates.sum(axis=-1)
    mean = ratio(rates @ middle, total)
    return mean, np.maximum(ratio(rates @ middle**2, total) - mean**2, 0)


def by_order_and_age(ages: Array, labels: list[str], **columns: Array) -> dict[str, Array]:
    """Columns for the audit, from arrays by order and age."""
    keys = {"order": np.repeat(labels, len(ages)), "age": np.tile(ages, len(labels))}
    return keys | {name: column.ravel() for name, column in columns.items()}
