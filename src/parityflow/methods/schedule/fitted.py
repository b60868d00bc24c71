"""The schedule as a Wald or PK-1 curve for each order."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from parityflow.arrays import Array, ratio
from parityflow.methods.base.estimates import EstimatorResults, Workings
from parityflow.methods.schedule import curves
from parityflow.methods.schedule.least_squares import sensitivity
from parityflow.methods.schedule.rates import Schedule, by_order_and_age
from parityflow.methods.schedule.search import Ages, Fit, fit_pk1, fit_wald

Curve = Literal["wald", "pk1"]
FEWEST_AGES = 5  # with births, for three or four parameters
GOOD_IGF, FAIR_IGF = 95, 90
MOST_UNSEEN = 0.03  # the share of a curve that may lie outside the observed ages without a flag


class Curves(NamedTuple):
    """One schedule's curves, by order; NaN where there is none."""

    parameters: Array  # c first
    rates: Array
    effects: Array  # the derivative of each parameter in each age's rate
    failed: Array
    on_bound: Array


def fit_curves(schedules: Sequence[Schedule], curve: Curve, fit: Fit = "interval") -> list[Curves]:
    """Unweighted least squares of c · (F(x + 1) − F(x)), or of c · f(x) as the paper did.

    The schedules have the same ages and orders. Each is fitted as it would be alone.
    """
    rates = np.concatenate([each.rates[0, :-1] for each in schedules])
    total = np.concatenate([each.observed_shares[0, :-1] for each in schedules])
    tried = np.flatnonzero(np.isfinite(total) & ((rates > 0).sum(axis=-1) >= FEWEST_AGES))
    scaled, total = rates[tried] / total[tried, None], total[tried, None]
    search = fit_wald if curve == "wald" else fit_pk1
    model, best, converged, on_bound = search(scaled, Ages(schedules[0].ages, fit))
    effects = sensitivity(model, scaled, best, ~on_bound)

    # The search saw rates scaled to sum to 1. Return to the observed scale.
    best[:, :1] *= total
    effects[:, 1:] /= total[..., None]
    fitted = np.where(
        np.isnan(scaled), np.nan, best[:, :1] * model(np.arange(len(best)), best)[:, 0]
    )

    def by_schedule(values: Array, where: Array, otherwise: float) -> list[Array]:
        result = np.full((len(rates), *values.shape[1:]), otherwise)
        result[tried[where]] = values[where]
        return np.split(result, len(schedules))

    columns = [by_schedule(values, converged, np.nan) for values in (best, fitted, effects)]
    columns.append(by_schedule(~converged, ~converged, False))
    columns.append(by_schedule(np.asarray(on_bound.any(axis=-1)), converged, False))
    return list(map(Curves, *columns))


def schedule_curve(schedule: Schedule, curve: Curve, found: Curves) -> EstimatorResults:
    ages = schedule.ages
    c, *shape = _replicated(schedule, found)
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


def _replicated(schedule: Schedule, found: Curves) -> Array:
    """The parameters by replicate and order, from a linearisation about the whole group's fit."""
    # The axes become order, age and replicate, which matches the rates' layout in memory.
    rates = schedule.rates[:, :-1].transpose(1, 2, 0)
    change = rates - rates[..., :1]
    if (lost := np.isnan(change)).any():
        # Where a replicate has no exposure at an age, give it the fitted rate, so no residual.
        np.copyto(change, np.nan_to_num(found.rates - rates[..., 0])[..., None], where=lost)
    return (found.parameters[..., None] + found.effects @ change).transpose(1, 2, 0)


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
