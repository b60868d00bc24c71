"""Newton's method for a multinomial likelihood within bounds, on many rows at once.

A row is a starting point or a replicate. `model` maps parameters (..., p) to the probabilities
of the cells (..., cells), and must be smooth a little beyond the bounds.
"""

from collections.abc import Callable

import numpy as np

from parityflow.arrays import Array
from parityflow.methods.mrbi.fit import LEAST_PROBABILITY, log_likelihood

Model = Callable[[Array], Array]

_DELTA = 1e-4  # balances truncation against rounding in second differences
_MOST_STEPS = 60
_MOST_HALVINGS = 20
_TOLERANCE = 1e-14  # the Newton decrement, in log-likelihood per woman, at which a search stops
_ROUNDING = 1e-12


def derivatives(model: Model, point: Array, women: Array) -> tuple[Array, Array]:
    """Each cell's score ∂ ln p (rows, p, cells), and the observed information (rows, p, p)."""
    size = point.shape[-1]
    i, j = np.triu_indices(size, 1)
    single = _DELTA * np.eye(size)
    shifts = np.concatenate([single, single[i] + single[j]])
    around = model(point[:, None] + np.concatenate([np.zeros((1, size)), shifts, -shifts]))
    centre, (up, down) = around[:, :1], np.split(around[:, 1:], 2, axis=1)

    # The log-likelihood is constant where a probability is below its floor.
    reciprocal = (centre > LEAST_PROBABILITY) / np.maximum(centre, LEAST_PROBABILITY)
    scores = (up - down)[:, :size] * reciprocal / (2 * _DELTA)
    second_differences = ((up + down - 2 * centre) * reciprocal * women[:, None]).sum(
        axis=-1
    ) / _DELTA**2
    hessian_term = second_differences[:, :size, None] * np.eye(size)
    hessian_term[:, i, j] = hessian_term[:, j, i] = (
        second_differences[:, size:] - second_differences[:, i] - second_differences[:, j]
    ) / 2
    return scores, (scores * women[:, None]) @ scores.swapaxes(1, 2) - hessian_term


def maximise(
    model: Model, shares: Array, start: Array, lower: Array, upper: Array
) -> tuple[Array, Array]:
    """The local maximum found from each starting point, and whether the search converged.

    `shares` sum to 1 over the cells. Equal bounds hold a parameter fixed.
    """
    rows = np.broadcast_shapes(shares.shape[:-1], start.shape[:-1])
    shares, start, lower, upper = (
        np.broadcast_to(a, (*rows, a.shape[-1])) for a in (shares, start, lower, upper)
    )
    point, converged = start.copy(), np.zeros(rows, bool)
    active = np.arange(len(point))
    for _ in range(_MOST_STEPS):
        if not active.size:
            break
        here, bounds = point[active], (lower[active], upper[active])
        step, decrement = _newton_step(model, shares[active], here, *bounds)
        point[active], moved = _line_search(model, shares[active], here, step, *bounds)
        converged[active] = decrement < _TOLERANCE
        active = active[moved & ~converged[active]]
    return point, converged


def _newton_step(
    model: Model, shares: Array, point: Array, lower: Array, upper: Array
) -> tuple[Array, Array]:
    """A Newton step, shortened to stay within the bounds, and the Newton decrement."""
    scores, information = derivatives(model, point, shares)
    gradient = (scores * shares[:, None]).sum(axis=-1)

    def blocked(direction: Array) -> Array:
        return ((point <= lower) & (direction <= 0)) | ((point >= upper) & (direction >= 0))

    free = ~blocked(gradient)
    gradient = gradient * free
    information = np.where(free[:, None] & free[..., None], information, np.eye(point.shape[-1]))
    eigenvalues, eigenvectors = np.linalg.eigh(information)
    # Absolute eigenvalues keep this an ascent direction where the likelihood is not concave.
    along = np.einsum("rpa,rp->ra", eigenvectors, gradient) / np.maximum(np.abs(eigenvalues), 1e-8)
    step = np.einsum("rpa,ra->rp", eigenvectors, along) * free
    step[blocked(step)] = 0

    room = np.minimum(np.where(step > 0, upper - point, point - lower), 1)
    excess = np.divide(np.abs(step), room, out=np.zeros_like(step), where=step != 0)
    return step / np.maximum(excess.max(axis=-1, keepdims=True), 1), (gradient * step).sum(axis=-1)


def _line_search(
    model: Model, shares: Array, point: Array, step: Array, lower: Array, upper: Array
) -> tuple[Array, Array]:
    """Halve each step until the likelihood does not fall."""
    before = log_likelihood(shares, model(point))
    after, moved = point.copy(), np.zeros(len(point), bool)
    for halvings in range(_MOST_HALVINGS):
        rows = np.flatnonzero(~moved)
        if not rows.size:
            break
        trial = point[rows] + step[rows] / 2**halvings
        trial = np.where(trial < lower[rows] + _ROUNDING, lower[rows], trial)
        trial = np.where(trial > upper[rows] - _ROUNDING, upper[rows], trial)
        good = log_likelihood(shares[rows], model(trial)) >= before[rows] - _ROUNDING
        after[rows[good]], moved[rows[good]] = trial[good], True
    return after, moved
