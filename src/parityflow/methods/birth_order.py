"""Progression from counts of births by order, with or without a correction for growth.

B(i) is the count of births of order i, M(i) the mothers' mean age at them, and M the mean age
over all orders. Each formula returns P(1), P(2), …
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from parityflow.arrays import Array, ratio
from parityflow.core.chain import (
    by_parity,
    chain_total,
    chain_workings,
    compound,
    outside_unit_range,
    reported,
    total_fertility,
)
from parityflow.core.estimates import REPORTED_PARITIES, Findings, Workings
from parityflow.core.totals import Totals


@dataclass(frozen=True)
class BirthOrders:
    """The terms that the formulas share."""

    ratio: Array  # B(i+1) / B(i)
    age_gap: Array  # M(i+1) − M(i)
    mean_age: Array  # M


def cohort(orders: BirthOrders) -> Array:
    return orders.ratio


def blacker(orders: BirthOrders, grr: float, infant_survival: float) -> Array:
    return orders.ratio * (grr * infant_survival) ** (orders.age_gap / orders.mean_age)


def yadava_srivastava(orders: BirthOrders, growth_rate: float) -> Array:
    return orders.ratio + growth_rate * orders.age_gap


def yadava_2006(orders: BirthOrders, growth_rate: float, closed_interval_years: float) -> Array:
    return orders.ratio / (1 - growth_rate * closed_interval_years)


def singh(orders: BirthOrders, growth_rate: float) -> Array:
    return orders.ratio * np.exp(growth_rate * orders.age_gap)


def tfr_as_published(ppr: Array) -> Array:
    """P0 · (P1 + P1·P2 + … + P1⋯P9): Singh & Shukla's figure, which leaves out first births."""
    later_births = np.nansum(compound(reported(ppr))[:, 1:], axis=-1)
    return np.where(np.isnan(reported(ppr)[:, :2]).any(axis=-1), np.nan, later_births)


def birth_order_method(
    totals: Totals,
    formula: Callable[[BirthOrders], Array],
    *,
    p0: float | None = None,
    open_order: bool = False,
    mean_age: float | None = None,
    as_published: bool = False,
) -> Findings:
    """Ratios, compounded ratios and TFR by one formula.

    With `open_order` the last count holds all higher orders, so its ratio enters only the TFR.
    """
    births, mother_years = totals["order_births"], totals["mother_months"] / 12
    if not open_order:
        births, mother_years = map(_with_empty_order, (births, mother_years))
    mean_ages = ratio(mother_years, births)
    orders = BirthOrders(
        ratio=ratio(births[:, 1:], births[:, :-1]),
        age_gap=np.diff(mean_ages, axis=-1),
        mean_age=_overall_mean_age(births, mother_years, mean_age),
    )
    # With no later birth there is no age gap, and nothing to correct.
    later = np.where(orders.ratio == 0, 0.0, formula(orders))
    first, women = _first_birth_ratio(totals, p0)
    ppr = np.vstack([first, later.T]).T
    n = np.append(women, totals.count("order_births"))[: ppr.shape[1]]

    uncorrected = open_order and bool(np.isnan(ppr[0, -1]))
    if uncorrected:
        ppr[:, -1] = orders.ratio[:, -1]
    shown = ppr[:, :-1] if open_order else ppr
    tfr = compound(ppr).sum(axis=-1) if open_order else total_fertility(ppr)

    no_p0 = bool(np.isnan(first[0]))
    is_first = np.arange(REPORTED_PARITIES) == 0
    flags: dict[str, ArrayLike] = {"no_p0": no_p0, "chain_outside_range": outside_unit_range(ppr)}
    results: Findings = [
        by_parity("ppr", shown, n, configured=is_first & (p0 is not None), no_p0=is_first & no_p0),
        by_parity("compounded_ppr", compound(shown), n, no_p0=no_p0),
        chain_total("tfr", tfr, n, open_order_uncorrected=uncorrected, **flags),
        chain_workings(ppr),
        Workings(
            "birth_order_terms",
            {
                "order": np.arange(1, births.shape[1] + 1),
                "births": births[0] / totals.scale,
                "mean_age": mean_ages[0],
                "mean_age_all": np.full(births.shape[1], orders.mean_age[0, 0]),
            },
        ),
    ]
    if as_published:
        published = tfr_as_published(ppr)
        results.append(chain_total("tfr_as_published", published, n, omits_first_births=True))
    return results


def _with_empty_order(by_order: Array) -> Array:
    return np.concatenate([by_order, np.zeros_like(by_order[:, :1])], axis=1)


def _overall_mean_age(births: Array, mother_years: Array, given: float | None) -> Array:
    if given is not None:
        return np.full((len(births), 1), given)
    known = np.isfinite(mother_years[0])
    return ratio(mother_years[:, known].sum(axis=-1), births[:, known].sum(axis=-1))[:, None]


def _first_birth_ratio(totals: Totals, p0: float | None) -> tuple[Array, float]:
    """P0 and the number of women behind it."""
    if p0 is not None:
        return np.full(len(totals["order_births"]), p0), np.nan
    return ratio(totals["mothers"], totals["all_women"])[:, 0], totals.count("all_women")[0]
