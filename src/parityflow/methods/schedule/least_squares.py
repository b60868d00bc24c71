"""Many small bounded least-squares problems at once.

A national survey needs thousands of fits, and scipy's solver takes them one at a time.
Parameters are shaped (problems, parameters), and observations (problems, values), with NaN where
there is none. No problem's solution depends on the others.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from parityflow.arrays import Array

# A model takes the indices of some problems and their parameters, and returns the Jacobian of the
# fitted values, shaped (problems, parameters, values). The fitted values must be proportional to
# the first parameter, so that they can be read from the Jacobian.
Model = Callable[[Array, Array], Array]
MOST_STEPS = 200
_RELATIVE_TOLERANCE = 1e-9  # stop when a step could remove only this share of the sum of squares
_ABSOLUTE_TOLERANCE = 1e-20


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
    """Levenberg-Marquardt. A parameter on a bound is held there while the gradient points out."""
    parameters, active = np.clip(start, lowest, highest), np.arange(len(start))
    squares, gradient, hessian = _objective(model, observed, active, parameters)
    damping = np.full(len(start), 1e-2)
    for _ in range(most_steps):
        free = np.where(gradient < 0, parameters < highest, parameters > lowest)[active]
        damped = hessian[active] * (free[:, :, None] & free[:, None, :])
        diagonal = np.einsum("pii->pi", damped)  # a view, so that the next line changes `damped`
        diagonal += damping[active, None] * diagonal + 1e-14
        step = np.linalg.solve(damped, (-gradient[active] * free)[..., None])[..., 0]
        predicted = -np.vecdot(step, gradient[active])
        unconverged = ~(predicted <= _RELATIVE_TOLERANCE * squares[active] + _ABSOLUTE_TOLERANCE)
        active, step, predicted = active[unconverged], step[unconverged], predicted[unconverged]
        if not len(active):
            break

        trial = np.clip(parameters[active] + step, lowest[active], highest[active])
        trial_squares, trial_gradient, trial_hessian = _objective(model, observed, active, trial)
        # Nielsen's rule: damp more where the actual reduction fell short of the predicted one.
        gain_ratio = (squares[active] - trial_squares) / predicted
        better = gain_ratio > 0
        factor = np.where(better, np.maximum(1 - (2 * gain_ratio - 1) ** 3, 0.1), 10)
        damping[active] = np.clip(damping[active] * factor, 1e-3, 1e12)
        moved = active[better]
        parameters[moved], squares[moved] = trial[better], trial_squares[better]
        gradient[moved], hessian[moved] = trial_gradient[better], trial_hessian[better]
    return Solution(parameters, squares, ~np.isin(np.arange(len(start)), active))


def _residuals_and_jacobian(
    model: Model, observed: Array, which: Array, parameters: Array
) -> tuple[Array, Array]:
    """The residuals and the Jacobian, both zero where nothing was observed."""
    jacobian = model(which, parameters)
    residuals = observed[which] - parameters[:, :1] * jacobian[:, 0]
    problem, value = np.nonzero(np.isnan(observed[which]))
    residuals[problem, value] = jacobian[problem, :, value] = 0
    return residuals, jacobian


def _objective(
    model: Model, observed: Array, which: Array, parameters: Array
) -> tuple[Array, Array, Array]:
    """The sum of squares, and the gradient and Gauss-Newton Hessian of half of it."""
    residuals, jacobian = _residuals_and_jacobian(model, observed, which, parameters)
    return (
        np.vecdot(residuals, residuals),
        -np.vecdot(jacobian, residuals[:, None]),
        jacobian @ jacobian.mT,
    )


def sensitivity(model: Model, observed: Array, parameters: Array, free: Array) -> Array:
    """The derivative of the estimates in each observation: (problems, parameters, values).

    It uses the full Hessian, with its term in the residuals, since a curve never fits a real
    schedule exactly. Parameters that are not `free` are held fixed.
    """
    every, identity, width = np.arange(len(observed)), np.eye(parameters.shape[-1]), 1e-2
    residuals, jacobian = _residuals_and_jacobian(model, observed, every, parameters)
    changes = [
        model(every, parameters + s) - model(every, parameters - s) for s in width * identity
    ]
    residual_term = np.einsum("jpiv,pv->pij", changes, residuals) / (2 * width)

    both_free = free[:, :, None] & free[:, None, :]
    gauss_newton = np.where(both_free, jacobian @ jacobian.mT, identity)
    hessian = gauss_newton - both_free * (residual_term + residual_term.mT) / 2
    # Where the minimum is nearly flat, the full Hessian predicts far larger changes than a refit
    # gives, so the Gauss-Newton approximation is used there.
    is_well_curved = np.linalg.eigvalsh(hessian - gauss_newton / 4)[:, 0] > 0
    return np.linalg.pinv(np.where(is_well_curved[:, None, None], hessian, gauss_newton)) @ (
        jacobian * free[..., None]
    )
