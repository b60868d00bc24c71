"""Fitting a curve to each order's rates, with no starting values from the user.

Each order's rates arrive scaled to sum to 1, so the first parameter is c over the observed sum.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from parityflow.estimators.base import Array
from parityflow.estimators.schedule import curves
from parityflow.estimators.schedule.least_squares import Model, solve
from parityflow.estimators.schedule.rates import age_moments

SCALES, AGES, SPREADS = (0.1, 10.0), (10.0, 60.0), (0.5, 20.0)
YEARS_FROM_MEDIAN = np.arange(-3, 4)


class Fit(NamedTuple):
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
        edges, index = np.unique([self.values, self.values + 1], return_inverse=True)
        start, end = index.reshape(2, -1)

        def rates(parameters: Array) -> Array:
            scale, *shape = np.moveaxis(parameters, -1, 0)[..., None]
            if self.fit == "density":
                return scale * density(self.values, *shape)
            so_far = distribution(edges, *shape)
            return scale * (so_far[..., end] - so_far[..., start])

        return rates


def fit_wald(rates: Array, ages: Ages) -> Fit:
    model = ages.model(
        lambda x, mu, sd: curves.wald_density(x, mu, curves.wald_lambda(mu, sd)),
        lambda x, mu, sd: curves.wald_distribution(x, mu, curves.wald_lambda(mu, sd)),
    )
    mean, variance = age_moments(rates, ages.values)
    start = np.column_stack([np.ones(len(rates)), mean, np.sqrt(variance)])
    lowest, highest = np.transpose([SCALES, AGES, SPREADS])
    parameters, _, converged = solve(model, rates, start, lowest, highest)
    return Fit(model, parameters, converged, (parameters <= lowest) | (parameters >= highest))


def _pk1_model(year: Array, ages: Ages) -> Model:
    """PK-1 with m inside one year of age, where each age's side of it is known."""

    def sided(function: Callable[..., Array]) -> Callable[..., Array]:
        return lambda x, m, before, after: function(
            x, m, np.where(x <= year[:, None], before, after)
        )

    return ages.model(sided(curves.pk1_density), sided(curves.pk1_distribution))


def fit_pk1(rates: Array, ages: Ages) -> Fit:
    """The sum of squares has a corner wherever m passes a birthday, which traps a plain search.
    So each year near the median is searched apart, and the best one kept."""
    median = ages.values[np.argmax(rates.cumsum(axis=-1) >= 0.5, axis=-1)]
    years = median[:, None] + YEARS_FROM_MEDIAN
    year, tries = years.ravel(), len(YEARS_FROM_MEDIAN)
    spread = np.sqrt(age_moments(rates, ages.values)[1]).repeat(tries)
    start = np.column_stack([np.ones(len(year)), year + 0.5, spread, spread])
    lowest, highest = (
        np.tile(bounds, (len(year), 1)) for bounds in np.transpose([SCALES, AGES, SPREADS, SPREADS])
    )
    lowest[:, 1], highest[:, 1] = year, year + 1

    found = solve(_pk1_model(year, ages), rates.repeat(tries, axis=0), start, lowest, highest)
    best = found.sum_of_squares.reshape(-1, tries).argmin(axis=1) + tries * np.arange(len(rates))
    parameters, lowest, highest = found.parameters[best], lowest[best], highest[best]
    lowest[:, 1], highest[:, 1] = years[:, 0], years[:, -1] + 1
    on_bound = (parameters <= lowest) | (parameters >= highest)
    return Fit(_pk1_model(year[best], ages), parameters, found.converged[best], on_bound)
