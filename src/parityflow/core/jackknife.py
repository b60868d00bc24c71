"""The jackknife over clusters."""

import numpy as np

from parityflow.arrays import Array

Z_95 = 1.959963984540054
_SEED = 1992


def replicate_units(clusters: int, most: int | None) -> Array:
    """The replicate that leaves out each cluster: its own, or one of `most` shared ones.

    Clusters are dealt out in a fixed pseudo-random order. Dealing them in their own order would
    balance every replicate across regions, and understate the delete-one variance.
    """
    if most is None or clusters <= most:
        return np.arange(clusters)
    # RandomState's stream is frozen, so results do not move with numpy's version.
    return np.random.RandomState(_SEED).permutation(clusters) % most


def leave_one_out(by_unit: Array) -> Array:
    """Turn totals by unit into replicates, in place. Row 0 arrives empty and ends as the total."""
    total = by_unit.sum(axis=0)
    return np.subtract(total, by_unit, out=by_unit)


def standard_error(replicates: Array) -> Array:
    """√[(k − 1)/k · Σ (r(j) − r)²]; NaN with fewer than two units or an undefined replicate."""
    k = len(replicates) - 1
    if k < 2:
        return np.full(replicates.shape[1:], np.nan)
    deviations = replicates[1:] - replicates[0]
    return np.sqrt((k - 1) / k * np.einsum("j...,j...->...", deviations, deviations))


def p_value(z: Array) -> Array:
    """Two-sided, from the normal distribution."""
    from scipy.special import ndtr

    return 2 * ndtr(-np.abs(z))


def confidence_limits(
    estimate: Array, se: Array, lowest: Array, highest: Array
) -> tuple[Array, Array]:
    """95% limits, kept inside the measure's range wherever the estimate is."""
    inside = (estimate >= lowest) & (estimate <= highest)
    lower, upper = estimate - Z_95 * se, estimate + Z_95 * se
    return (
        np.where(inside, np.maximum(lower, lowest), lower),
        np.where(inside, np.minimum(upper, highest), upper),
    )
