"""The parity-dependent models M1 and M2 (equations 3-13).

`alphas[..., n]` is αₙ and `rates[..., n]` is λₙ; the last of each also holds at all higher
parities. Leading axes are separate sets of parameters, and `x` is a vector of times.
"""

import numpy as np
from numpy.typing import ArrayLike

from parityflow.arrays import Array, ratio
from parityflow.methods.mrbi.design import Design


def conception_cdfs(x: ArrayLike, rates: Array, h: float) -> Array:
    """Gₙ(x) for every n, shaped (..., n, x): conception n + 1 comes by x, sterility aside (3).

    Gₙ is the hypoexponential distribution of n + 1 waits, displaced by n·h. Its closed form
    divides by λₖ − λⱼ, so it is computed by uniformisation instead: a Poisson clock ticks at the
    highest rate, and each tick ends wait n with chance λₙ / that rate. No term is negative, and
    equal rates need no special care.
    """
    waits, clock = rates.shape[-1], rates.max()
    susceptible = np.maximum(np.asarray(x, float) - h * np.arange(waits)[:, None], 0)
    tick_chances = _poisson(clock * susceptible, at_least=waits)

    ends = rates.reshape(-1, waits).T / clock
    over = np.zeros((tick_chances.shape[-1], waits + 1, ends.shape[1]))
    over[:, 0] = 1  # over[k, n]: the chance that n waits are over after k ticks
    for k in range(1, len(over)):
        over[k, 1:] = (1 - ends) * over[k - 1, 1:] + ends * over[k - 1, :-1]
    cdfs = tick_chances @ over[:, 1:].swapaxes(0, 1)
    return np.moveaxis(cdfs, -1, 0).reshape(*rates.shape, -1)


def parity_probabilities(
    x: ArrayLike, alphas: ArrayLike, rates: ArrayLike, h: float, highest: int
) -> Array:
    """Pₙ(x) for n = 0…highest, shaped (..., n, x): exactly n conceptions by x (10)."""
    fecund = np.cumprod(_extend_to_parity(highest, alphas), axis=-1)[..., None]
    beyond = fecund * conception_cdfs(x, _extend_to_parity(highest, rates), h)
    return -np.diff(beyond, axis=-2, prepend=1)


def joint_density(
    x: ArrayLike, n: int, t: float, alphas: ArrayLike, rates: ArrayLike, h: float
) -> Array:
    """gₙ(x | t) · Pₙ(t), the numerators of (11) and (12), for one set of parameters."""
    x = np.asarray(x, float)
    alphas, rates = _extend_to_parity(n, alphas), _extend_to_parity(n, rates)
    if n == 1:
        f_0 = _wait_density(x, rates[0])
        F_1 = -np.expm1(-rates[1] * np.maximum(t - x - h, 0))
        return np.where(x <= t, alphas[0] * f_0 * (1 - alphas[1] * F_1), 0)
    f = _wait_density(x - h, rates[n - 1])
    G = conception_cdfs(t - x, rates, h)[n - 2]
    G_star = conception_cdfs(t - x, np.delete(rates, n - 1), h)[n - 1]  # (8): all waits but X
    return alphas[:n].prod() * f * (G - alphas[n] * G_star)


def m1_density(
    x: ArrayLike, n: int, t: float, alphas: ArrayLike, rates: ArrayLike, h: float
) -> Array:
    """gₙ(x | t), the density of X given parity n ≥ 1 (11, 12). NaN if n cannot be reached."""
    P_n = parity_probabilities([t], alphas, rates, h, n)[n]
    return ratio(joint_density(x, n, t, alphas, rates, h), P_n)


def m2_density(x: ArrayLike, t: float, alphas: ArrayLike, rates: ArrayLike, h: float) -> Array:
    """The density of X at any parity (13). The rest of the mass, P₀(t), lies at "> t"."""
    n_0 = int(t / h) + 1
    return np.sum([joint_density(x, n, t, alphas, rates, h) for n in range(1, n_0 + 1)], axis=0)


def cell_probabilities(alphas: ArrayLike, rates: ArrayLike, design: Design) -> Array:
    """The chance of each parity and class, shaped (..., parities, classes + 1), mixed over h.

    Waits have no memory, so the joint density integrates in closed form:
    P(parity n, last wait > w) = exp(−λₙ₋₁·w) · Pₙ(t − w).
    """
    t, edges, highest = design.t, design.boundaries, design.highest_parity
    last_rate = _extend_to_parity(highest - 1, rates)[..., None]
    cells = np.zeros((*last_rate.shape[:-2], highest + 1, len(edges)))
    for h, share in design.rests:
        first, later = edges, np.maximum(edges - h, 0)  # the wait when X is at an edge
        P = parity_probabilities(t - np.append(first, later), alphas, rates, h, highest)
        P_first, P_later = np.split(P, 2, axis=-1)
        longer = np.exp(-last_rate * later) * P_later[..., 1:, :]
        longer[..., 0, :] = np.exp(-last_rate[..., 0, :] * first) * P_first[..., 1, :]
        cells[..., 1:, :-1] -= share * np.diff(longer, axis=-1)
        cells[..., 0, -1] += share * P_first[..., 0, 0]
    return np.where(possible_cells(design), cells, 0)


def possible_cells(design: Design) -> Array:
    """Which parities and classes a woman can be in, whatever the parameters."""
    n = np.arange(design.highest_parity + 1)[:, None]
    lower, upper = design.boundaries[:-1], design.boundaries[1:]
    possible = np.zeros((len(n), len(lower) + 1), bool)
    for h, _ in design.rests:
        # (12) is positive for h < x < t − (n − 2)·h. The margin absorbs rounding.
        possible[:, :-1] |= np.maximum(lower, h) + 1e-9 < np.minimum(upper, design.t - (n - 2) * h)
    possible[0, :-1], possible[0, -1], possible[1, :-1] = False, True, True
    return possible


def _extend_to_parity(parity: int, values: ArrayLike) -> Array:
    """The values for parities 0…`parity`, with the last one repeated as needed."""
    values = np.asarray(values, float)
    return values[..., np.minimum(np.arange(parity + 1), values.shape[-1] - 1)]


def _wait_density(wait: Array, rate: float) -> Array:
    return np.where(wait >= 0, rate * np.exp(-rate * np.maximum(wait, 0)), 0)


def _poisson(mean: Array, at_least: int) -> Array:
    """Poisson probabilities along a new last axis, far enough to leave no tail in a double."""
    k = np.arange(int(mean.max() + 9 * np.sqrt(mean.max())) + 20 + at_least)
    log_mean = np.log(np.where(mean > 0, mean, 1))[..., None]
    chances = np.exp(k * log_mean - mean[..., None] - np.cumsum(np.log(np.maximum(k, 1))))
    chances[mean == 0] = k == 0
    return chances / chances.sum(axis=-1, keepdims=True)
