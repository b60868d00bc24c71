"""The measures, flags and workings of `mrbi`, in the words that users see."""

from parityflow.methods.base.estimates import Flag, Measure
from parityflow.methods.base.method import AuditTable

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

FLAGS = {
    "too_few_women": Flag("Too few mothers to fit the model."),
    "not_identified": Flag("The data cannot tell the model's parameters apart."),
    "not_converged": Flag("The search for the maximum of the likelihood did not converge."),
    "no_finite_maximum": Flag(
        "The likelihood keeps rising as a rate goes to zero or infinity, so that rate is empty "
        "and the other parameters are those at the end of its range."
    ),
    "weakly_identified": Flag(
        "A very different first conception rate fits about as well, so the estimates are less "
        "certain than their standard errors suggest."
    ),
    "on_bound": Flag(
        "The likelihood is highest at the limit of 1, where there is no standard error."
    ),
    "midpoint_bias": Flag(
        "Moments from class midpoints bias the rates however large the sample, so prefer the "
        "likelihood fit."
    ),
    "no_moment_solution": Flag("No conception rates give the observed mean and variance."),
    "several_moment_solutions": Flag(
        "Other conception rates give the same mean and variance, and the likeliest are shown."
    ),
    "fecund_share_above_one": Flag(
        "Fewer women are childless than the first conception rate implies even with nobody sterile."
    ),
    "no_childless_women": Flag("Every woman has a birth, so the data show no primary sterility."),
    "impossible_histories_left_out": Flag(
        "Women with more births than the rest periods allow, given their last interval, are "
        "left out of the fit and of n."
    ),
    "also_higher_parities": Flag("This one value is fitted to this parity and all higher ones."),
    "poor_fit": Flag("The χ² test rejects the model at the 5% level."),
    "too_few_cells": Flag("Pooling leaves too few cells for a χ² test."),
    "ignores_clustering": Flag(
        "The test treats the survey as a simple random sample, so it rejects too readily."
    ),
}

COLUMNS = {
    "deliveries": "Deliveries by the cut-off.",
    "from_years": "The class's lower limit. The last class holds the childless.",
    "to_years": "Its upper limit.",
    "mrbi_women": "Women.",
    "observed": "Women, with weights scaled to the sample size.",
    "expected": "Women expected under the fit.",
    "pooled_cell": "The cell that the class joins for the χ² test.",
    "parameter": "The parameter.",
    "se_simple_random_sample": "Its standard error if the women were a simple random sample.",
    "log_likelihood": "Σ women × ln(probability) at the fit.",
}
WORKINGS = {
    "mrbi_fit": AuditTable("Observed and expected women by their most recent interval.", COLUMNS),
    "mrbi_parameters": AuditTable(
        "The parameters of each fit to the most recent interval.", COLUMNS
    ),
}
