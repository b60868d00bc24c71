"""Cox's model of one birth interval, with Efron's rule for ties and errors robust to clustering.

Durations are whole months, so every sum over a risk set is a cumulative sum over months. General
libraries take time quadratic in the rows for the robust variance, and some ignore the ties.
"""

from functools import cached_property

import numpy as np

from parityflow.arrays import Array

# A hazard ratio beyond e^±10 means that a level separates births from censorings.
LARGEST_COEFFICIENT = 10
_MOST_STEPS, _SETTLED = 50, 1e-8


class Intervals:
    """The records of one model. The k-th of d tied births finds k/d of them already gone.

    Intervals that are alike share a row of `months`, `birth` and `design`. `row` and `weight`
    are of each interval.
    """

    def __init__(
        self, months: Array, birth: Array, design: Array, row: Array, weight: Array
    ) -> None:
        self.months, self.birth, self.row = months.astype(np.intp), birth, row
        self.own_weight = weight / weight.mean()
        count, self.weight = np.bincount(row), np.bincount(row, self.own_weight)
        self.x = np.asfortranarray(design - np.average(design, axis=0, weights=count))
        self.spread = np.sqrt(np.average(self.x**2, axis=0, weights=count))
        self.span = months.max() + 1
        self.births = np.bincount(months, count * birth).astype(np.intp)
        self._first = np.cumsum(self.births) - self.births
        self.tied = self.by_tie(self.births)
        self.gone = (np.arange(len(self.tied)) - self.by_tie(self._first)) / self.tied
        self.tie_weight = self.by_tie(np.bincount(months, self.weight * birth)) / self.tied
        self.birth_total = (self.weight * birth) @ self.x

    def by_tie(self, of_each_month: Array) -> Array:
        """A month's value for each of its births, in order."""
        return of_each_month.repeat(self.births)

    def by_month(self, of_each_tie: Array) -> Array:
        sums, has_births = np.zeros(self.span), self.births > 0
        sums[has_births] = np.add.reduceat(of_each_tie, self._first[has_births])
        return sums


class Likelihood:
    """The partial likelihood and its derivatives, at one value of the coefficients."""

    def __init__(self, records: Intervals, coefficients: Array) -> None:
        self.records, self.coefficients = records, coefficients
        self.risk = np.exp(records.x @ coefficients)
        weighted, cell = records.weight * self.risk, 2 * records.months + records.birth
        columns = (weighted, *(weighted * x for x in records.x.T))
        sums = np.column_stack([np.bincount(cell, each, 2 * records.span) for each in columns])
        # Sums of risk, then of risk × x: over each month's births, and over all at risk in it.
        self.born = sums[1::2]
        self.at_risk = np.cumsum((sums[::2] + self.born)[::-1], axis=0)[::-1]
        self.left = records.by_tie(self.at_risk[:, 0]) - records.gone * records.by_tie(
            self.born[:, 0]
        )
        self.value = records.birth_total @ coefficients - records.tie_weight @ np.log(self.left)

    def _tie_sums(self, amount: Array, powers: int) -> list[Array]:
        """By month, Σ amount × (k/d)⁰, × (k/d)¹, …"""
        return [self.records.by_month(amount * self.records.gone**k) for k in range(powers)]

    def _lived(self, by_month: Array, not_lived: Array) -> Array:
        """Each woman's total up to her month, less what her own birth spared her in it."""
        lived = np.cumsum(by_month, axis=0)
        by_cell = np.stack([lived, lived - not_lived], axis=1).reshape(-1, *lived.shape[1:])
        return by_cell[2 * self.records.months + self.records.birth]

    @cached_property
    def _expected(self) -> Array:
        """Each woman's expected number of births."""
        return self.risk * self._lived(*self._tie_sums(self.records.tie_weight / self.left, 2))

    @cached_property
    def _squares(self) -> list[Array]:
        return [s[:, None] for s in self._tie_sums(self.records.tie_weight / self.left**2, 3)]

    @property
    def score(self) -> Array:
        return self.records.birth_total - (self.records.weight * self._expected) @ self.records.x

    @property
    def information(self) -> Array:
        x, everyone, born = self.records.x, self.at_risk[:, 1:], self.born[:, 1:]
        whole, mixed, gone = self._squares
        across = everyone.T @ (mixed * born)
        of_means = everyone.T @ (whole * everyone) - across - across.T + born.T @ (gone * born)
        return x.T @ ((self.records.weight * self._expected)[:, None] * x) - of_means

    @property
    def score_residuals(self) -> Array:
        records, everyone, born = self.records, self.at_risk[:, 1:], self.born[:, 1:]
        share, gone_share = (s[:, None] for s in self._tie_sums(1 / (records.tied * self.left), 2))
        mean_x = share * everyone - gone_share * born
        whole, mixed, gone = self._squares
        lived_x = self._lived(whole * everyone - mixed * born, mixed * everyone - gone * born)
        observed = records.birth[:, None] * (records.x - mean_x[records.months])
        return observed - self._expected[:, None] * records.x + self.risk[:, None] * lived_x


def fit_cox(
    records: Intervals, cluster: Array, stratum: Array | None
) -> tuple[Array, Array] | None:
    """Log hazard ratios and their standard errors, or None if the fit does not converge.

    Clusters are numbered from 0, and `stratum` is that of each cluster of the whole sample.
    """
    best = _maximum(records)
    if best is None or not np.all(np.abs(best.coefficients) < LARGEST_COEFFICIENT):
        return None
    scores = (records.own_weight * each.take(records.row) for each in best.score_residuals.T)
    clusters = 0 if stratum is None else len(stratum)
    by_cluster = np.column_stack([np.bincount(cluster, each, clusters) for each in scores])
    influence = np.linalg.solve(best.information, by_cluster.T).T
    if stratum is None:
        return best.coefficients, np.sqrt((influence**2).sum(axis=0))
    n = np.bincount(stratum)[stratum]
    means = np.column_stack([np.bincount(stratum, each)[stratum] / n for each in influence.T])
    return best.coefficients, np.sqrt(n / np.maximum(n - 1, 1) @ (influence - means) ** 2)


def _maximum(records: Intervals) -> Likelihood | None:
    """Newton's method, with any step that overshoots halved."""
    spread = records.spread
    best, step = Likelihood(records, np.zeros(len(spread))), None
    for _ in range(_MOST_STEPS):
        try:
            step = np.linalg.solve(best.information, best.score) if step is None else step / 2
        except np.linalg.LinAlgError:
            return None
        if np.all(np.abs(step * spread) < _SETTLED):
            return best
        with np.errstate(all="ignore"):
            trial = Likelihood(records, best.coefficients + step)
        if np.isfinite(trial.value) and trial.value >= best.value - 1e-12 * abs(best.value):
            best, step = trial, None
    return None
