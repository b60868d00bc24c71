"""Fitting a curve to each order's rates, with no starting values from the user.

Each order's rates arrive scaled to sum to 1, so the first parameter is c over the observed sum.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from parityflow.arrays import Array
from parityflow.methods.schedule import curves
from parityflow.methods.schedule.least_squares import MOST_STEPS, Model, solve
from parityflow.methods.schedule.rates import age_moments

SCALES, AGES, SPREADS = (0.1, 10.0), (10.0, 60.0), (0.5, 20.0)
YEARS_FROM_MEDIAN = np.arange(-3, 4)
_ROUNDS = ((4, 3), (8, 1), (MOST_STEPS, 1))  # steps to take, then years to keep


class FittedCurves(NamedTuple):
    model: Model
    parameters: Array  # by order: scale, μ and sd; or scale, m, σ₁ and σ₂
    converged: Array
    on_bound: Array  # by order and parameter


@dataclass(frozen=True)
class Ages:
    """The ages fitted, and whether a rate is matched with its year's births or its first day's."""

    values: Array
    fit: Literal["interval", "density"]

    def model(self, density: Callable[..., Array], distribution: Callable[..., Array]) -> Model:
        """Both functions take the ages, then the curve's own parameters."""
        edges = np.arange(self.values[0], self.values[-1] + 2.0)
        has_gaps = len(edges) > len(self.values) + 1
        years: Any = self.values - self.values[0] if has_gaps else slice(None)

        def rates(parameters: Array) -> Array:
            scale, *shape = (parameters[..., i, None] for i in range(parameters.shape[-1]))
            if self.fit == "density":
                return scale * density(self.values, *shape)
            so_far = distribution(edges, *shape)
            return scale * (so_far[..., 1:] - so_far[..., :-1])[..., years]

        return rates


def fit_wald(rates: Array, ages: Ages) -> FittedCurves:
    model = ages.model(
        lambda x, mu, sd: curves.wald_density(x, mu, curves.wald_lambda(mu, sd)),
        lambda x, mu, sd: curves.wald_distribution(x, mu, curves.wald_lambda(mu, sd)),
    )
    mean, variance = age_moments(rates, ages.values)
    start = np.column_stack([np.ones(len(rates)), mean, np.sqrt(variance)])
    lowest, highest = np.transpose([SCALES, AGES, SPREADS])
    parameters, _, converged = solve(model, rates, start, lowest, highest)
    return FittedCurves(
        model, parameters, converged, (parameters <= lowest) | (parameters >= highest)
    )


def _pk1_model(year: Array, ages: Ages) -> Model:
    """PK-1 with m inside one year of age, where each age's side of it is known."""

    def sided(function: Callable[..., Array]) -> Callable[..., Array]:
        return lambda x, m, before, after: function(
            x, m, np.where(x <= year[:, None], before, after)
        )

    return ages.model(sided(curves.pk1_density), sided(curves.pk1_distribution))


def fit_pk1(rates: Array, ages: Ages) -> FittedCurves:
    """The sum of squares has a corner wherever m passes a birthday, which traps a plain search.
    So each year near the median is searched apart, and the most promising are followed up."""
    median = ages.values[np.argmax(rates.cumsum(axis=-1) >= 0.5, axis=-1)]
    year = median[:, None] + YEARS_FROM_MEDIAN
    spread = np.sqrt(age_moments(rates, ages.values)[1])[:, None]
    parameters = np.stack(np.broadcast_arrays(1.0, year + 0.5, spread, spread), axis=-1)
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
    lowest, highest = np.empty((2, len(youngest), 4))
    lowest[:], highest[:] = zip(SCALES, AGES, SPREADS, SPREADS, strict=True)
    lowest[:, 1], highest[:, 1] = youngest, oldest
    return lowest, highest
