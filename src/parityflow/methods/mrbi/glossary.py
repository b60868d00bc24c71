"""The measures and flags of `mrbi`, in the words that users see."""

from parityflow.core.estimates import Measure

MEASURES: dict[str, Measure] = {
    "fecund_share": Measure(
        "The share of women able and willing to conceive: at marriage (α₀) where the parity is 0 "
        "or empty, otherwise after that birth (αₙ).",
        highest=1.0,
    ),
    "first_conception_rate": Measure(
        "Conceptions a year among fecund women, from marriage to the first conception (λ₀)."
    ),
    "conception_rate": Measure(
        "Conceptions a year among fecund mothers, once the rest period after a conception ends (λ)."
    ),
    "chi_square": Measure("Pearson's χ² between observed and expected women, in pooled cells."),
    "degrees_of_freedom": Measure("Pooled cells, less one, less the parameters fitted."),
    "p_value": Measure(
        "The chance of so large a χ² in a simple random sample, if the model were true.",
        highest=1.0,
    ),
}

FLAGS: dict[str, str] = {
    "too_few_women": "Too few mothers to fit the model.",
    "not_identified": "The data cannot tell the model's parameters apart.",
    "not_converged": "The search for the maximum of the likelihood did not settle.",
    "no_finite_maximum": (
        "The likelihood keeps rising as a rate goes to zero or infinity, so that rate is empty "
        "and the other parameters are those at the end of its range."
    ),
    "weakly_identified": (
        "A very different first conception rate fits about as well, so the estimates are less "
        "certain than their standard errors suggest."
    ),
    "on_bound": "The likelihood is highest at the limit of 1, where there is no standard error.",
    "midpoint_bias": (
        "Moments from class midpoints bias the rates however large the sample, so prefer the "
        "likelihood fit."
    ),
    "no_moment_solution": "No conception rates give the observed mean and variance.",
    "several_moment_solutions": (
        "Other conception rates give the same mean and variance, and the likeliest are shown."
    ),
    "fecund_share_above_one": (
        "Fewer women are childless than the first conception rate implies even with nobody sterile."
    ),
    "no_childless_women": "Every woman has a birth, so the data show no primary sterility.",
    "impossible_histories_left_out": (
        "Women with more births than the rest periods allow, given their last interval, are left "
        "out of the fit and of n."
    ),
    "also_higher_parities": "This one value is fitted to this parity and all higher ones.",
    "linearised_se": "The jackknife uses a linear approximation to each replicate's fit.",
    "poor_fit": "The χ² test rejects the model at the 5% level.",
    "too_few_cells": "Pooling leaves too few cells for a χ² test.",
    "ignores_clustering": (
        "The test treats the survey as a simple random sample, so it rejects too readily."
    ),
}
