"""Horiuchi's decomposition of a difference between two TFRs into the part due to each PPR.

Here a chain holds P0…P5 and then the TFR. Its parameters are those ratios and a tail, which is the
births after the sixth per woman who has six. The TFR is the sum of their running products.
"""

import numpy as np

from parityflow.arrays import Array, ratio
from parityflow.methods.base.chain import compound

DEPTH = 6
# Gauss-Legendre quadrature on this many nodes is exact for a product of DEPTH + 1 linear terms.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(DEPTH + 1)
_STEP = 1e-6  # of the central differences


def common_depth(own: Array, reference: Array) -> Array:
    """The number of ratios that get a part of their own in the decomposition.

    These are the parities beyond which some women progress in both chains.
    """
    reached = (own[..., :-1].cumprod(axis=-1) > 0) & (reference[..., :-1].cumprod(axis=-1) > 0)
    return reached.sum(axis=-1) * ~np.isnan(own[..., -1] + reference[..., -1])


def parts(own: Array, reference: Array) -> Array:
    """What each parameter adds to own − reference. Each row is a chain, cut to a common depth.

    Along p(t) = a + t·(b − a), parameter j adds (b(j) − a(j)) · ∫ A(j)·R(j) dt, where A(j) is the
    product of the parameters before j, and R(j) = 1 + p(j+1)·R(j+1).
    """
    a, b = parameters(reference).T, parameters(own).T
    along = a[:, None] + (_NODES[:, None] + 1) / 2 * (b - a)[:, None]
    before, after = np.ones_like(along), np.ones_like(along)
    for j in range(1, len(along)):
        before[j] = before[j - 1] * along[j - 1]
        after[-1 - j] = 1 + along[-j] * after[-j]
    return ((b - a) * (_WEIGHTS / 2 @ (before * after))).T


def linearised(own: Array, reference: Array, covariance: Array) -> tuple[Array, Array]:
    """The parts and their standard errors, by the delta method.

    Each row is a pair of chains. `covariance` is that of the terms of `own`, then of `reference`.
    """
    both = np.hstack([own, reference])
    pairs, terms = both.shape
    steps = _STEP * np.vstack([np.zeros(terms), np.eye(terms), -np.eye(terms)])
    perturbed = (both[:, None] + steps).reshape(-1, terms)
    found = parts(perturbed[:, : terms // 2], perturbed[:, terms // 2 :]).reshape(
        pairs, len(steps), -1
    )
    gradient = (found[:, 1 : terms + 1] - found[:, terms + 1 :]) / (2 * _STEP)
    return found[:, 0], np.sqrt(np.maximum(((covariance @ gradient) * gradient).sum(axis=1), 0))


def parameters(chains: Array) -> Array:
    """Each chain's ratios, followed by its tail."""
    shares = compound(chains[:, :-1])
    tail = ratio(chains[:, -1] - shares.sum(axis=1), shares[:, -1])
    return np.column_stack([chains[:, :-1], tail])
