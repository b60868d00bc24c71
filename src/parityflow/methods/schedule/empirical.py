"""The schedule as observed, and with Bongaarts and Feeney's adjustment."""

import numpy as np

from parityflow.arrays import Array, ratio
from parityflow.methods.base.estimates import EstimatorResults, Workings
from parityflow.methods.schedule.rates import Schedule, age_moments, by_order_and_age


def schedule_empirical(schedule: Schedule) -> EstimatorResults:
    """c(i) = Σ m(i, x)."""
    ages = schedule.ages
    shares, rates = schedule.observed_shares, schedule.rates[0]
    mean, variance = age_moments(schedule.counted[:, :-1], ages)
    orders = [*map(str, range(1, len(rates))), f"{len(rates)}+"]
    table = by_order_and_age(ages, orders, rate=rates, age_share=ratio(rates, shares[0][:, None]))
    return [
        *schedule.quantum(shares[:, :-1], {}),
        schedule.by_order("mean_age", mean, {}),
        schedule.by_order("age_variance", variance, {}),
        Workings("schedule_rates", table),
    ]


def tempo_adjust(before: Array, rates: Array, after: Array, ages: Array) -> Array:
    """Divide each order's rates by 1 − (MAB(t+1) − MAB(t−1)) / 2. All are by order and age.

    An order with births has no adjusted rates if a neighbouring year lacks its mean age, or if
    that age rose by a year or more each year.
    """
    earlier, later = (age_moments(np.nan_to_num(year), ages)[0] for year in (before, after))
    divisor = 1 - (later - earlier) / 2
    adjusted = rates / np.where(divisor > 0, divisor, np.nan)[:, None]
    return np.where((np.nansum(rates, axis=-1) == 0)[:, None], rates, adjusted)
