"""Fitting a curve to each order's rates, with no starting values from the user.

Each order's rates arrive scaled to sum to 1, so the first parameter is c over the observed sum.
They are NaN at ages that were not observed.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from parityflow.arrays import Array
from parityflow.methods.schedule import curves
from parityflow.methods.schedule.least_squares import MOST_STEPS, Model, solve
from parityflow.methods.schedule.rates import age_moments

SCALES, AGES, STANDARD_DEVIATIONS = (0.1, 10.0), (10.0, 60.0), (0.5, 20.0)
YEARS_FROM_MEDIAN = np.arange(-3, 4)
# The rounds of PK-1's search: the steps taken from each candidate year, and the years then kept.
_ROUNDS = ((4, 3), (8, 1), (MOST_STEPS, 1))
Fit = Literal["interval", "density"]
OfAge = Callable[[Array], list[Array]]


class FittedCurves(NamedTuple):
    model: Model
    parameters: Array  # by order: scale, μ and sd; or scale, m, σ₁ and σ₂
    converged: Array
    on_bound: Array  # by order and parameter


@dataclass(frozen=True)
class Ages:
    """The ages fitted, and whether the rate at x is fitted by F(x + 1) − F(x) or by f(x)."""

    values: Array
    fit: Fit

    def jacobian(self, scale: Array, density: OfAge, distribution: OfAge) -> Array:
        """The fitted rates' derivatives in the scale, and then in the curve's parameters."""
        if self.fit == "density":
            jacobian = np.array(density(self.values))
        else:
            edges = np.union1d(self.values, self.values + 1)
            jacobian = np.diff(distribution(edges), axis=-1)
            if len(edges) > len(self.values) + 1:
                jacobian = jacobian[..., np.searchsorted(edges, self.values)]
        jacobian[1:] *= scale
        return jacobian.swapaxes(0, 1)


def fit_wald(rates: Array, ages: Ages) -> FittedCurves:
    def model(_: Array, parameters: Array) -> Array:
        scale, mu, sd = parameters.T[..., None]
        return ages.jacobian(
            scale,
            lambda x: curves.wald_density(x, mu, sd),
            lambda x: curves.wald_distribution(x, mu, sd),
        )

    mean, sd = _mean_and_sd(rates, ages)
    start = np.column_stack([np.ones(len(rates)), mean, sd])
    lowest, highest = _bounds(len(rates), SCALES, AGES, STANDARD_DEVIATIONS)
    parameters, _, converged = solve(model, rates, start, lowest, highest)
    return FittedCurves(
        model, parameters, converged, (parameters <= lowest) | (parameters >= highest)
    )


def _pk1_model(year: Array, ages: Ages) -> Model:
    """PK-1 with m confined to one year of age, so that each age has a fixed σ₁ or σ₂."""

    def model(which: Array, parameters: Array) -> Array:
        scale, m, before, after = parameters.T[..., None]

        def sided(function: Callable[..., list[Array]], x: Array) -> list[Array]:
            is_before = x <= year[which, None]
            values, by_m, by_sigma = function(x, m, np.where(is_before, before, after))
            by_before = by_sigma * is_before
            return [values, by_m, by_before, by_sigma - by_before]

        return ages.jacobian(
            scale, partial(sided, curves.pk1_density), partial(sided, curves.pk1_distribution)
        )

    return model


def fit_pk1(rates: Array, ages: Ages) -> FittedCurves:
    """Search each year of age near the median separately, and continue with the best of them.

    The sum of squares is not differentiable at whole values of m, where a single search stalls.
    """
    median = ages.values[np.argmax(np.nancumsum(rates, axis=-1) >= 0.5, axis=-1)]
    year = median[:, None] + YEARS_FROM_MEDIAN
    sd = _mean_and_sd(rates, ages)[1]
    parameters = np.stack(np.broadcast_arrays(1.0, year + 0.5, sd, sd), axis=-1)
    span = year[:, 0], year[:, -1] + 1

    for steps, kept in _ROUNDS:
        found = solve(
            _pk1_model(year.ravel(), ages),
            rates.repeat(year.shape[1], axis=0),
            parameters.reshape(-1, 4),
            *_pk1_bounds(year.ravel(), year.ravel() + 1),
            steps,
        )
        ranks = found.sum_of_squares.reshape(year.shape).argsort(axis=1, kind="stable")
        best = ranks[:, :kept] + year.shape[1] * np.arange(len(rates))[:, None]
        year, parameters = year.ravel()[best], found.parameters[best]

    lowest, highest = _pk1_bounds(*span)
    on_bound = (parameters[:, 0] <= lowest) | (parameters[:, 0] >= highest)
    model = _pk1_model(year[:, 0], ages)
    return FittedCurves(model, parameters[:, 0], found.converged[best[:, 0]], on_bound)


def _pk1_bounds(youngest: Array, oldest: Array) -> tuple[Array, Array]:
    lowest, highest = _bounds(len(youngest), SCALES, AGES, STANDARD_DEVIATIONS, STANDARD_DEVIATIONS)
    lowest[:, 1], highest[:, 1] = youngest, oldest
    return lowest, highest


def _bounds(problems: int, *ranges: tuple[float, float]) -> Array:
    """The lowest and the highest of each parameter, for each problem."""
    return np.transpose(ranges)[:, None].repeat(problems, axis=1)


def _mean_and_sd(rates: Array, ages: Ages) -> tuple[Array, Array]:
    """Columns of starting values. Each row is summed separately, so that the other rows cannot
    change its rounding."""
    mean, variance = age_moments(np.nan_to_num(rates)[:, None], ages.values)
    return mean, np.sqrt(variance)
