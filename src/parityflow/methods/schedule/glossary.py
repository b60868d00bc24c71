"""The measures and flags of the schedule methods, in the words that users see."""

from parityflow.core.estimates import Measure

MEASURES: dict[str, Measure] = {
    "parity_share": Measure("The share of women with exactly i children.", 0, 1),
    "open_order_share": Measure("The share of women who reach the last order fitted.", 0, 1),
    "age_variance": Measure("Variance of age at birth i + 1, in years squared."),
    "wald_mu": Measure("The Wald curve's mean age μ at birth i + 1."),
    "wald_lambda": Measure("The Wald curve's λ for birth i + 1. The variance is μ³ / λ."),
    "pk1_mode": Measure("The PK-1 curve's central age m at birth i + 1: half come before it."),
    "pk1_sigma_before": Measure("The PK-1 curve's spread σ₁ below m."),
    "pk1_sigma_after": Measure("The PK-1 curve's spread σ₂ above m."),
    "igf": Measure("Index of goodness of fit for birth i + 1: 100 × R².", -float("inf"), 100),
}

FLAGS: dict[str, str] = {
    "incomplete_ages": "Some ages from 15 to 49 were not observed, so their births are missing.",
    "distorted_shares": (
        "The share who have some birth exceeds 1 or rises with order, as when timing shifts."
    ),
    "unfitted_order": "An order has too few births for a curve, and enters as observed.",
    "failed_curve": "An order's fit did not converge, and it enters as observed.",
    "curve_on_bound": "A parameter ended on the limit of its range, so the curve is doubtful.",
    "curve_beyond_ages": "Over 3% of a curve lies outside the ages observed, and counts in c.",
    "poor_curve": "A curve's IGF is under 90. Prefer schedule_empirical.",
}
