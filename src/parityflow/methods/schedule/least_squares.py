"""Many small bounded least-squares problems at once.

A national survey needs thousands of fits, and scipy's solver takes them one at a time.
Parameters are shaped (problems, parameters). A model maps any stack of these to fitted values,
which must be proportional to the first parameter.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from parityflow.arrays import Array

Model = Callable[[Array], Array]
MOST_STEPS = 200
_NUDGE = 1e-6
_SETTLED = 1e-9  # the share of the sum of squares that a further step could remove
_NEGLIGIBLE = 1e-20


class Solution(NamedTuple):
    parameters: Array
    sum_of_squares: Array
    converged: Array


@cache
def _nudges(parameters: int, axes: int) -> Array:
    """No change, and then a small one to each parameter but the first."""
    return np.diag([0] + [_NUDGE] * (parameters - 1)).reshape(parameters, *[1] * (axes - 1), -1)


def _with_slopes(model: Model, parameters: Array) -> tuple[Array, Array]:
    """Fitted values, and their derivatives shaped (…, parameters, values)."""
    values = model(parameters + _nudges(parameters.shape[-1], parameters.ndim))
    fitted, slopes = values[0], (values - values[0]) / _NUDGE
    slopes[0] = fitted / parameters[..., :1]
    return fitted, slopes.transpose(*range(1, parameters.ndim), 0, -1)


def solve(
    model: Model,
    observed: Array,
    start: Array,
    lowest: Array,
    highest: Array,
    most_steps: int = MOST_STEPS,
) -> Solution:
    """Levenberg-Marquardt steps, with a parameter held while it presses on its bound."""
    parameters = np.clip(start, lowest, highest)
    squares, downhill, normal = _surface(model, observed, parameters)
    damping, converged = np.full(len(start), 1e-2), np.zeros(len(start), bool)
    for _ in range(most_steps):
        free = np.where(downhill > 0, parameters < highest, parameters > lowest)
        damped = normal * (free[:, :, None] & free[:, None, :])
        diagonal = np.einsum("pii->pi", damped)  # a view
        diagonal += damping[:, None] * diagonal + 1e-14
        step = np.linalg.solve(damped, (downhill * free)[..., None])[..., 0]
        promised = np.vecdot(step, downhill)
        converged |= promised <= _SETTLED * squares + _NEGLIGIBLE
        if converged.all():
            break

        trial = np.minimum(np.maximum(parameters + step, lowest), highest)
        trial_squares, trial_downhill, trial_normal = _surface(model, observed, trial)
        # Nielsen's rule: damp more where a step gave less than it promised.
        kept = (squares - trial_squares) / np.maximum(promised, _NEGLIGIBLE)
        better = (kept > 0) & ~converged
        factor = np.where(better, np.maximum(1 - (2 * kept - 1) ** 3, 0.1), 10)
        damping = np.minimum(np.maximum(damping * factor, 1e-3), 1e12)
        np.copyto(squares, trial_squares, where=better)
        np.copyto(parameters, trial, where=better[:, None])
        np.copyto(downhill, trial_downhill, where=better[:, None])
        np.copyto(normal, trial_normal, where=better[:, None, None])
    return Solution(parameters, squares, converged)


def _surface(model: Model, observed: Array, parameters: Array) -> tuple[Array, Array, Array]:
    """The sum of squares, the direction in which it falls, and the normal equations' matrix."""
    fitted, slopes = _with_slopes(model, parameters)
    residuals = observed - fitted
    return (
        np.vecdot(residuals, residuals),
        np.vecdot(slopes, residuals[:, None]),
        slopes @ slopes.mT,
    )


def sensitivity(model: Model, observed: Array, parameters: Array, free: Array) -> Array:
    """How the best parameters move with each observation: (problems, parameters, values).

    The curvature includes the residuals' part, since a curve never fits a real schedule exactly.
    """
    fitted, slopes = _with_slopes(model, parameters)
    identity, width = np.eye(parameters.shape[-1]), 1e-2
    shifts = width * np.stack([identity, -identity])[:, :, None, :]
    above, below = _with_slopes(model, parameters + shifts)[1]
    bend = np.einsum("jpiv,pv->pij", (above - below) / (2 * width), observed - fitted)

    both_free = free[:, :, None] & free[:, None, :]
    plain = np.where(both_free, slopes @ slopes.mT, identity)
    full = plain - both_free * (bend + bend.mT) / 2
    # Where the minimum is nearly flat, the full curvature would predict moves that never happen.
    firm = np.linalg.eigvalsh(full - plain / 4)[:, 0] > 0
    return np.linalg.pinv(np.where(firm[:, None, None], full, plain)) @ (slopes * free[..., None])
