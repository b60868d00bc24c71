"""Newton's method for a multinomial likelihood within bounds, on many rows at once.

A row is a starting point or a replicate. `model` maps parameters (..., p) to the probabilities
of the cells (..., cells), and must be smooth a little beyond the bounds.
"""

from collections.abc import Callable

import numpy as np

from parityflow.arrays import Array
from parityflow.methods.mrbi.fit import LEAST_CHANCE, log_likelihood

Model = Callable[[Array], Array]

_DELTA = 1e-4  # balances truncation against rounding in second differences
_MOST_STEPS = 60
_MOST_HALVINGS = 20
_NO_GAIN = 1e-14  # in log-likelihood per woman
_ROUNDING = 1e-12


def derivatives(model: Model, at: Array, women: Array) -> tuple[Array, Array]:
    """Each cell's score ∂ ln p (rows, p, cells), and the observed information (rows, p, p)."""
    size = at.shape[-1]
    i, j = np.triu_indices(size, 1)
    single = _DELTA * np.eye(size)
    shifts = np.concatenate([single, single[i] + single[j]])
    around = model(at[:, None] + np.concatenate([np.zeros((1, size)), shifts, -shifts]))
    centre, (up, down) = around[:, :1], np.split(around[:, 1:], 2, axis=1)

    per_chance = (centre > LEAST_CHANCE) / np.maximum(centre, LEAST_CHANCE)  # flat below the floor
    scores = (up - down)[:, :size] * per_chance / (2 * _DELTA)
    bends = ((up + down - 2 * centre) * per_chance * women[:, None]).sum(axis=-1) / _DELTA**2
    curvature = bends[:, :size, None] * np.eye(size)
    curvature[:, i, j] = curvature[:, j, i] = (bends[:, size:] - bends[:, i] - bends[:, j]) / 2
    return scores, (scores * women[:, None]) @ scores.swapaxes(1, 2) - curvature


def climb(
    model: Model, shares: Array, start: Array, lower: Array, upper: Array
) -> tuple[Array, Array]:
    """The local maximum uphill of each start, and whether it was reached.

    `shares` sum to 1 over the cells. Equal bounds hold a parameter fixed.
    """
    rows = np.broadcast_shapes(shares.shape[:-1], start.shape[:-1])
    shares, start, lower, upper = (
        np.broadcast_to(a, (*rows, a.shape[-1])) for a in (shares, start, lower, upper)
    )
    at, converged = start.copy(), np.zeros(rows, bool)
    going = np.arange(len(at))
    for _ in range(_MOST_STEPS):
        if not going.size:
            break
        here, bounds = at[going], (lower[going], upper[going])
        step, gain = _newton_step(model, shares[going], here, *bounds)
        at[going], moved = _line_search(model, shares[going], here, step, *bounds)
        converged[going] = gain < _NO_GAIN
        going = going[moved & ~converged[going]]
    return at, converged


def _newton_step(
    model: Model, shares: Array, at: Array, lower: Array, upper: Array
) -> tuple[Array, Array]:
    """An uphill step, ending at the first bound in its way, and what a full step would gain."""
    scores, information = derivatives(model, at, shares)
    slope = (scores * shares[:, None]).sum(axis=-1)

    def blocked(direction: Array) -> Array:
        return ((at <= lower) & (direction <= 0)) | ((at >= upper) & (direction >= 0))

    free = ~blocked(slope)
    slope = slope * free
    information = np.where(free[:, None] & free[..., None], information, np.eye(at.shape[-1]))
    curvatures, axes = np.linalg.eigh(information)
    # Absolute curvatures keep the step uphill where the surface is not concave.
    along = np.einsum("rpa,rp->ra", axes, slope) / np.maximum(np.abs(curvatures), 1e-8)
    step = np.einsum("rpa,ra->rp", axes, along) * free
    step[blocked(step)] = 0

    room = np.minimum(np.where(step > 0, upper - at, at - lower), 1)
    excess = np.divide(np.abs(step), room, out=np.zeros_like(step), where=step != 0)
    return step / np.maximum(excess.max(axis=-1, keepdims=True), 1), (slope * step).sum(axis=-1)


def _line_search(
    model: Model, shares: Array, at: Array, step: Array, lower: Array, upper: Array
) -> tuple[Array, Array]:
    """Halve each step until the likelihood does not fall."""
    before = log_likelihood(shares, model(at))
    after, moved = at.copy(), np.zeros(len(at), bool)
    for halvings in range(_MOST_HALVINGS):
        rows = np.flatnonzero(~moved)
        if not rows.size:
            break
        trial = at[rows] + step[rows] / 2**halvings
        trial = np.where(trial < lower[rows] + _ROUNDING, lower[rows], trial)
        trial = np.where(trial > upper[rows] - _ROUNDING, upper[rows], trial)
        good = log_likelihood(shares[rows], model(trial)) >= before[rows] - _ROUNDING
        after[rows[good]], moved[rows[good]] = trial[good], True
    return after, moved
