"""Maximum likelihood on grouped counts. The search runs over the αs and the ln λs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from parityflow.arrays import Array, ratio
from parityflow.methods.mrbi import general, special
from parityflow.methods.mrbi.design import Design
from parityflow.methods.mrbi.fit import HIGHEST_RATE, LOWEST_RATE, Fit, log_likelihood
from parityflow.methods.mrbi.newton import Model, derivatives, maximise

# The fall in log-likelihood at the ends of a 95% confidence interval: half of χ² on 1 d.f.
CRITICAL_FALL = 3.841458820694124 / 2
_LOWEST_SHARE = 1e-3
# Information per woman below this counts as none. Finite differences leave noise of about 1e-8.
_LEAST_INFORMATION = 1e-6


def fit_special(women: Array, design: Design) -> Fit:
    """α₀, λ₀ and λ from women by (replicate, class). Every replicate is refitted."""

    def model(at: Array) -> Array:
        first_rate, rate = np.exp(at[..., 1]), np.exp(at[..., 2])
        return special.class_probabilities(at[..., 0], first_rate, rate, design)

    starts = [[0.95, first, later] for first in (0.15, 0.4, 1, 3) for later in (0.2, 0.5, 1.2)]
    return _fit(_ParameterSpace(model, alphas=1, rates=2), women, np.array(starts), linearise=False)


def fit_by_parity(women: Array, design: Design, cells: tuple[Array, Array], tied_from: int) -> Fit:
    """αₙ and λₙ for n = 0…`tied_from`, from women by (replicate, cell).

    `cells` holds each cell's parity and class. Replicates are linearised.
    """
    size, (parities, classes) = tied_from + 1, cells

    def model(at: Array) -> Array:
        table = general.cell_probabilities(at[..., :size], np.exp(at[..., size:]), design)
        return table[..., parities, classes]

    starts = [
        [alpha] * size + [first] + [later] * tied_from
        for alpha, first, later in ((0.95, 0.3, 0.4), (0.8, 0.6, 1), (0.9, 2, 0.5))
    ]
    return _fit(
        _ParameterSpace(model, alphas=size, rates=size), women, np.array(starts), linearise=True
    )


@dataclass(frozen=True)
class _ParameterSpace:
    """A model and the range of its parameters. λ₀ has the index `alphas`."""

    model: Model
    alphas: int
    rates: int

    @property
    def is_rate(self) -> Array:
        return np.arange(self.alphas + self.rates) >= self.alphas

    @property
    def lower(self) -> Array:
        return np.where(self.is_rate, np.log(LOWEST_RATE), _LOWEST_SHARE)

    @property
    def upper(self) -> Array:
        return np.where(self.is_rate, np.log(HIGHEST_RATE), 1.0)

    def diverged(self, at: Array) -> Array:
        """Whether each parameter is on a bound of the search. α = 1 is a valid estimate."""
        return (at <= self.lower) | ((at >= self.upper) & self.is_rate)

    def parameters(self, at: Array) -> Array:
        return np.where(self.is_rate, np.exp(at), at)


def _fit(space: _ParameterSpace, women: Array, starts: Array, *, linearise: bool) -> Fit:
    starts = np.where(space.is_rate, np.log(starts), starts)
    best, weak = _search(space, women[0], starts)
    if best is None:
        return Fit.failed("not_converged", women, starts.shape[1])

    diverged = space.diverged(best)
    free = (space.lower < best) & (best < space.upper)
    (scores,), (information,) = derivatives(space.model, best[None], women[:1])
    information = information[np.ix_(free, free)]
    if np.any(np.linalg.eigvalsh(information) < _LEAST_INFORMATION * women[0].sum()):
        return Fit.failed("not_identified", women, len(best))
    covariance = np.linalg.inv(information)

    shares = ratio(women, women.sum(axis=-1, keepdims=True))
    at = np.tile(best, (len(women), 1))
    if linearise:
        at[1:, free] += women[0].sum() * (shares[1:] - shares[0]) @ scores[free].T @ covariance
    else:
        at[1:] = _refit(space, shares[1:], best)
    at[1:, ~free] = np.nan  # a parameter held by a bound would show a variance of zero
    at[0, diverged] = np.nan
    parameters = space.parameters(at)

    se = np.full(len(best), np.nan)
    se[free] = np.sqrt(np.diag(covariance))
    flags: dict[str, ArrayLike] = {
        "weakly_identified": weak,
        "no_finite_maximum": diverged.any(),
        "on_bound": ~free & ~diverged,
        "linearised_se": linearise and len(women) > 1,
    }
    return Fit(
        parameters, np.where(space.is_rate, se * parameters[0], se), space.model(best), flags
    )


def _search(space: _ParameterSpace, women: Array, starts: Array) -> tuple[Array | None, bool]:
    """The maximum to report, and whether a quite different λ₀ is about as likely."""
    shares, first = women / women.sum(), space.alphas

    # The profile likelihood at each end of λ₀'s range, which may exceed every local maximum.
    ends, lower, upper = (np.tile(a, (2, 1)) for a in (starts[0], space.lower, space.upper))
    ends[:, first] = lower[:, first] = upper[:, first] = space.lower[first], space.upper[first]
    ends, _ = maximise(space.model, shares, ends, lower, upper)
    maxima, converged = maximise(
        space.model, shares, np.vstack([starts, ends]), space.lower, space.upper
    )

    points = np.vstack([maxima, ends])
    log_likelihoods = log_likelihood(women, space.model(points))
    eligible = np.flatnonzero(
        converged & (log_likelihoods[: len(maxima)] > log_likelihoods.max() - CRITICAL_FALL)
    )
    if not eligible.size:
        return None, False
    # An interior maximum is preferred to a bound, unless a likelihood-ratio test rejects it.
    best = max(eligible, key=lambda k: (not space.diverged(maxima[k]).any(), log_likelihoods[k]))
    elsewhere = np.abs(points[:, first] - maxima[best, first]) > 0.05
    return maxima[best], bool(
        np.any(elsewhere & (log_likelihoods > log_likelihoods[best] - CRITICAL_FALL))
    )


def _refit(space: _ParameterSpace, shares: Array, start: Array) -> Array:
    """Each replicate's own maximum, searched from the whole group's. NaN where there is none."""
    at = np.full((len(shares), len(start)), np.nan)
    rows = np.flatnonzero(shares[:, :-1].sum(axis=-1) > 0)
    maxima, converged = maximise(space.model, shares[rows], start, space.lower, space.upper)
    at[rows] = np.where(converged[:, None] & ~space.diverged(maxima), maxima, np.nan)
    return at
