"""95% limits and p-values."""

import numpy as np

from parityflow.arrays import Array, ratio

Z_95 = 1.959963984540054
ROUNDING = 1e-12


def p_value(z: Array) -> Array:
    """Two-sided, from the normal distribution."""
    from scipy.special import ndtr

    return 2 * ndtr(-np.abs(z))


def normal_limits(
    estimate: Array, se: Array, lowest: Array | float, highest: Array | float
) -> tuple[Array, Array]:
    """Kept inside the measure's range wherever the estimate is."""
    inside = (estimate >= lowest) & (estimate <= highest)
    lower, upper = estimate - Z_95 * se, estimate + Z_95 * se
    return (
        np.where(inside, np.maximum(lower, lowest), lower),
        np.where(inside, np.minimum(upper, highest), upper),
    )


def at_zero_or_one(share: Array) -> Array:
    return (np.abs(share) < ROUNDING) | (np.abs(share - 1) < ROUNDING)


def wilson_interval(
    share: Array, se: Array, women: Array, degrees_of_freedom: Array
) -> tuple[Array, Array]:
    """With m = p(1 − p) / SE², the size of a simple random sample that would be as precise.

    Where that tells nothing, m is the number of `women`.
    """
    from scipy.special import stdtrit

    p, extreme = np.clip(share, 0, 1), at_zero_or_one(share)
    m = np.where(extreme | (se < ROUNDING), np.maximum(women, 1), ratio(p * (1 - p), se**2))
    distinct, position = np.unique(degrees_of_freedom, return_inverse=True)  # the quantile is slow
    q = stdtrit(distinct, 0.975)[position]
    centre, reach = p + q**2 / (2 * m), q * np.sqrt(p * (1 - p) / m + q**2 / (4 * m**2))
    lower, upper = ((centre + side * reach) / (1 + q**2 / m) for side in (-1, 1))
    # A life table that one woman took to 1 can still vary widely between replicates.
    least_reach = np.where(extreme, Z_95, 0) * se
    return np.minimum(lower, p - least_reach).clip(0), np.maximum(upper, p + least_reach).clip(0, 1)
