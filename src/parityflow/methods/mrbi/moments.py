"""The paper's fit: λ₀ and λ from the mean and variance of X, then α₀ from the childless."""

import numpy as np
from numpy.typing import ArrayLike

from parityflow.arrays import Array, ratio
from parityflow.methods.mrbi import special
from parityflow.methods.mrbi.design import Design
from parityflow.methods.mrbi.fit import HIGHEST_RATE, LOWEST_RATE, Fit, log_likelihood

_STARTS = np.array([[a, b] for a in (0.05, 0.15, 0.4, 1, 3, 10) for b in (0.1, 0.4, 1.2)])
_MOST_STEPS = 30
_DELTA = 1e-6


def fit_moments(women: Array, design: Design) -> Fit:
    """α₀, λ₀ and λ from women by (replicate, class). Every replicate is solved anew."""
    roots = _solve(np.tile(women[0], (len(_STARTS), 1)), _STARTS, design)
    roots = roots[np.isfinite(roots).all(axis=-1)]
    if not len(roots):
        return Fit.failed("no_moment_solution", women, 3)

    # Choose the root with the highest likelihood, evaluated at α₀ = 1 if it needs α₀ > 1.
    probabilities = special.class_probabilities(
        np.minimum(roots[:, 0], 1), roots[:, 1], roots[:, 2], design
    )
    best = roots[log_likelihood(women[0], probabilities).argmax()]
    flags: dict[str, ArrayLike] = {
        "midpoint_bias": True,
        "several_moment_solutions": not np.allclose(roots, best, rtol=1e-3),
        "fecund_share_above_one": best[0] > 1,
    }
    return Fit(
        np.vstack([best, _solve(women[1:], best[1:], design)]),
        _multinomial_se(women[0], best[1:], design),
        special.class_probabilities(best[0], best[1], best[2], design),
        flags,
    )


def _solve(women: Array, start: Array, design: Design) -> Array:
    """α₀, λ₀ and λ for each row, with every mother at the midpoint of her class."""
    mothers = women[:, :-1].sum(axis=-1)
    mean = ratio(women[:, :-1] @ design.midpoints, mothers)
    variance = ratio(women[:, :-1] @ design.midpoints**2, mothers) - mean**2
    rates = _rates_with(np.column_stack([mean, variance]), start, design)
    fecund_share = ratio(mothers, women.sum(axis=-1)) / -np.expm1(-rates[:, 0] * design.t)
    return np.column_stack([fecund_share, rates])


def _rates_with(moments: Array, start: Array, design: Design) -> Array:
    """Newton's method in ln λ₀ and ln λ. NaN where it finds no root."""
    at = np.log(np.broadcast_to(start, moments.shape))
    solved = np.zeros(len(at), bool)
    active = np.flatnonzero(np.isfinite(moments).all(axis=-1))
    for _ in range(_MOST_STEPS):
        if not active.size:
            break
        rates = np.exp(at[active] + _DELTA * np.array([[[0, 0]], [[1, 0]], [[0, 1]]]))
        here, *shifted = special.mean_and_variance(rates[..., 0], rates[..., 1], design)
        (a, c), (b, d) = ((there - here).T / _DELTA for there in shifted)
        gap = moments[active] - here
        # With Cramer's rule a singular Jacobian spoils only its own row, and raises no error.
        step = ratio(
            [d * gap[:, 0] - b * gap[:, 1], a * gap[:, 1] - c * gap[:, 0]], a * d - b * c
        ).T
        length = np.abs(step).max(axis=-1)
        step /= np.maximum(length / 0.5, 1)[:, None]
        at[active] = np.clip(at[active] + step, np.log(LOWEST_RATE), np.log(HIGHEST_RATE))
        solved[active] = length < 1e-6  # the remaining error is about the square of this step
        active = active[length >= 1e-6]
    return np.where(solved[:, None], np.exp(at), np.nan)


def _multinomial_se(women: Array, rates: Array, design: Design) -> Array:
    """The delta method: var = Σ women · (the effect of one more woman in the class)²."""
    few = 1e-6 * women.sum()
    more, fewer = (
        _solve(women + change * np.eye(len(women)), rates, design) for change in (few, -few)
    )
    return np.sqrt(women @ ((more - fewer) / (2 * few)) ** 2)
