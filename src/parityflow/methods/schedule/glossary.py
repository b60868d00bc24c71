"""The measures, flags and workings of the schedule methods, in the words that users see."""

from parityflow.methods.base.estimates import Flag, Measure
from parityflow.methods.base.method import AuditTable

MEASURES = {
    "mean_age": Measure("Mean age at birth i + 1."),
    "open_order_share": Measure("The share of women who reach the last order fitted.", 0, 1),
    "last_order_share": Measure(
        "The share of women whose number of children is exactly the last order fitted.", 0, 1
    ),
    "higher_order_share": Measure(
        "The share of women who go beyond the last order fitted, as observed.", 0, 1
    ),
    "age_variance": Measure("Variance of age at birth i + 1, in years squared."),
    "wald_mu": Measure("The Wald curve's mean age μ at birth i + 1."),
    "wald_lambda": Measure("The Wald curve's λ for birth i + 1. The variance is μ³ / λ."),
    "pk1_mode": Measure("The PK-1 curve's central age m at birth i + 1: half come before it."),
    "pk1_sigma_before": Measure("The PK-1 curve's standard deviation σ₁ below m."),
    "pk1_sigma_after": Measure("The PK-1 curve's standard deviation σ₂ above m."),
    "igf": Measure("Index of goodness of fit for birth i + 1: 100 × R².", -float("inf"), 100),
}

FLAGS = {
    "incomplete_ages": Flag(
        "Some ages from 15 to 49 were not observed, so their births are missing."
    ),
    "distorted_shares": Flag(
        "The share who have some birth exceeds 1 or rises with order, as when timing shifts."
    ),
    "unfitted_order": Flag("An order has too few births for a curve, and enters as observed."),
    "failed_curve": Flag("An order's fit did not converge, and it enters as observed."),
    "curve_on_bound": Flag(
        "A parameter ended on the limit of its range, so the curve is doubtful."
    ),
    "curve_beyond_ages": Flag(
        "Over 3% of a curve lies outside the ages observed, and counts in c."
    ),
    "poor_curve": Flag("A curve's IGF is under 90. Prefer schedule_empirical."),
    "not_family_sizes": Flag(
        "These are not the family sizes of any cohort: a shift in the timing of births distorts "
        "one period's rates by order. Quote the family sizes of age_parity instead."
    ),
    "good_fit": Flag("The IGF is 95 or more.", False),
    "fair_fit": Flag("The IGF is from 90 to 95.", False),
    "better_fit": Flag("This curve fits better than the other.", False),
}

_COLUMNS = {
    "rate": "Births per woman-year.",
    "age_share": "The share of the order's births that come at this age.",
    "observed": "The observed rate.",
    "fitted": "The curve's rate.",
}
WORKINGS = {
    "schedule_rates": AuditTable("Rates by order and age.", _COLUMNS),
    "schedule_fits": AuditTable("Observed and fitted rates by order and age.", _COLUMNS),
}
