"""Many small bounded least-squares problems at once.

A national survey needs thousands of fits, and scipy's solver takes them one at a time.
Parameters are shaped (problems, parameters). A model maps any stack of these to fitted values,
which must be proportional to the first parameter.
"""

from collections.abc import Callable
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


def _with_slopes(model: Model, parameters: Array) -> tuple[Array, Array]:
    """Fitted values, and their derivatives shaped (…, parameters, values)."""
    nudges = np.diag([0] + [_NUDGE] * (parameters.shape[-1] - 1))
    nudges = nudges.reshape(len(nudges), *[1] * (parameters.ndim - 1), -1)
    values = model(parameters + nudges)
    fitted, slopes = values[0].copy(), (values - values[0]) / _NUDGE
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
    parameters, identity = np.clip(start, lowest, highest), np.eye(start.shape[-1])
    fitted, slopes = _with_slopes(model, parameters)
    squares = ((observed - fitted) ** 2).sum(axis=-1)
    damping, converged = np.full(len(start), 1e-2), np.zeros(len(start), bool)
    for _ in range(most_steps):
        downhill = (slopes @ (observed - fitted)[..., None])[..., 0]
        free = np.where(downhill > 0, parameters < highest, parameters > lowest)
        normal = slopes @ slopes.mT * (free[:, :, None] & free[:, None, :])
        damped = normal + identity * (damping[:, None, None] * normal + 1e-14)
        step = np.linalg.solve(damped, (downhill * free)[..., None])[..., 0]
        promised = (step * downhill).sum(axis=-1)
        converged |= promised <= _SETTLED * squares + _NEGLIGIBLE
        if converged.all():
            break

        trial = np.clip(parameters + step, lowest, highest)
        trial_fitted, trial_slopes = _with_slopes(model, trial)
        trial_squares = ((observed - trial_fitted) ** 2).sum(axis=-1)
        # Nielsen's rule: damp more where a step gave less than it promised.
        kept = np.clip((squares - trial_squares) / np.maximum(promised, _NEGLIGIBLE), 0, 1)
        better = (kept > 0) & ~converged
        factor = np.where(better, np.maximum(1 - (2 * kept - 1) ** 3, 0.1), 10)
        damping = np.clip(damping * factor, 1e-3, 1e12)
        parameters[better], squares[better] = trial[better], trial_squares[better]
        fitted[better], slopes[better] = trial_fitted[better], trial_slopes[better]
    return Solution(parameters, squares, converged)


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
