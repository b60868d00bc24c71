"""The complementary log-log model of the monthly hazard: log(−log(1 − h)) = α(d) + xβ.

Its data are weighted births and women at risk, by covariate pattern and by month d. A pattern is
one combination of the covariates' levels. The whole group is fitted by Newton's method. Each
jackknife replicate then takes a single Newton step from that fit, with its own totals. One step
is not accurate for a very influential cluster, so those few replicates are refitted in full.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from parityflow.arrays import Array, ratio

_MOST_STEPS, _TOLERANCE = 60, 1e-7
_LONGEST_STEP = 1.0  # in the linear predictor; longer steps can overshoot
_LARGEST_EFFECT = 10  # beyond it, a covariate separates births from censored intervals
# A replicate is refitted if its step changes some log hazard ratio by more than this. Only the
# most influential are, since each refit holds all the patterns in memory.
_LONGEST_LINEAR_STEP, _MOST_REFITS = 0.05, 20
# Every level has a coefficient, so the information matrix is singular. Adding this share of the
# total information to its diagonal makes the steps solvable, and does not move the maximum.
_RIDGE = 1e-10


class Term(NamedTuple):
    """One covariate in a model."""

    name: str
    levels: Sequence[str] | Sequence[float]  # text with the reference first, or rising numbers
    of_pattern: Array  # each pattern's position in `levels`

    @property
    def is_linear(self) -> bool:
        return not isinstance(self.levels[0], str)

    @property
    def indicators(self) -> Array:
        """Levels × patterns: 1 where the pattern has the level."""
        return (np.arange(len(self.levels))[:, None] == self.of_pattern).astype(float)

    @property
    def coding(self) -> Array:
        """Levels × coefficients: a column for each level, or one for a number scaled to [0, 1]."""
        if not self.is_linear:
            return np.eye(len(self.levels))
        numbers = np.array(self.levels, float)[:, None]
        return (numbers - numbers[0]) / (np.ptp(numbers) or 1)


class Sums(NamedTuple):
    """What a Newton step needs, for each replicate. These sums add over patterns."""

    births: Array  # by month
    at_risk: Array
    score_alpha: Array
    score_beta: Array
    information_alpha: Array  # the diagonal, since each cell belongs to one month
    information_mixed: Array  # months × coefficients
    information_beta: Array

    def plus(self, other: "Sums | None") -> "Sums":
        return self if other is None else Sums(*map(np.add, self, other))

    @property
    def _alpha_per_beta(self) -> Array:
        return np.nan_to_num(ratio(self.information_mixed, self.information_alpha[..., None]))

    @property
    def profile_information(self) -> Array:
        """The information on β once α is profiled out: the Schur complement."""
        return self.information_beta - self.information_mixed.swapaxes(1, 2) @ self._alpha_per_beta

    def step(self) -> tuple[Array, Array]:
        """The changes in α and in β."""
        per_beta = self._alpha_per_beta
        score = self.score_beta - np.einsum("rdp,rd->rp", per_beta, self.score_alpha)
        ridge = _RIDGE * (self.information_alpha.sum() / len(score) or 1) * np.eye(score.shape[1])
        beta = np.linalg.solve(self.profile_information + ridge, score[..., None])[..., 0]
        alpha = np.nan_to_num(ratio(self.score_alpha, self.information_alpha))
        return alpha - np.einsum("rdp,rp->rd", per_beta, beta), beta


@dataclass(frozen=True)
class Fit:
    """A model's parameters. The first axis of each array is the replicate."""

    terms: Sequence[Term]
    effects: list[Array]  # for each term, what each level adds to xβ; −∞ for one with no births
    baseline: Array  # exp α(d) in each month with a birth

    def linear_predictor(self, term: int, level: int) -> Array:
        """Each pattern's xβ, with one term set to one level."""
        levels = [each.of_pattern for each in self.terms]
        levels[term] = np.full_like(levels[term], level)
        return np.sum([each[:, at] for each, at in zip(self.effects, levels, strict=True)], axis=0)

    def progression(self, term: int, level: int, months: Array | slice = slice(None)) -> Array:
        """Each pattern's P(x) = 1 − exp(−exp(xβ) · Σ exp α(d)), with one term set to one level."""
        relative_risk = np.exp(self.linear_predictor(term, level))
        cumulative_hazard = self.baseline[:, months].sum(axis=1, keepdims=True)
        return -np.expm1(-relative_risk * np.where(relative_risk > 0, cumulative_hazard, 0))


class HazardModel:
    """The model, fitted by Newton's method to each replicate of `births` and `at_risk`.

    Both are shaped replicates × patterns × months. `start` is a model of one replicate.
    """

    def __init__(
        self, terms: Sequence[Term], births: Array, at_risk: Array, start: Self | None = None
    ) -> None:
        self.terms = terms
        columns = [term.coding[term.of_pattern] for term in terms]
        self._design = np.column_stack(columns)
        self._term_of_column = np.repeat(range(len(terms)), [each.shape[1] for each in columns])

        # A level with no births has β = −∞, and a month in which nobody or everybody gives birth
        # has α = ±∞. They say nothing about the other parameters, so the fit leaves them out.
        self._has_births = [(births.sum(axis=2) @ t.indicators.T > 0) | t.is_linear for t in terms]
        of_patterns = (own[:, t.of_pattern] for t, own in zip(terms, self._has_births, strict=True))
        self._patterns = np.all(list(of_patterns), axis=0)
        hazard = ratio(*(self._by_month(each) for each in (births, at_risk)))
        self._months = (hazard > 0) & (hazard < 1)

        self._alpha: Array = np.log(-np.log1p(-np.where(self._months, hazard, 0.5)))
        self._beta: Array = np.zeros((len(births), self._design.shape[1]))
        if start is not None:
            self._alpha, self._beta = start._alpha, self._beta + start._beta
        self.converged = self._maximise(births, at_risk)
        self._own_sums = self.sums(births, at_risk)

    def _by_month(self, totals: Array, patterns: slice = slice(None)) -> Array:
        return (self._patterns[:, None, patterns].astype(float) @ totals)[:, 0]

    def _in_fit(self, patterns: slice = slice(None)) -> Array:
        return self._patterns[:, patterns, None] & self._months[:, None]

    def _range(self, beta: Array) -> Array:
        """For each replicate, the range of xβ over the patterns in the fit."""
        fitted = beta @ self._design.T
        highest = fitted.max(axis=1, where=self._patterns, initial=-np.inf)
        return highest - fitted.min(axis=1, where=self._patterns, initial=np.inf)

    def _maximise(self, births: Array, at_risk: Array) -> Array:
        """Move the parameters to the maximum, and say for which replicates it was reached."""
        for _ in range(_MOST_STEPS):
            alpha, beta = self.sums(births, at_risk).step()
            change = np.abs(alpha[:, None] + (beta @ self._design.T)[..., None])
            size = change.max(axis=(1, 2), where=self._in_fit(), initial=0)
            diverged = self._range(self._beta) > _LARGEST_EFFECT * len(self.terms)
            length = (~diverged * _LONGEST_STEP / np.maximum(size, _LONGEST_STEP))[:, None]
            self._alpha, self._beta = self._alpha + length * alpha, self._beta + length * beta
            if np.all(diverged | (size < _TOLERANCE)):
                break
        return ~diverged & (size < _TOLERANCE)

    def sums(self, births: Array, at_risk: Array, patterns: slice = slice(None)) -> Sums:
        """The sums at the present parameters, from the totals of some of the patterns."""
        x, included = self._design[patterns], self._patterns[:, patterns]
        rate = np.exp(self._alpha[:, None] + np.where(included, self._beta @ x.T, 0)[..., None])
        hazard, in_fit = -np.expm1(-rate), self._in_fit(patterns)
        # The first derivative of each cell's log-likelihood in α + xβ, and minus the second.
        score = births * (in_fit * rate / hazard) - at_risk * (in_fit * rate)
        information = births * (in_fit * (rate / hazard) ** 2 * (1 - hazard)) - score
        return Sums(
            self._by_month(births, patterns),
            self._by_month(at_risk, patterns),
            score.sum(axis=1),
            score.sum(axis=2) @ x,
            information.sum(axis=1),
            information.swapaxes(1, 2) @ x,
            np.tensordot(information.sum(axis=2), x[:, :, None] * x[:, None], axes=1),
        )

    @cached_property
    def identified(self) -> list[bool]:
        """For each term, False if it is collinear with the others and so cannot change alone."""
        information = self._own_sums.profile_information[0]
        tolerance = _RIDGE * self._own_sums.information_alpha[0].sum()

        def rank(columns: Array) -> int:
            eigenvalues = np.linalg.eigvalsh(information[np.ix_(columns, columns)])
            return int(np.count_nonzero(eigenvalues > tolerance))

        full_rank = rank(np.ones(len(information), bool))
        return [
            full_rank - rank(self._term_of_column != i)
            == (1 if term.is_linear else max(self._has_births[i][0].sum() - 1, 0))
            for i, term in enumerate(self.terms)
        ]

    def replicates(self, sums: Sums, totals_of: Callable[[Array], Sequence[Array]]) -> Fit:
        """The jackknife replicates of a model that was fitted to the whole group.

        `totals_of` gives the births and women at risk of the replicates that must be refitted.
        """
        alpha_step, beta_step = sums.step()
        fit = self._after_step(sums, alpha_step, beta_step)
        size = self._range(beta_step)
        influential = np.argsort(-size, kind="stable")[:_MOST_REFITS]
        influential = influential[size[influential] > _LONGEST_LINEAR_STEP]
        if len(influential) and self.converged[0]:
            births, at_risk = totals_of(influential)
            model = HazardModel(self.terms, births, at_risk, start=self)
            refit = model._after_step(model._own_sums, *model._own_sums.step())
            for old, new in zip(
                [fit.baseline, *fit.effects], [refit.baseline, *refit.effects], strict=True
            ):
                old[influential[model.converged]] = new[model.converged]
        return fit

    def _after_step(self, sums: Sums, alpha_step: Array, beta_step: Array) -> Fit:
        """The parameters, with each term's first level that has births as its reference."""
        beta, shift, effects = self._beta + beta_step, np.zeros((len(beta_step), 1)), []
        for i, (term, has_births) in enumerate(zip(self.terms, self._has_births, strict=True)):
            of_level = beta[:, self._term_of_column == i] @ term.coding.T
            reference = np.take_along_axis(of_level, has_births.argmax(axis=1)[:, None], axis=1)
            effects.append(np.where(has_births, of_level - reference, -np.inf))
            shift += reference
        # exp α(d) is nearly proportional to the month's births, so their part of the step is taken
        # on that scale. It then reaches zero in a replicate that loses the month's only birth.
        of_births = np.nan_to_num(ratio(sums.score_alpha, sums.information_alpha))
        baseline = np.exp(self._alpha + alpha_step - of_births + shift) * (1 + of_births).clip(0)
        baseline = np.where(sums.births >= sums.at_risk, np.inf, baseline)
        return Fit(self.terms, effects, np.where(sums.births > 0, baseline, 0))
