"""Many small bounded least-squares problems at once.

A national survey needs thousands of fits, and scipy's solver takes them one at a time.
Parameters are shaped (problems, parameters), and observations (problems, values), with NaN where
there is none. No problem's solution depends on the others.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from parityflow.arrays import Array

# From some problems' numbers and parameters to their fitted values' derivatives, shaped
# (problems, parameters, values). The values must be proportional to the first parameter.
Model = Callable[[Array, Array], Array]
MOST_STEPS = 200
_SETTLED = 1e-9  # the share of the sum of squares that a further step could remove
_NEGLIGIBLE = 1e-20


class Solution(NamedTuple):
    parameters: Array
    sum_of_squares: Array
    converged: Array


def solve(
    model: Model,
    observed: Array,
    start: Array,
    lowest: Array,
    highest: Array,
    most_steps: int = MOST_STEPS,
) -> Solution:
    """Levenberg-Marquardt steps, with a parameter held while it presses on its bound."""
    parameters, moving = np.clip(start, lowest, highest), np.arange(len(start))
    squares, downhill, normal = _surface(model, observed, moving, parameters)
    damping = np.full(len(start), 1e-2)
    for _ in range(most_steps):
        free = np.where(downhill > 0, parameters < highest, parameters > lowest)[moving]
        damped = normal[moving] * (free[:, :, None] & free[:, None, :])
        diagonal = np.einsum("pii->pi", damped)  # a view
        diagonal += damping[moving, None] * diagonal + 1e-14
        step = np.linalg.solve(damped, (downhill[moving] * free)[..., None])[..., 0]
        promised = np.vecdot(step, downhill[moving])
        unsettled = ~(promised <= _SETTLED * squares[moving] + _NEGLIGIBLE)
        moving, step, promised = moving[unsettled], step[unsettled], promised[unsettled]
        if not len(moving):
            break

        trial = np.clip(parameters[moving] + step, lowest[moving], highest[moving])
        trial_squares, trial_downhill, trial_normal = _surface(model, observed, moving, trial)
        # Nielsen's rule: damp more where a step gave less than it promised.
        kept = (squares[moving] - trial_squares) / promised
        better = kept > 0
        factor = np.where(better, np.maximum(1 - (2 * kept - 1) ** 3, 0.1), 10)
        damping[moving] = np.clip(damping[moving] * factor, 1e-3, 1e12)
        moved = moving[better]
        parameters[moved], squares[moved] = trial[better], trial_squares[better]
        downhill[moved], normal[moved] = trial_downhill[better], trial_normal[better]
    return Solution(parameters, squares, ~np.isin(np.arange(len(start)), moving))


def _misfit(model: Model, observed: Array, which: Array, parameters: Array) -> tuple[Array, Array]:
    """Residuals and derivatives, both zero where nothing was observed."""
    slopes = model(which, parameters)
    residuals = observed[which] - parameters[:, :1] * slopes[:, 0]
    problem, value = np.nonzero(np.isnan(observed[which]))
    residuals[problem, value] = slopes[problem, :, value] = 0
    return residuals, slopes


def _surface(
    model: Model, observed: Array, which: Array, parameters: Array
) -> tuple[Array, Array, Array]:
    """The sum of squares, the direction in which it falls, and the normal equations' matrix."""
    residuals, slopes = _misfit(model, observed, which, parameters)
    return (
        np.vecdot(residuals, residuals),
        np.vecdot(slopes, residuals[:, None]),
        slopes @ slopes.mT,
    )


def sensitivity(model: Model, observed: Array, parameters: Array, free: Array) -> Array:
    """How the best parameters move with each observation: (problems, parameters, values).

    The curvature includes the residuals' part, since a curve never fits a real schedule exactly.
    """
    every, identity, width = np.arange(len(observed)), np.eye(parameters.shape[-1]), 1e-2
    residuals, slopes = _misfit(model, observed, every, parameters)
    changes = [
        model(every, parameters + s) - model(every, parameters - s) for s in width * identity
    ]
    bend = np.einsum("jpiv,pv->pij", changes, residuals) / (2 * width)

    both_free = free[:, :, None] & free[:, None, :]
    plain = np.where(both_free, slopes @ slopes.mT, identity)
    full = plain - both_free * (bend + bend.mT) / 2
    # Where the minimum is nearly flat, the full curvature would predict moves that never happen.
    firm = np.linalg.eigvalsh(full - plain / 4)[:, 0] > 0
    return np.linalg.pinv(np.where(firm[:, None, None], full, plain)) @ (slopes * free[..., None])
