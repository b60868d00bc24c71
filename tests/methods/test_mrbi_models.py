"""The densities, against the paper's formulas and a simulation of the process."""

from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from parityflow.methods.mrbi import Design, general, special

T = 9.25
EDGES = [0, 1, 2, 3, 4, 5, 6, 7, 8, T]
PAPER = Design(EDGES, 10, [1, 2], [0.5, 0.5])
ALPHAS = [0.95, 0.9, 0.8, 0.7]
WOMEN = 200_000

any_rates = pytest.mark.parametrize(
    "rates",
    [[0.34, 0.9, 0.6, 0.45, 1.3], [0.6], [0.6, 0.6 + 1e-9, 0.6 - 1e-7, 0.6 + 1e-13]],
    ids=["distinct", "equal", "nearly equal"],
)
any_two_rates = pytest.mark.parametrize(
    ("first", "later"), [(0.34, 0.58), (3.0, 0.4), (0.5, 0.5), (0.5, 0.5 + 1e-11)]
)


def simulate(alphas, rates, rests, shares=None):
    """Live each woman's marriage, conception by conception. X is infinite if she has none."""
    rng = np.random.default_rng(1986)
    h = rng.choice(rests, WOMEN, p=shares)
    clock, x, parity = np.zeros(WOMEN), np.full(WOMEN, np.inf), np.zeros(WOMEN, int)
    going, n = np.ones(WOMEN, bool), 0
    while going.any():
        interval = rng.exponential(1 / rates[min(n, len(rates) - 1)], WOMEN) + h * (n > 0)
        clock += interval
        going &= (rng.random(WOMEN) < alphas[min(n, len(alphas) - 1)]) & (clock <= T)
        x[going], parity[going], n = interval[going], n + 1, n + 1
    return parity, x


def by_class(x):
    return np.append(np.histogram(x, EDGES)[0], np.sum(x > T))


def integrate(density, power=0):
    """By class. Every h used here is a multiple of 0.25, so no panel straddles a kink."""
    points, weights = np.polynomial.legendre.leggauss(12)
    x = (np.arange(0, T, 0.25)[:, None] + (points + 1) / 8).ravel()
    mass = x**power * density(x) * np.tile(weights / 8, len(x) // 12)
    return np.array([mass[(a < x) & (x < b)].sum() for a, b in pairwise(EDGES)])


def assert_sampled_from(counts, chances):
    """No count lies in a binomial tail of one in 100,000; impossible cells are empty."""
    law = stats.binom(counts.sum(), chances)
    assert np.minimum(law.cdf(counts), law.sf(counts - 1)).min() > 1e-5


def test_distinct_rates_give_the_closed_form_of_the_hypoexponential():
    rates, x = np.array([0.3, 0.8, 15.0]), np.array([1.0, 2.5, 9.0, 24.0])
    closed = sum(
        np.prod([k / (k - j) for k in rates if k != j]) * -np.expm1(-j * np.maximum(x - 2, 0))
        for j in rates
    )
    assert_allclose(general.conception_cdfs(x, rates, 1)[2], closed, rtol=1e-12)


@pytest.mark.parametrize("gap", [0, 1e-13])
def test_equal_rates_give_the_gamma_distribution(gap):
    x, n = np.array([0.5, 3.0, 9.25]), np.arange(10)[:, None]
    cdfs = general.conception_cdfs(x, 0.6 + gap * np.arange(10), 1)
    assert_allclose(cdfs, stats.gamma.cdf(x - n, n + 1, scale=1 / 0.6), rtol=1e-10)


@any_rates
@pytest.mark.parametrize("h", [1, 1.75])
def test_m1_and_m2_integrate_to_one_and_match_the_process(rates, h):
    parity, x = simulate(ALPHAS, rates, [h])
    n_0 = int(T / h) + 1
    P = general.parity_probabilities([T], ALPHAS, rates, h, n_0)[:, 0]
    assert P.sum() == pytest.approx(1, abs=1e-12)
    assert_sampled_from(np.bincount(parity, minlength=n_0 + 1), P)

    for n in range(1, n_0 + 1):
        m1 = integrate(lambda x, n=n: general.m1_density(x, n, T, ALPHAS, rates, h))
        assert m1.sum() == pytest.approx(1, abs=1e-10)
        assert_sampled_from(by_class(x[parity == n])[:-1], np.minimum(m1, 1))

    m2 = np.append(integrate(lambda x: general.m2_density(x, T, ALPHAS, rates, h)), P[0])
    assert m2.sum() == pytest.approx(1, abs=1e-10)
    assert_sampled_from(by_class(x), m2)


def test_m1_is_undefined_at_a_parity_that_cannot_be_reached():
    assert np.isnan(general.m1_density([3.0], 6, T, ALPHAS, [0.6], 2)).all()


@any_rates
def test_cells_are_the_integrals_of_the_density_and_match_the_process(rates):
    design = Design(EDGES, 10, [1.25, 2], [0.3, 0.7])
    cells = general.cell_probabilities(ALPHAS, rates, design)
    assert cells.sum() == pytest.approx(1, abs=1e-12)
    assert np.array_equal(cells > 0, general.possible_cells(design))

    for n in range(1, len(cells)):
        integrals = sum(
            share * integrate(lambda x, n=n, h=h: general.joint_density(x, n, T, ALPHAS, rates, h))
            for h, share in design.rests
        )
        assert_allclose(cells[n, :-1], integrals, atol=1e-12)

    parity, x = simulate(ALPHAS, rates, [1.25, 2], [0.3, 0.7])
    assert_sampled_from(np.array([by_class(x[parity == n]) for n in range(len(cells))]), cells)


@any_two_rates
@pytest.mark.parametrize("h", [1, 2, 5.5])
def test_special_case_is_m2_and_matches_the_process(first, later, h):
    x = np.linspace(0.01, 9.2, 40)
    assert_allclose(
        special.density(x, T, 0.9, first, later, h),
        general.m2_density(x, T, [0.9, 1], [first, later], h),
        atol=1e-12,
    )
    classes = integrate(lambda x: special.density(x, T, 0.9, first, later, h))
    classes = np.append(classes, special.childless_share(T, 0.9, first))
    assert classes.sum() == pytest.approx(1, abs=1e-10)
    assert_sampled_from(by_class(simulate([0.9, 1], [first, later], [h])[1]), classes)


@any_two_rates
def test_mixture_integrates_to_its_classes_and_matches_the_process(first, later):
    design = Design(EDGES, 10, [1.25, 2], [0.3, 0.7])
    classes = special.class_probabilities(0.9, first, later, design)
    integrals = integrate(lambda x: special.mixture_density(x, 0.9, first, later, design))
    assert_allclose(classes[:-1], integrals, atol=1e-12)
    assert classes.sum() == pytest.approx(1, abs=1e-12)
    _, x = simulate([0.9, 1], [first, later], [1.25, 2], [0.3, 0.7])
    assert_sampled_from(by_class(x), classes)


@pytest.mark.parametrize(("l0", "l1"), [(0.34, 0.58), (0.02, 4), (20, 0.5), (0.5, 20)])
def test_moments_are_equations_16_to_19(l0, l1):
    h, t, gap = np.array([1, 2]), T, l1 - l0
    e0, e1, mothers = np.exp(-l0 * (t - h)), np.exp(-l1 * (t - h)), 1 - np.exp(-l0 * t)
    first = (
        (h + 1 / l1)
        + e0 * ((l1 * (t - 2 * h) - 1) / gap + 1 / l0 - 2 * l0 / gap**2)
        + e1 * ((l1 * t + 1) * l0 / (l1 * gap) + 2 * l0 / gap**2)
        - np.exp(-l0 * t) * (t + 1 / l0)
    ) / mothers
    cross = (2 + 2 * l1 * t) / gap**2
    second = (
        (h**2 + 2 * h / l1 + 2 / l1**2)
        # Our copy of (19) has 2/λ² on the next line, where integration gives 2/λ₀².
        + e0 * ((l1 * t * (t - 2 * h) + 2 * (t - h)) / gap + 2 * (t - h) / l0 + 2 / l0**2 - cross)
        + e1 * (l0 * t**2 / gap + cross - 2 * t / l1 - 2 / l1**2)
        - np.exp(-l0 * t) * (t**2 + 2 * t / l0 + 2 / l0**2)
    ) / mothers
    assert_allclose(
        special.mean_and_variance(l0, l1, PAPER),
        [first.mean(), second.mean() - first.mean() ** 2],
        rtol=1e-8,
    )


@pytest.mark.parametrize(
    ("edges", "periods", "shares", "complaint"),
    [
        ([0, 5, 10], [1], [1], "from 0 to 9.25"),
        ([1, 5, T], [1], [1], "from 0 to 9.25"),
        ([0, 5, 5, T], [1], [1], "should rise"),
        (EDGES, [1, 2], [1], "needs a share"),
        (EDGES, [1, 2], [0.5, 0.6], "sum to 1"),
        (EDGES, [0], [1], "longer than 0"),
    ],
)
def test_a_design_that_makes_no_sense_is_refused(edges, periods, shares, complaint):
    with pytest.raises(ValueError, match=complaint):
        Design(edges, 10, periods, shares)
