"""The special case (14) and its mixture over h (15): λₙ = λ and αₙ = 1 after the first birth.

α₀ is `fecund_share`, λ₀ `first_rate` and λ `rate`. Arrays of them broadcast against `x`.
"""

from functools import cache
from itertools import pairwise

import numpy as np

from parityflow.arrays import Array
from parityflow.methods.mrbi.design import Design

Value = float | Array


def density(
    x: Array, t: float, fecund_share: Value, first_rate: Value, rate: Value, h: float
) -> Array:
    """The density of X on 0 < x < t (14)."""
    only_birth = first_rate * np.exp(-first_rate * x - rate * np.maximum(t - x - h, 0))
    later_birth = rate * np.exp(-rate * np.maximum(x - h, 0)) * -np.expm1(-first_rate * (t - x))
    return fecund_share * (only_birth + (x > h) * later_birth)


def mixture_density(
    x: Array, fecund_share: Value, first_rate: Value, rate: Value, design: Design
) -> Array:
    """The density of X when h differs between women (15)."""
    components = [
        w * density(x, design.t, fecund_share, first_rate, rate, h) for h, w in design.rests
    ]
    return np.sum(components, axis=0)


def childless_share(t: float, fecund_share: Value, first_rate: Value) -> Array:
    """P[X > t]."""
    return 1 - fecund_share + fecund_share * np.exp(-first_rate * t)


def class_probabilities(
    fecund_share: Value, first_rate: Value, rate: Value, design: Design
) -> Array:
    """The integral of (15) over each class, then P[X > t], along a new last axis.

    Waits have no memory, so a last wait longer than w has the chance exp(−rate·w) times that of
    reaching the same parity in t − w.
    """
    fecund_share, first_rate, rate = (
        value[..., None] for value in np.broadcast_arrays(fecund_share, first_rate, rate)
    )
    t, x = design.t, design.boundaries
    longer = np.zeros(())
    for h, share in design.rests:
        one_conception = -np.expm1(-first_rate * (t - x)) - _second_conception_cdf(
            t - x, first_rate, rate, h
        )
        wait = np.maximum(x - h, 0)
        longer = longer + share * (
            np.exp(-first_rate * x) * one_conception
            + np.exp(-rate * wait) * _second_conception_cdf(t - wait, first_rate, rate, h)
        )
    classes = -fecund_share * np.diff(longer, axis=-1)
    return np.concatenate([classes, childless_share(t, fecund_share, first_rate)], axis=-1)


def expected_counts(
    women: float, fecund_share: float, first_rate: float, rate: float, design: Design
) -> Array:
    """The number of women expected in each class, and last at "> t"."""
    return women * class_probabilities(fecund_share, first_rate, rate, design)


def mean_and_variance(first_rate: Value, rate: Value, design: Design) -> Array:
    """E(X) and V(X) among mothers (16, 17), along a new last axis.

    The closed forms (18, 19) divide by λ − λ₀, so the density is integrated numerically.
    """
    first_rate, rate = np.asarray(first_rate)[..., None], np.asarray(rate)[..., None]
    mothers = 1 - childless_share(design.t, 1.0, first_rate)
    raw = np.zeros(())
    for h, share in design.rests:
        x, dx = _quadrature(design.t, h)
        mass = density(x, design.t, 1.0, first_rate, rate, h) * dx / mothers
        raw = raw + share * mass @ np.stack([x, x**2], axis=-1)
    return np.stack([raw[..., 0], raw[..., 1] - raw[..., 0] ** 2], axis=-1)


def _second_conception_cdf(x: Array, first_rate: Array, rate: Array, h: float) -> Array:
    """G₁(x), the chance of a second conception by x, in a form that allows λ₀ = λ."""
    waiting = np.maximum(x - h, 0)
    slower = np.minimum(first_rate, rate) * waiting
    gap = np.maximum(np.abs(first_rate - rate) * waiting, 1e-300)
    return -np.expm1(-slower) + slower * np.exp(-slower) * (np.expm1(-gap) / gap)


@cache
def _quadrature(t: float, h: float) -> tuple[Array, Array]:
    """Gauss-Legendre points and weights on 0…t, in panels that end where (14) changes form."""
    breaks = np.unique(np.clip([0, h, t - h, t], 0, t))
    pieces = [np.linspace(a, b, int((b - a) / 3) + 2) for a, b in pairwise(breaks)]
    panels = np.unique(np.concatenate(pieces))[:, None]
    points, weights = np.polynomial.legendre.leggauss(20)
    half = np.diff(panels, axis=0) / 2
    return (panels[:-1] + half * (points + 1)).ravel(), (half * weights).ravel()
