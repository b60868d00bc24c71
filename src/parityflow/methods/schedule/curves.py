"""The two distributions of age at a birth, from section 3 of the paper.

Ages run along the last axis, and each parameter broadcasts against them. Each function of age
gives its values, and then their derivative with respect to each parameter.
"""

import numpy as np

from parityflow.arrays import Array

_ROOT_2_PI = np.sqrt(2 * np.pi)


def wald_lambda(mu: Array, sd: Array) -> Array:
    """The Wald distribution's λ, from its mean and standard deviation.

    Fits search over the standard deviation rather than λ, because it is nearly independent of μ.
    """
    return mu**3 / sd**2


def wald_density(x: Array, mu: Array, sd: Array) -> list[Array]:
    lam = wald_lambda(mu, sd)
    exponent = lam * (x - mu) ** 2 / (2 * mu**2 * x)
    f = np.sqrt(lam / x**3) / _ROOT_2_PI * np.exp(-exponent)
    by_mu, by_lambda = f * lam * (x - mu) / mu**3, f * (0.5 - exponent) / lam
    return [f, *_wald_derivatives(by_mu, by_lambda, mu, sd)]


def wald_distribution(x: Array, mu: Array, sd: Array) -> list[Array]:
    """F = Φ(a) + exp(2λ/μ)·Φ(−b)."""
    from scipy.special import erfcx, ndtr

    lam = wald_lambda(mu, sd)
    a, b = np.sqrt(lam / x) * (x / mu - 1), np.sqrt(lam / x) * (x / mu + 1)
    gaussian = np.exp(-(a**2) / 2)
    # The second term is rewritten with erfcx, because exp(2λ/μ) overflows for a narrow curve.
    second = erfcx(b / np.sqrt(2)) * gaussian / 2
    by_mu = -2 * lam / mu**2 * second
    by_lambda = 2 / mu * second - gaussian / (_ROOT_2_PI * np.sqrt(lam * x))
    return [ndtr(a) + second, *_wald_derivatives(by_mu, by_lambda, mu, sd)]


def _wald_derivatives(by_mu: Array, by_lambda: Array, mu: Array, sd: Array) -> list[Array]:
    """The chain rule: from derivatives in μ and λ to those in μ and the standard deviation."""
    lam = wald_lambda(mu, sd)
    return [by_mu + by_lambda * (3 * lam / mu), by_lambda * (-2 * lam / sd)]


def pk1_density(x: Array, m: Array, sigma: Array) -> list[Array]:
    """The PK-1 density and its derivatives. `sigma` is σ₁ at ages up to m, and σ₂ above."""
    z = (x - m) / sigma
    f = np.exp(-(z**2) / 2) / (sigma * _ROOT_2_PI)
    return [f, f * z / sigma, f * (z**2 - 1) / sigma]


def pk1_distribution(x: Array, m: Array, sigma: Array) -> list[Array]:
    from scipy.special import ndtr

    z = (x - m) / sigma
    by_m = np.exp(-0.5 * z**2) / (sigma * -_ROOT_2_PI)
    return [ndtr(z), by_m, by_m * z]


def pk1_moments(m: Array, before: Array, after: Array) -> tuple[Array, Array]:
    """The mean and variance, from m and the standard deviations σ₁ before it and σ₂ after it."""
    skew = (after - before) / _ROOT_2_PI
    return m + skew, (before**2 + after**2) / 2 - skew**2
