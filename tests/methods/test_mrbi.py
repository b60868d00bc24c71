"""The fits: Singh, Singh & Singh's Table 1, known truths, replicates and odd samples."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from parityflow.glossary import FLAGS
from parityflow.methods.base.estimates import Estimate, Workings
from parityflow.methods.mrbi import (
    Design,
    chi_square,
    expected_counts,
    general,
    likelihood,
    mrbi,
)
from parityflow.methods.mrbi.glossary import MEASURES
from parityflow.totals.group_totals import Totals
from parityflow.variance.jackknife import standard_error

SETTINGS = {
    "edges": [0, 1, 2, 3, 4, 5, 6, 7, 8, 9.25],
    "years_married": 10,
    "rest_periods": [1, 2],
    "rest_shares": [0.5, 0.5],
}
PAPER = Design(**SETTINGS)
TABLE_1 = np.array([5, 50, 85, 64, 24, 11, 6, 2, 14, 18.0])
PARAMETERS = ["fecund_share", "first_conception_rate", "conception_rate"]
SPECIAL = [0.94, 1], [0.3, 0.6]
STOPPING = [0.96, 0.92, 0.8, 0.7, 0.6], [0.5, 0.8, 0.6, 0.7, 0.5]


class Fitted:
    """The results of one call, checked for what must hold of any."""

    def __init__(self, weighted, counts, **settings):
        totals = Totals({"mrbi_women": weighted}, {"mrbi_women": counts})
        results = mrbi(totals, **SETTINGS | settings)
        self.estimates = {(r.case, r.measure): r for r in results if isinstance(r, Estimate)}
        self.tables = {r.name: r.columns for r in results if isinstance(r, Workings)}
        for estimate in self.estimates.values():
            assert estimate.measure in MEASURES
            assert set(estimate.flags) <= set(FLAGS)
            assert len(estimate.value) == len(weighted)
            assert estimate.flags or np.isfinite(estimate.value[0]).all()
        for columns in self.tables.values():
            assert len({len(column) for column in columns.values()}) == 1

    def parameters(self, case):
        return np.column_stack([self.estimates[case, name].value for name in PARAMETERS])

    def flags(self, case, measure="first_conception_rate"):
        return set(self.estimates[case, measure].flags)

    def column(self, table, name, case):
        return self.tables[table][name][self.tables[table]["case"] == case]

    def multinomial_se(self, case):
        return self.column("mrbi_parameters", "se_simple_random_sample", case)


def from_table(frequencies, **settings):
    counts = np.atleast_2d(np.asarray(frequencies, float))
    return Fitted(counts[None], counts, **settings)


def survey(truth, women, clusters):
    """Replicates and counts of a simple random sample, dealt into equal clusters."""
    cells = general.cell_probabilities(*truth, PAPER)
    drawn = np.random.default_rng(7).multinomial(women // clusters, cells.ravel(), clusters)
    drawn = drawn.reshape(clusters, *cells.shape).astype(float)
    counts = drawn.sum(axis=0)
    return np.concatenate([counts[None], counts - drawn]), counts


def test_table_1_at_the_papers_parameters():
    expected = expected_counts(279, 0.9776, 0.34, 0.58, PAPER)
    assert_allclose(expected, [1.2, 57.3, 86.3, 47.6, 26.8, 15.9, 10.8, 8.3, 6.9, 18.0], atol=0.05)
    test = chi_square(TABLE_1, expected)
    assert test.pooled_cell.tolist() == [1, 1, 2, 3, 4, 5, 6, 7, 7, 8]
    assert test.statistic == pytest.approx(9.88, abs=0.005)
    assert test.degrees_of_freedom == 4
    assert test.p_value == pytest.approx(0.043, abs=0.0005)


def test_table_1_is_fitted_both_ways_and_weakly_identified():
    fitted = from_table(TABLE_1, model="parity")
    assert {case for case, _ in fitted.estimates} == {"moments", "likelihood"}
    assert_allclose(fitted.parameters("moments"), [[0.9757, 0.3447, 0.5730]], atol=5e-5)
    assert_allclose(fitted.parameters("likelihood"), [[0.9763, 0.3433, 0.5489]], atol=5e-5)
    assert fitted.flags("likelihood") == {"weakly_identified", "poor_fit"}
    assert fitted.flags("moments") == {"weakly_identified", "poor_fit", "midpoint_bias"}
    assert_allclose(fitted.column("mrbi_fit", "observed", "moments"), TABLE_1)
    assert fitted.column("mrbi_fit", "expected", "moments")[-1] == pytest.approx(18)

    (at_peak, *_) = fitted.column("mrbi_parameters", "log_likelihood", "likelihood")
    far_off = TABLE_1 @ np.log(expected_counts(1, 261 / 279, 1e6, 0.52, PAPER))
    assert at_peak < far_off < at_peak + 1.92


def test_the_scale_of_the_weights_does_not_matter():
    fitted, plain = Fitted(TABLE_1[None, None] * 1e-4, TABLE_1[None]), from_table(TABLE_1)
    for key, estimate in fitted.estimates.items():
        assert_allclose(estimate.value, plain.estimates[key].value, rtol=1e-6)
        assert estimate.n == 279


def test_pooling_stays_within_a_parity_unless_it_is_too_thin():
    expected = np.array([2, 3, 20, 4, 12, 11, 1, 2, 3, 2.0])
    parity = [1, 1, 2, 2, 3, 3, 3, 4, 4, 0]
    observed = expected + np.array([1, 0, 0, 0, -2, 0, 0, 0, 0, 1])
    test = chi_square(observed, expected, parameters=1, parity=parity)
    assert test.pooled_cell.tolist() == [1, 1, 1, 1, 2, 3, 3, 3, 3, 4]
    assert test.statistic == pytest.approx(1 / 29 + 4 / 12 + 1 / 2)
    assert test.degrees_of_freedom == 2


@pytest.mark.parametrize("truth", [(0.95, 0.34, 0.58), (0.9, 0.6, 0.6), (0.98, 2.5, 0.3)])
def test_likelihood_recovers_the_parameters_behind_exact_counts(truth):
    fitted = from_table(expected_counts(100_000, *truth, PAPER))
    assert_allclose(fitted.parameters("likelihood")[0], truth, rtol=1e-5)
    assert not fitted.flags("likelihood")


def test_moments_recover_the_truth_once_classes_are_narrow():
    edges = np.linspace(0, 9.25, 1851)
    counts = expected_counts(100_000, 0.95, 0.34, 0.58, Design(edges, 10, [1, 2], [0.5, 0.5]))
    assert_allclose(
        from_table(counts, edges=edges).parameters("moments")[0], [0.95, 0.34, 0.58], 1e-4
    )


def test_multinomial_errors_match_the_spread_over_samples():
    expected = expected_counts(50_000, 0.94, 0.3, 0.6, PAPER)
    samples = np.random.default_rng(3).multinomial(50_000, expected / 50_000, 1000)
    fitted = Fitted(np.vstack([expected, samples])[:, None], expected[None])
    for case in ("moments", "likelihood"):
        spread = fitted.parameters(case)[1:].std(axis=0)
        assert_allclose(fitted.multinomial_se(case), spread, rtol=0.07)  # 3 / √(2 · 1000)


def test_replicates_are_the_fits_of_their_own_data():
    weighted, counts = survey(SPECIAL, 3000, 8)
    fitted = Fitted(weighted, counts)
    for row, women in enumerate(weighted):
        refitted = from_table(women)
        for case in ("moments", "likelihood"):
            assert_allclose(fitted.parameters(case)[row], refitted.parameters(case)[0], rtol=1e-6)
    assert "ignores_clustering" in fitted.flags("likelihood", "p_value")
    assert not fitted.estimates["likelihood", "p_value"].has_se


def test_by_parity_recovers_the_parameters_behind_exact_counts():
    fitted = from_table(100_000 * general.cell_probabilities(*STOPPING, PAPER), model="parity")
    assert_allclose(fitted.parameters("by_parity")[0], np.concatenate(STOPPING), rtol=1e-5)
    shares, rates = (fitted.estimates["by_parity", m] for m in ("fecund_share", "conception_rate"))
    assert (shares.first_parity, rates.first_parity) == (0, 1)
    assert shares.flags["also_higher_parities"].tolist() == [False] * 4 + [True]
    assert shares.n[:2] == pytest.approx([100_000, 96_000 * (1 - np.exp(-0.5 * 9.25))])
    assert "poor_fit" in fitted.flags("likelihood")
    assert "poor_fit" not in fitted.flags("by_parity")


def test_linearised_errors_agree_with_refits(monkeypatch):
    weighted, counts = survey(STOPPING, 6000, 40)
    linearised = Fitted(weighted, counts, model="parity")
    assert "linearised_se" in linearised.flags("by_parity")
    fit = likelihood._fit
    monkeypatch.setattr(likelihood, "_fit", lambda *args, linearise: fit(*args, linearise=False))
    refitted = Fitted(weighted, counts, model="parity")

    se = standard_error(linearised.parameters("by_parity"))
    assert_allclose(se, standard_error(refitted.parameters("by_parity")), 0.03, equal_nan=False)
    assert np.all(
        np.abs(linearised.parameters("by_parity")[0] - np.concatenate(STOPPING)) < 3.5 * se
    )


def test_by_parity_ties_thin_parities_and_leaves_out_impossible_histories():
    _, counts = survey(STOPPING, 120, 1)
    counts = counts[: np.flatnonzero(counts.any(axis=1))[-1] + 1]
    assert counts[4:].sum() < 25 <= counts[3:].sum()
    counts[2, 0] += 3  # a second birth within the shortest rest period
    fitted = from_table(counts, model="parity")
    shares = fitted.estimates["by_parity", "fecund_share"]
    assert shares.value.shape == (1, 3)
    assert np.isfinite(shares.value).all()
    assert shares.n[0] == 120
    assert "impossible_histories_left_out" in shares.flags


def test_without_childless_women_the_moment_fecund_share_is_flagged_not_clipped():
    fitted = from_table([*TABLE_1[:-1], 0])
    assert fitted.parameters("moments")[0, 0] == pytest.approx(0.9757 * 279 / 261, abs=1e-4)
    assert {"no_childless_women", "fecund_share_above_one"} <= fitted.flags("moments")


def test_a_fecund_share_on_its_bound_has_no_standard_error():
    counts = expected_counts(2000, 1, 0.7, 0.6, PAPER)
    counts[-1] = 0
    fitted = Fitted(np.array([counts, counts * 0.9, counts * 0.8])[:, None], counts[None])
    assert {"no_childless_women", "on_bound"} <= fitted.flags("likelihood", "fecund_share")
    se = standard_error(fitted.parameters("likelihood"))
    assert np.isnan(se).tolist() == [True, False, False]

    reference = minimize(
        lambda rates: -counts @ np.log(expected_counts(1, 1, *rates, PAPER)),
        [0.7, 0.6],
        method="Nelder-Mead",
        options={"xatol": 1e-8},
    )
    assert_allclose(fitted.parameters("likelihood")[0], [1, *reference.x], rtol=1e-5)


def test_a_peak_that_the_data_reject_is_not_reported():
    fitted = from_table(TABLE_1 * 10)
    fecund_share, first_rate, _ = fitted.parameters("likelihood")[0]
    assert np.isnan(first_rate)
    assert fecund_share == pytest.approx(261 / 279)
    assert "no_finite_maximum" in fitted.flags("likelihood")


@pytest.mark.parametrize(
    ("frequencies", "case", "why"),
    [
        ([0] * 10, "likelihood", "too_few_women"),
        ([0] * 9 + [80], "moments", "too_few_women"),
        ([0, 2, 3, 1, 0, 0, 0, 0, 0, 1], "likelihood", "too_few_women"),
        ([0, 0, 90, 0, 0, 0, 0, 0, 0, 5], "likelihood", "not_identified"),
        ([0, 0, 0, 10, 80, 10, 0, 0, 0, 5], "moments", "no_moment_solution"),
    ],
)
def test_a_sample_that_cannot_be_fitted_is_empty_and_says_why(frequencies, case, why):
    fitted = from_table(frequencies)
    for measure in MEASURES:
        assert np.isnan(fitted.estimates[case, measure].value).all()
        assert why in fitted.flags(case, measure)


def test_an_empty_survey_group_keeps_every_case():
    fitted = Fitted(np.zeros((3, 11, 10)), np.zeros((11, 10)), model="parity")
    assert np.isnan(fitted.parameters("by_parity")).all()
    assert fitted.flags("by_parity") == {"too_few_women"}


def test_a_rest_period_longer_than_the_marriage_identifies_no_later_rate():
    fitted = from_table(TABLE_1, rest_periods=[10], rest_shares=[1])
    assert fitted.flags("likelihood") == {"not_identified"}
    assert np.isnan(fitted.parameters("moments")).all()


def test_an_emptied_replicate_is_undefined():
    fitted = Fitted(np.array([TABLE_1, 0 * TABLE_1, TABLE_1])[:, None], TABLE_1[None])
    for case in ("moments", "likelihood"):
        assert np.isnan(fitted.parameters(case)).all(axis=1).tolist() == [False, True, False]


def test_a_small_sample_has_no_chi_square():
    fitted = from_table(expected_counts(25, 0.9, 0.34, 0.58, PAPER))
    assert np.isnan(fitted.estimates["likelihood", "p_value"].value).all()
    assert "too_few_cells" in fitted.flags("likelihood", "p_value")


def test_arbitrary_tables_never_crash_or_warn():
    rng = np.random.default_rng(11)
    for women in np.geomspace(12, 1e6, 12).astype(int):
        from_table(rng.multinomial(women, rng.dirichlet(np.full(10, 0.5))))


def test_totals_of_the_wrong_shape_are_refused():
    with pytest.raises(ValueError, match="9 classes"):
        from_table(TABLE_1[:-1])
