"""The two distributions of age at a birth, from section 3 of the paper.

Ages run along the last axis, and each parameter broadcasts against them.
"""

import numpy as np

from parityflow.arrays import Array

_ROOT_2_PI = np.sqrt(2 * np.pi)


def wald_lambda(mu: Array, sd: Array) -> Array:
    """Fits search over the standard deviation, which is nearly independent of μ."""
    return mu**3 / sd**2


def wald_density(x: Array, mu: Array, lam: Array) -> Array:
    return np.sqrt(lam / x**3) / _ROOT_2_PI * np.exp(-lam / (2 * mu) * (x / mu + mu / x - 2))


def wald_distribution(x: Array, mu: Array, lam: Array) -> Array:
    from scipy.special import erfcx, ndtr

    a, b = np.sqrt(lam / x) * (x / mu - 1), np.sqrt(lam / x) * (x / mu + 1)
    # The usual exp(2λ/μ)·Φ(−b) overflows for a narrow curve.
    return ndtr(a) + erfcx(b / np.sqrt(2)) * np.exp(-(a**2) / 2) / 2


def pk1_density(x: Array, m: Array, sigma: Array) -> Array:
    """`sigma` is σ₁ at ages up to m, and σ₂ above."""
    return np.exp(-(((x - m) / sigma) ** 2) / 2) / (sigma * _ROOT_2_PI)


def pk1_distribution(x: Array, m: Array, sigma: Array) -> Array:
    from scipy.special import ndtr

    return ndtr((x - m) / sigma)


def pk1_moments(m: Array, before: Array, after: Array) -> tuple[Array, Array]:
    skew = (after - before) / _ROOT_2_PI
    return m + skew, (before**2 + after**2) / 2 - skew**2
