"""95% confidence intervals and p-values."""

import numpy as np

from parityflow.arrays import Array, ratio

Z_95 = 1.959963984540054
ROUNDING = 1e-12  # a difference smaller than this is floating-point error


def p_value(z: Array) -> Array:
    """The two-sided p-value of a standard normal statistic."""
    from scipy.special import ndtr

    return 2 * ndtr(-np.abs(z))


def normal_interval(
    estimate: Array, se: Array, lowest: Array | float, highest: Array | float
) -> tuple[Array, Array]:
    """The estimate ± 1.96 SE, cut to the measure's range if the estimate lies in that range."""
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
    """Wilson's score interval for a proportion p, with Student's t in place of 1.96.

    It uses the effective sample size m = p(1 − p) / SE². That is undefined where p is 0 or 1 or
    the SE is 0, and there m is the unweighted number of `women`.
    """
    from scipy.special import stdtrit

    p, extreme = np.clip(share, 0, 1), at_zero_or_one(share)
    m = np.where(extreme | (se < ROUNDING), np.maximum(women, 1), ratio(p * (1 - p), se**2))
    # The quantile is slow to compute, and few of the degrees of freedom differ.
    distinct, position = np.unique(degrees_of_freedom, return_inverse=True)
    q = stdtrit(distinct, 0.975)[position]
    centre, half_width = p + q**2 / (2 * m), q * np.sqrt(p * (1 - p) / m + q**2 / (4 * m**2))
    lower, upper = ((centre + side * half_width) / (1 + q**2 / m) for side in (-1, 1))
    # One woman can take a life table to 1 while its replicates vary widely, so the interval of
    # such a proportion is never narrower than ± 1.96 SE.
    margin = np.where(extreme, Z_95, 0) * se
    return np.minimum(lower, p - margin).clip(0), np.maximum(upper, p + margin).clip(0, 1)
