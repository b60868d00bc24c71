"""The schedule as a Wald or PK-1 curve for each order."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from parityflow.arrays import Array, ratio
from parityflow.core.estimates import Findings, Workings
from parityflow.core.totals import Totals
from parityflow.methods.schedule import curves
from parityflow.methods.schedule.least_squares import sensitivity
from parityflow.methods.schedule.rates import Schedule, by_order_and_age
from parityflow.methods.schedule.search import Ages, fit_pk1, fit_wald

Curve = Literal["wald", "pk1"]
FEWEST_AGES = 5  # with births, for three or four parameters
GOOD_IGF, FAIR_IGF = 95, 90
MOST_UNSEEN = 0.03


@dataclass(frozen=True)
class _Curves:
    """By order; NaN where there is no curve."""

    parameters: Array  # c first, for each replicate
    rates: Array
    failed: Array
    on_bound: Array


def schedule_curve(
    totals: Totals,
    curve: Curve,
    *,
    ages: Array,
    period: bool,
    fit: Literal["interval", "density"] = "interval",
) -> Findings:
    """Unweighted least squares of c · (F(x + 1) − F(x)), or of c · f(x) as the paper did."""
    schedule = Schedule(totals, ages, period)
    found = _fit(schedule, curve, fit)
    c, *shape = np.moveaxis(found.parameters, -1, 0)
    observed, shares = schedule.rates[0, :-1], schedule.observed_shares[:, :-1]
    igf, has_curve = _igf(observed, found.rates), np.isfinite(c[0])
    flags = {
        "unfitted_order": ~has_curve & ~found.failed & (shares[0] > 0),
        "failed_curve": found.failed,
        "curve_on_bound": found.on_bound,
        "curve_beyond_ages": np.nansum(found.rates, axis=-1) < (1 - MOST_UNSEEN) * c[0],
        "poor_curve": igf < FAIR_IGF,
    }
    grades = {"good_fit": igf >= GOOD_IGF, "fair_fit": (igf >= FAIR_IGF) & (igf < GOOD_IGF)}
    goodness = schedule.by_order("igf", igf[None], flags | grades)
    flags["linearised_se"] = has_curve & (len(c) > 1)
    table = by_order_and_age(
        ages,
        [str(order + 1) for order in range(len(observed))],
        observed=observed,
        fitted=found.rates,
        age_share=found.rates / c[0][:, None],
    )
    return [
        *schedule.quantum(np.where(has_curve, c, shares), flags),
        *(schedule.by_order(name, value, flags) for name, value in _timing(curve, shape).items()),
        replace(goodness, has_se=False),
        Workings("schedule_fits", table),
    ]


def _fit(schedule: Schedule, curve: Curve, fit: Literal["interval", "density"]) -> _Curves:
    """Fit the whole group, and move its parameters linearly with each replicate's rates."""
    rates, total = schedule.rates[:, :-1], schedule.observed_shares[0, :-1]
    replicates, orders, _ = rates.shape
    result = _Curves(
        np.full((replicates, orders, 3 if curve == "wald" else 4), np.nan),
        np.full(rates.shape[1:], np.nan),
        np.zeros(orders, bool),
        np.zeros(orders, bool),
    )
    tried = np.flatnonzero(np.isfinite(total) & ((rates[0] > 0).sum(axis=-1) >= FEWEST_AGES))
    if not len(tried):
        return result

    seen = np.isfinite(rates[0, tried[0]])
    scaled = rates[0, tried][:, seen] / total[tried, None]
    search = fit_wald if curve == "wald" else fit_pk1
    model, best, converged, on_bound = search(scaled, Ages(schedule.ages[seen], fit))
    fitted = model(best)
    effects = sensitivity(model, scaled, best, ~on_bound)
    # By order, age and replicate, which is how the rates lie in memory.
    change = np.moveaxis(rates, 0, -1)[np.ix_(tried, seen)]
    change /= total[tried, None, None]
    # A replicate that loses an age has no residual there.
    np.copyto(change, fitted[..., None], where=np.isnan(change))
    change -= scaled[..., None]
    parameters = best + np.moveaxis(effects @ change, -1, 0)
    parameters[..., 0] *= total[tried]

    kept = tried[converged]
    result.parameters[:, kept] = parameters[:, converged]
    result.rates[np.ix_(kept, seen)] = fitted[converged] * total[kept, None]
    result.failed[tried], result.on_bound[kept] = ~converged, on_bound[converged].any(axis=-1)
    return result


def _timing(curve: Curve, shape: list[Array]) -> dict[str, Array]:
    if curve == "wald":
        mu, sd = shape
        own = {"wald_mu": mu, "wald_lambda": curves.wald_lambda(mu, sd)}
        return {"mean_age": mu, "age_variance": sd**2} | own
    mean, variance = curves.pk1_moments(*shape)
    own = dict(zip(("pk1_mode", "pk1_sigma_before", "pk1_sigma_after"), shape, strict=True))
    return {"mean_age": mean, "age_variance": variance} | own


def _igf(observed: Array, fitted: Array) -> Array:
    """100 · R², over the ages fitted."""
    observed = np.where(np.isnan(fitted), np.nan, observed)
    mean = ratio(np.nansum(observed, axis=-1), np.isfinite(observed).sum(axis=-1))
    residual, total = (np.nansum((observed - f) ** 2, axis=-1) for f in (fitted, mean[:, None]))
    return 100 * (1 - ratio(residual, total))
