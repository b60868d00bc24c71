import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from scipy.cluster.hierarchy import fcluster
from support import pick, survey, woman

import parityflow
from parityflow.methods.base.estimates import Estimate
from parityflow.methods.schedule import cluster_regions, curves
from parityflow.methods.schedule.empirical import schedule_empirical, tempo_adjust
from parityflow.methods.schedule.fitted import fit_curves, schedule_curve
from parityflow.methods.schedule.rates import Schedule
from parityflow.totals.group_totals import Totals
from parityflow.variance.jackknife import standard_error

AGES = np.arange(10, 50)
# Pasupuleti & Chattopadhyay's Table 11, the Wald rows: order, c, λ, μ.
TABLE_11 = {
    ("NLD", 2009): [
        (1, 0.830, 1069.8, 29.27),
        (2, 0.643, 1613.6, 31.59),
        (3, 0.224, 2025.3, 33.19),
        (4, 0.057, 2079, 34.25),
    ],
    ("RUS", 2009): [
        (1, 0.799, 654.5, 23.77),
        (2, 0.538, 903.8, 29.53),
        (3, 0.148, 1115, 32.36),
        (4, 0.039, 1263.7, 33.64),
    ],
    ("SVN", 2009): [
        (1, 0.758, 1062.3, 28.02),
        (2, 0.546, 1707, 30.84),
        (3, 0.16, 2077, 33.16),
        (4, 0.039, 2157.3, 34.91),
    ],
    ("FIN", 2009): [(2, 0.632, 1034.8, 30.62), (3, 0.279, 1330.6, 32.48), (4, 0.097, 1282.9, 33.2)],
    ("HUN", 2009): [(4, 0.059, 579, 32.54)],
    ("SVK", 2009): [(3, 0.161, 753.6, 31.95), (4, 0.058, 500.7, 31.43)],
    ("CAN", 2007): [(2, 0.585, 1048.9, 31), (3, 0.222, 1151.6, 31.84), (4, 0.072, 1145.2, 32.31)],
}


def wald(x, mu, lam):
    return stats.invgauss.cdf(x, mu / lam, scale=lam)


def pk1(x, m, before, after):
    return stats.norm.cdf(x, m, np.where(x <= m, before, after))


def yearly(distribution, c, *shape):
    return c * (distribution(AGES + 1, *shape) - distribution(AGES, *shape))


def table_totals(*orders):
    """Rates of closed orders, and an empty open one."""
    rates = np.array([*orders, np.zeros(len(AGES))])
    return Totals({"schedule_births": rates[None], "schedule_exposure": np.ones((1, len(AGES)))})


def by_measure(results):
    return {result.measure: result for result in results if isinstance(result, Estimate)}


def fit(totals, curve):
    schedule = Schedule(totals, AGES, period=False)
    return by_measure(schedule_curve(schedule, curve, *fit_curves([schedule], curve)))


def clustered_sample(seed, clusters=60, women=40):
    """Births by cluster, from a skewed curve that is neither of the two fitted."""
    rng = np.random.default_rng(seed)
    ages = rng.normal(0, 0.7, (clusters, 1)) + AGES
    rates = [c * stats.gamma.pdf(ages, 5, first, 1.7) for c, first in [(0.95, 12), (0.8, 15)]]
    births = rng.poisson(women * np.stack([*rates, 0 * ages], axis=1)).astype(float)
    exposure = np.full((clusters, len(AGES)), float(women))
    return {
        name: np.concatenate([each.sum(axis=0)[None], each.sum(axis=0) - each])
        for name, each in {"schedule_births": births, "schedule_exposure": exposure}.items()
    }


def test_empirical_schedule_by_hand():
    first, second, higher = np.zeros((3, len(AGES)))
    first[[10, 12]], second[15], higher[20] = [0.6, 0.2], 0.4, 0.1
    totals = table_totals(first, second)
    totals["schedule_births"][0, 2] = higher
    found = by_measure(schedule_empirical(Schedule(totals, AGES, period=False)))
    assert found["ppr"].value[0] == pytest.approx([0.8, 0.5])
    assert found["parity_share"].value[0] == pytest.approx([0.2, 0.4])
    assert found["open_order_share"].value[0] == pytest.approx(0.4)
    assert found["tfr"].value[0] == pytest.approx(1.3)
    assert found["mean_age"].value[0] == pytest.approx([21, 25.5])
    assert found["age_variance"].value[0] == pytest.approx([0.75, 0])


def test_the_last_order_fitted_is_split_from_larger_families():
    # Ten women who have just finished their 49th year, with a birth every two years from 20.
    sizes = [0, 1, 2, 2, 2, 2, 3, 3, 4, 5]
    data = survey(*(woman(49.95, [360 - 24 * i for i in range(size)]) for size in sizes))
    settings = {"methods": ["schedule_empirical"], "schedule_orders": 2, "sample": "subset"}
    rows = parityflow.estimate(data, by=["total"], **settings)
    expected = {"open_order_share": 0.8, "last_order_share": 0.4, "higher_order_share": 0.4}
    for measure, share in expected.items():
        found = pick(rows, "schedule_empirical", measure, "cohort")
        assert found["estimate"] == pytest.approx(share)


def test_wald_recovers_known_parameters():
    truth = np.array([(0.945, 20.28, 572.1), (0.5, 26.9, 1105.4), (0.05, 36, 4000)])
    found = fit(table_totals(*(yearly(wald, *row) for row in truth)), "wald")
    for measure, values in zip(("compounded_ppr", "wald_mu", "wald_lambda"), truth.T, strict=True):
        assert found[measure].value[0] == pytest.approx(values, rel=1e-5)
    variances = [stats.invgauss.var(mu / lam, scale=lam) for _, mu, lam in truth]
    assert found["age_variance"].value[0] == pytest.approx(variances, rel=1e-5)
    assert found["igf"].value[0] == pytest.approx(100)


def test_pk1_recovers_known_parameters():
    truth = np.array([(0.88, 23.8, 5.58, 7.66), (0.7, 27.0, 2.5, 6.0), (0.16, 31.42, 7.3, 3.5)])
    found = fit(table_totals(*(yearly(pk1, *row) for row in truth)), "pk1")
    measures = ("compounded_ppr", "pk1_mode", "pk1_sigma_before", "pk1_sigma_after")
    for measure, values in zip(measures, truth.T, strict=True):
        assert found[measure].value[0] == pytest.approx(values, rel=1e-5)
    # The first row is the USA's in Table 11, which prints these moments.
    assert found["mean_age"].value[0, 0] == pytest.approx(24.62, abs=0.015)
    assert found["age_variance"].value[0, 0] == pytest.approx(44.22, abs=0.015)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("curve", ["wald", "pk1"])
def test_no_start_of_scipys_solver_fits_better(curve, seed):
    totals = Totals(clustered_sample(seed, clusters=15))
    rates = totals["schedule_births"][0, 0] / totals["schedule_exposure"][0]
    distribution, rest = (wald, [600]) if curve == "wald" else (pk1, [3, 4])
    least = min(
        2
        * optimize.least_squares(
            lambda p: yearly(distribution, *p) - rates, [1, age, *rest], bounds=(0.01, 1e5)
        ).cost
        for age in np.arange(17.5, 23)
    )
    igf = 100 * (1 - least / ((rates - rates.mean()) ** 2).sum())
    assert fit(totals, curve)["igf"].value[0, 0] >= igf - 1e-5


@pytest.mark.parametrize("curve", ["wald", "pk1"])
def test_linearised_errors_agree_with_refitting_each_replicate(curve):
    sample = clustered_sample(seed=1, clusters=100, women=60)
    found = fit(Totals(sample), curve)
    refits = [fit(Totals({k: v[[j]] for k, v in sample.items()}), curve) for j in range(101)]
    for measure in found.keys() - {"igf"}:
        exact = standard_error(np.concatenate([each[measure].value for each in refits]))
        assert standard_error(found[measure].value) == pytest.approx(exact, rel=0.05), measure


def scipy_wald(mu, sd):
    return stats.invgauss(sd**2 / mu**2, scale=mu**3 / sd**2)


@pytest.mark.parametrize(
    ("ours", "scipys"),
    [
        (curves.wald_density, lambda mu, sd: scipy_wald(mu, sd).pdf(AGES)),
        (curves.wald_distribution, lambda mu, sd: scipy_wald(mu, sd).cdf(AGES)),
        (curves.pk1_density, lambda m, sigma: stats.norm.pdf(AGES, m, sigma)),
        (curves.pk1_distribution, lambda m, sigma: stats.norm.cdf(AGES, m, sigma)),
    ],
)
def test_curves_and_their_slopes_are_scipys(ours, scipys):
    at, steps = np.array([24.3, 4.6]), 1e-5 * np.eye(2)
    slopes = [(scipys(*at + step) - scipys(*at - step)) / 2e-5 for step in steps]
    assert np.array(ours(AGES, *at)) == pytest.approx(np.array([scipys(*at), *slopes]), abs=1e-9)


@pytest.mark.parametrize("curve", ["wald", "pk1"])
def test_a_schedule_is_fitted_among_others_as_it_is_alone(curve):
    samples = [clustered_sample(seed, clusters=5) for seed in range(4)]
    for total in samples[1].values():
        total[..., 30:] = 0  # nobody over 40
    samples[2]["schedule_births"][:] = 0
    schedules = [Schedule(Totals(sample), AGES, period=False) for sample in samples]
    for schedule, together in zip(schedules, fit_curves(schedules, curve), strict=True):
        for alone, among in zip(*fit_curves([schedule], curve), together, strict=True):
            np.testing.assert_array_equal(alone, among)


def test_an_order_with_few_births_enters_as_observed_and_is_flagged():
    sparse = np.where((AGES == 25) | (AGES == 30), 0.05, 0)
    found = fit(table_totals(yearly(wald, 0.9, 22, 700), sparse, 0 * sparse), "wald")
    assert found["compounded_ppr"].value[0] == pytest.approx([0.9, 0.1, 0], abs=1e-6)
    assert np.isnan(found["wald_mu"].value[0, 1:]).all()
    assert found["compounded_ppr"].flags["unfitted_order"].tolist() == [False, True, False]
    assert found["tfr"].flags["unfitted_order"]


@pytest.mark.parametrize("curve", ["wald", "pk1"])
def test_a_schedule_with_no_peak_is_flagged(curve):
    flags = fit(table_totals(np.linspace(0.001, 0.04, len(AGES))), curve)["tfr"].flags
    assert flags["curve_on_bound"] or flags["failed_curve"]


def test_a_curve_that_runs_past_the_ages_is_flagged():
    rates = [yearly(pk1, 0.9, m, 8, 4) for m in (18, 30)]  # 16% and 0.6% come before age 10
    flags = fit(table_totals(*rates), "pk1")["compounded_ppr"].flags
    assert flags["curve_beyond_ages"].tolist() == [True, False]


def test_shares_above_one_or_rising_are_flagged():
    rates = [yearly(wald, c, 25, 900) for c in (1.1, 0.5, 0.6)]
    found = by_measure(schedule_empirical(Schedule(table_totals(*rates), AGES, period=True)))
    assert found["compounded_ppr"].flags["distorted_shares"].tolist() == [True, False, True]
    assert found["tfr"].flags["distorted_shares"]


def test_tempo_adjustment_by_hand():
    before, now, after = np.zeros((3, 3, len(AGES)))
    before[:2, 10], now[:2, 10], after[0, [10, 11]], after[1, 14] = 1, 0.6, 0.5, 1
    adjusted = tempo_adjust(before, now, after, AGES).sum(axis=1)
    # The first order's mean age rose by ½ in two years, and the second's by 4.
    assert adjusted == pytest.approx([0.6 / 0.75, np.nan, 0], nan_ok=True)


def test_clusters_do_not_depend_on_units():
    features = np.array([[0.50, 20, 1], [0.51, 21, 1], [0.9, 20.1, 1], [0.91, 21.1, 1]])
    features = np.column_stack([features, features[:, 0]])
    labels = fcluster(cluster_regions(features), 2, "maxclust")
    assert labels[0] == labels[1] != labels[2] == labels[3]
    assert cluster_regions(features * [100, 1, 5, 1]) == pytest.approx(cluster_regions(features))


@pytest.mark.parametrize(("country", "year"), TABLE_11)
def test_table_11(shared, country, year):
    rows = parityflow.estimate(
        shared / f"data/hfd/{country}asfrRRbo.txt",
        years=[year],
        methods=["schedule_wald"],
        schedule_fit="density",
    )
    found = rows[rows["case"] == "period"].set_index(["measure", "parity"])["estimate"]
    for order, c, lam, mu in TABLE_11[country, year]:
        assert found["compounded_ppr", order - 1] == pytest.approx(c, abs=0.002)
        assert found["wald_mu", order - 1] == pytest.approx(mu, abs=0.02)
        assert found["wald_lambda", order - 1] == pytest.approx(lam, rel=0.002)
    assert rows["se"].isna().all()


@pytest.mark.parametrize(
    "country", ["AUT", "CAN", "CZE", "EST", "FIN", "HUN", "NLD", "RUS", "SVK", "SVN", "SWE", "USA"]
)
def test_adjusted_tfr_is_hfds_own(shared, country):
    folder = shared / "data/hfd"
    published = pd.read_csv(folder / "adjtfrRRbo.txt", sep=r"\s+", skiprows=2, na_values=".")
    published = published[published["Code"] == country].set_index("Year")["adjTFR"]
    rows = parityflow.estimate(folder / f"{country}asfrRRbo.txt", methods=["schedule_empirical"])
    rows = rows[(rows["case"] == "tempo_adjusted") & (rows["measure"] == "tfr")]
    assert len(rows) >= 8
    tolerance = {"SWE": 0.015, "RUS": 0.006, "SVN": 0.006}.get(country, 0.005)
    expected = published[rows["group"].astype(int)].to_numpy()
    assert rows["estimate"].to_numpy() == pytest.approx(expected, abs=tolerance)
