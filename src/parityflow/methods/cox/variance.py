"""The cluster-robust (sandwich) variance of Cox's coefficients, with Efron's rule for ties.

lifelines has a robust variance of its own, but it takes time quadratic in the rows and ignores
ties. Here durations are whole months, so every sum over a risk set is a cumulative sum over months.

Efron's rule treats the d births of one month as d successive terms. In term k = 0 … d − 1, each of
those d women is still in the risk set with the weight 1 − k/d.
"""

from typing import NamedTuple

import numpy as np

from parityflow.arrays import Array


class SurvivalData(NamedTuple):
    """The data of one model, with a row for each birth interval."""

    months: Array  # its duration
    birth: Array  # whether it closed with a birth, or was censored
    design: Array  # intervals × coefficients
    weight: Array


class PartialLikelihood:
    """The derivatives of the weighted log partial likelihood, at given coefficients.

    Attributes:
        score_residuals: each interval's weighted contribution to the score.
        score: the gradient.
        information: the negative of the Hessian.
    """

    def __init__(self, data: SurvivalData, coefficients: Array) -> None:
        months, birth, weight = data.months, data.birth, data.weight
        x = data.design - data.design.mean(axis=0)
        relative_risk = np.exp(x @ coefficients)

        def by_month(month: Array, values: Array) -> Array:
            """Sum each column of `values` over the rows of each month."""
            return np.column_stack([np.bincount(month, v, months.max() + 1) for v in values.T])

        # Column 0 is Σ w·exp(xβ), and the others are Σ w·exp(xβ)·x.
        moments = (weight * relative_risk)[:, None] * np.column_stack([np.ones(len(x)), x])
        of_risk_set = np.cumsum(by_month(months, moments)[::-1], axis=0)[::-1]
        of_births = by_month(months[birth], moments[birth])

        # Efron's terms: one for each birth, in order of month.
        month = np.sort(months[birth])
        ties = np.bincount(month)[month]
        fraction = ((np.arange(len(month)) - np.searchsorted(month, month)) / ties)[:, None]
        mean_weight = np.bincount(months[birth], weight[birth])[month] / ties
        sums = of_risk_set[month] - fraction * of_births[month]
        mean_x = sums[:, 1:] / sums[:, :1]
        baseline_hazard = (mean_weight / sums[:, 0])[:, None]

        def while_at_risk(of_each_term: Array) -> Array:
            """For each interval, the sum over the terms in which it is in the risk set."""
            cumulative = np.cumsum(by_month(month, of_each_term), axis=0)
            after_own_birth = by_month(month, fraction * of_each_term)
            return cumulative[months] - birth[:, None] * after_own_birth[months]

        expected_births = relative_risk[:, None] * while_at_risk(baseline_hazard)
        expected_x = relative_risk[:, None] * while_at_risk(baseline_hazard * mean_x)
        observed = birth[:, None] * (x - by_month(month, mean_x / ties[:, None])[months])

        self.coefficients = coefficients
        self.score_residuals = weight[:, None] * (observed - expected_births * x + expected_x)
        self.score = self.score_residuals.sum(axis=0)
        self.information = x.T @ (weight[:, None] * expected_births * x)
        self.information -= mean_x.T @ (mean_weight[:, None] * mean_x)


def robust_standard_errors(
    likelihood: PartialLikelihood, cluster: Array, stratum: Array | None
) -> Array:
    """The standard error of each coefficient, from the score residuals summed by cluster.

    `cluster` is that of each interval, numbered from 0. `stratum` is that of each cluster of the
    whole sample, including the clusters that have no interval in this model.
    """
    clusters = 0 if stratum is None else len(stratum)
    scores = [np.bincount(cluster, column, clusters) for column in likelihood.score_residuals.T]
    influence = np.linalg.solve(likelihood.information, np.array(scores)).T
    if stratum is None:
        return np.sqrt((influence**2).sum(axis=0))
    n = np.bincount(stratum)[stratum]
    means = np.column_stack([np.bincount(stratum, column)[stratum] / n for column in influence.T])
    return np.sqrt(n / np.maximum(n - 1, 1) @ (influence - means) ** 2)
