"""Horiuchi's split of a difference in a chained TFR into the part due to each birth.

A *chain* is P0…P5 and the TFR. Its parameters are those ratios and a tail, the births after the
sixth per woman who has six, so that the TFR is the sum of their running products.
"""

import numpy as np

from parityflow.arrays import Array, ratio
from parityflow.methods.base.chain import compound

DEPTH = 6
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(DEPTH + 1)  # exact for so short a product
_STEP = 1e-6


def common_depth(own: Array, reference: Array) -> Array:
    """How many ratios are split out: the tail starts lower if either side never gets that far."""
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
    """The parts and their standard errors, from the covariance of two chains set end to end.

    Each row is a pair of chains.
    """
    both = np.hstack([own, reference])
    pairs, terms = both.shape
    steps = _STEP * np.vstack([np.zeros(terms), np.eye(terms), -np.eye(terms)])
    moved = (both[:, None] + steps).reshape(-1, terms)
    found = parts(moved[:, : terms // 2], moved[:, terms // 2 :]).reshape(pairs, len(steps), -1)
    slopes = (found[:, 1 : terms + 1] - found[:, terms + 1 :]) / (2 * _STEP)
    return found[:, 0], np.sqrt(np.maximum(((covariance @ slopes) * slopes).sum(axis=1), 0))


def parameters(chains: Array) -> Array:
    shares = compound(chains[:, :-1])
    tail = ratio(chains[:, -1] - shares.sum(axis=1), shares[:, -1])
    return np.column_stack([chains[:, :-1], tail])
