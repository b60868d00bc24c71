"""Fitting Cox's model of one birth interval with lifelines."""

import warnings

import numpy as np
import pandas as pd

from parityflow.methods.cox.variance import PartialLikelihood, SurvivalData

# A hazard ratio beyond exp(±10) means that a level separates births from censored intervals.
LARGEST_COEFFICIENT = 10
# At a maximum, a further Newton step moves no coefficient by more than this, on the scale of a
# standardised covariate. Under separation the step stays large, however far the fit went.
_LARGEST_REMAINING_STEP = 1e-4
_STOPPING_RULES = {"precision": 1e-13, "r_precision": 1e-15, "max_steps": 50}
# Full Newton steps are fastest, but lifelines has no line search, and they can overshoot a large
# coefficient. A fit that fails is therefore tried again with shorter first steps.
_STEP_SIZES = (1.0, 0.2)


def fit_cox(data: SurvivalData) -> PartialLikelihood | None:
    """The partial likelihood at its maximum, or None if the fit does not converge."""
    return next(filter(None, (_checked_fit(data, size) for size in _STEP_SIZES)), None)


def _checked_fit(data: SurvivalData, step_size: float) -> PartialLikelihood | None:
    """Fit the model with one step size, and return None unless the fit reached a maximum.

    lifelines reports some failures only by a warning, and gives no warning when a coefficient
    drifts towards infinity. So its warnings are silenced, and its answer is checked here.
    """
    # Importing lifelines takes about a second, which only a run with Cox models should pay.
    from lifelines import CoxPHFitter
    from lifelines.exceptions import ConvergenceError

    rows = pd.DataFrame(data.design).add_prefix("x")
    rows = rows.assign(months=data.months, birth=data.birth, weight=data.weight)
    options = {"step_size": step_size, **_STOPPING_RULES}
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        try:
            model = CoxPHFitter().fit(
                rows, "months", "birth", weights_col="weight", batch_mode=True, fit_options=options
            )
            likelihood = PartialLikelihood(data, model.params_.to_numpy())
            step = np.linalg.solve(likelihood.information, likelihood.score)
        except (ConvergenceError, ValueError):  # scipy and numpy refuse NaN or singular matrices
            return None
    is_finite = np.all(np.abs(likelihood.coefficients) < LARGEST_COEFFICIENT)
    is_maximum = np.all(np.abs(step) * data.design.std(axis=0) < _LARGEST_REMAINING_STEP)
    return likelihood if is_finite and is_maximum else None
