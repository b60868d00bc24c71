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
        # Every array below has a row for each coefficient, so that each row is contiguous.
        x = np.ascontiguousarray(data.design.T)
        x = x - x.mean(axis=1, keepdims=True)
        risk = weight * np.exp(coefficients @ x)
        all_months = months.max() + 1

        def by_month(month: Array, values: Array) -> Array:
            """Sum each row of `values` within each month."""
            return np.array([np.bincount(month, row, all_months) for row in values])

        # Row 0 is Σ w·exp(xβ), and the others are Σ w·exp(xβ)·x.
        moments, births = np.vstack([risk, risk * x]), np.flatnonzero(birth)
        of_risk_set = np.cumsum(by_month(months, moments)[:, ::-1], axis=1)[:, ::-1]
        of_births = by_month(months[births], moments.take(births, axis=1))

        # Efron's terms: one for each birth, in order of month.
        ties = np.bincount(months[births], minlength=all_months)
        month = np.arange(all_months).repeat(ties)
        fraction = (np.arange(len(month)) - (ties.cumsum() - ties)[month]) / ties[month]
        mean_weight = np.bincount(months[births], weight[births])[month] / ties[month]
        sums = of_risk_set.repeat(ties, axis=1) - fraction * of_births.repeat(ties, axis=1)
        mean_x = sums[1:] / sums[0]
        baseline_hazard = (mean_weight / sums[0])[None]

        def while_at_risk(of_each_term: Array) -> Array:
            """For each interval, the sum over the terms in which it is in the risk set."""
            if_censored = np.cumsum(by_month(month, of_each_term), axis=1)
            if_closed = if_censored - by_month(month, fraction * of_each_term)
            return np.hstack([if_censored, if_closed]).take(months + all_months * birth, axis=1)

        expected_births = risk * while_at_risk(baseline_hazard)
        expected_x = risk * while_at_risk(baseline_hazard * mean_x)
        mean_x_of_month = by_month(month, mean_x) / np.maximum(ties, 1)
        observed = weight * birth * (x - mean_x_of_month.take(months, axis=1))

        self.coefficients = coefficients
        self.score_residuals = (observed - expected_births * x + expected_x).T
        self.score = self.score_residuals.sum(axis=0)
        self.information = (expected_births * x) @ x.T - (mean_weight * mean_x) @ mean_x.T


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
