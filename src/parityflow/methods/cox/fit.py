"""Cox's proportional hazards model for one birth interval, with cluster-robust errors."""

import warnings

import numpy as np

from parityflow.arrays import Array

# A hazard ratio beyond e^±10 means that a level separates births from censorings.
LARGEST_COEFFICIENT = 10
_SEARCH = {"precision": 1e-8, "r_precision": 1e-13, "max_steps": 50, "step_size": 1.0}


def fit_cox(
    months: Array, birth: Array, design: Array, weight: Array, cluster: Array
) -> tuple[Array, Array] | None:
    """Log hazard ratios and their standard errors, or None if the fit does not converge."""
    import pandas as pd
    from lifelines import CoxPHFitter
    from lifelines.exceptions import ConvergenceError, ConvergenceWarning

    weight = weight / weight.mean()
    frame = pd.DataFrame(design).rename(columns=str).assign(t=months, birth=birth, w=weight)
    # Censored women who are alike count as one of their joint weight, which saves time.
    censored = frame[~birth].groupby(list(frame.columns[:-1]), as_index=False).sum()
    frame = pd.concat([frame[birth], censored], ignore_index=True)
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        try:
            model = CoxPHFitter().fit(
                frame,
                "t",
                "birth",
                weights_col="w",
                batch_mode=True,
                fit_options=_SEARCH,
            )
        except (ConvergenceError, np.linalg.LinAlgError):
            return None
    coefficients = model.params_.to_numpy()
    gave_up = any(w.category is ConvergenceWarning and "Newton" in str(w.message) for w in raised)
    if gave_up or not np.all(np.abs(coefficients) < LARGEST_COEFFICIENT):
        return None
    scores = weight[:, None] * score_residuals(months, birth, design, weight, coefficients)
    influence = _sum_by(cluster, scores) @ model.variance_matrix_.to_numpy()
    return coefficients, np.sqrt((influence**2).sum(axis=0))


def score_residuals(
    months: Array, birth: Array, design: Array, weight: Array, coefficients: Array
) -> Array:
    """Each woman's score under Efron's rule for ties, by cumulative sums over the months.

    lifelines' own robust variance takes time quadratic in the rows, and ignores ties.
    """
    x = design - design.mean(axis=0)
    risk = np.exp(x @ coefficients)
    span = months.max() + 1
    terms = (weight * risk)[:, None] * np.column_stack([np.ones(len(x)), x])
    at_risk = np.cumsum(_sum_by(months, terms, span)[::-1], axis=0)[::-1]
    tied = _sum_by(months[birth], terms[birth], span)
    births = np.bincount(months[birth], minlength=span)
    birth_weight = np.bincount(months[birth], weight[birth], span)

    # One step for each birth: the k-th of d tied births finds k/d of them already gone.
    month = np.repeat(np.arange(span), births)
    gone = (np.arange(len(month)) - (np.cumsum(births) - births)[month]) / births[month]
    left = at_risk[month] - gone[:, None] * tied[month]
    mean_x = left[:, 1:] / left[:, :1]
    step_hazard = birth_weight[month] / births[month] / left[:, 0]
    steps = step_hazard[:, None] * np.column_stack([np.ones(len(month)), mean_x])

    lived = np.cumsum(_sum_by(month, steps, span), axis=0)[months]
    lived -= birth[:, None] * _sum_by(month, gone[:, None] * steps, span)[months]
    expected_x = _sum_by(month, mean_x / births[month][:, None], span)[months]
    return birth[:, None] * (x - expected_x) - risk[:, None] * (x * lived[:, :1] - lived[:, 1:])


def _sum_by(index: Array, columns: Array, length: int = 0) -> Array:
    return np.column_stack([np.bincount(index, column, length) for column in columns.T])
