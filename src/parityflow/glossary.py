"""What each method, measure and flag means."""

import re
from functools import cache
from typing import NamedTuple

import numpy as np

from parityflow.core.estimates import Measure
from parityflow.methods import mrbi, schedule

SMALL_SAMPLE = 50
VERY_SMALL_SAMPLE = 25

MEASURES: dict[str, Measure] = {
    "ppr": Measure("Parity progression ratio: the share at parity i who have birth i + 1.", 0, 1),
    "compounded_ppr": Measure("P0·P1⋯Pi: the share of all women who have birth i + 1.", 0, 1),
    "tfr": Measure("Total fertility: births per woman."),
    "tfr_as_published": Measure("Singh & Shukla's sum, which leaves out first births."),
    "tmfr": Measure("Total marital fertility: births per woman who marries."),
    "asfr": Measure("Births per woman-year in an age group."),
    "ippr": Measure("Instantaneous ratio: the share now at parity i who will progress.", 0, 1),
    "quintum": Measure("The share who progress within 60 months.", 0, 1),
    "median": Measure("Median interval in months, among those who progress by the horizon."),
    "trimean": Measure("(Lower quartile + 2 × median + upper quartile) / 4, in months."),
    "mean_age": Measure("Mean age at birth i + 1.", 0, np.inf),
    **schedule.MEASURES,
    **mrbi.MEASURES,
}


class Account(NamedTuple):
    summary: str
    assumes: str


_STABLE = "The births are of one period, in a population that grows at a steady rate."
_STEADY = "Births of each order have been steady in number, and spacing has not changed."
_POOLED = "Progression has not changed over time, and does not depend on the mother's age."
_SCHEDULE = "A cohort has finished childbearing; in a period, the timing of births is not shifting."
ACCOUNTS = {
    "direct": Account(
        "The observed TFR, from recent age-specific rates, as DHS computes it.",
        "Recent births are all reported, and dated rightly.",
    ),
    "cohort": Account(
        "Births of each order over those of the order before.",
        "The case's women have finished childbearing, and are not chosen for their fertility.",
    ),
    "blacker": Account("Birth-order ratios, corrected for growth by net reproduction.", _STABLE),
    "yadava_srivastava": Account(
        "Birth-order ratios, plus the growth rate times the gap in mothers' mean ages.", _STABLE
    ),
    "yadava_2006": Account(
        "Birth-order ratios, corrected for growth over a fixed interval.", _STABLE
    ),
    "singh": Account(
        "Birth-order ratios, corrected for growth over the gap in mothers' mean ages.", _STABLE
    ),
    "truncated": Account(
        "Ratios from closed and open intervals shorter than the horizon.", _STEADY
    ),
    "srinivasan": Account("Ratios from the means of closed, open and last intervals.", _STEADY),
    "life_table": Account("Actuarial life tables of all past birth intervals.", _POOLED),
    "kaplan_meier": Account("Month-by-month life tables of all past birth intervals.", _POOLED),
    "period": Account(
        "Life tables of recent months alone: the progression that current behaviour implies.",
        "Progression depends on parity and the time since the last birth, and not on age as well.",
    ),
    "brass_juarez": Account(
        "The share who progress within five years, by cohort, adjusted for selection.",
        "Cutting histories short selects equally in neighbouring cohorts.",
    ),
    "schedule_empirical": Account("Sums of rates by age and birth order.", _SCHEDULE),
    "schedule_wald": Account("Wald curves fitted to rates by age and birth order.", _SCHEDULE),
    "schedule_pk1": Account("Two-piece normal curves fitted to rates by age and order.", _SCHEDULE),
    "mrbi": Account(
        "Conception rates and sterility, from a model of the most recent birth interval.",
        "Conception rates are constant and, but in the case by_parity, no mother stops.",
    ),
    "cox": Account(
        "Hazard ratios of the next birth, one model for each parity.",
        "A covariate multiplies the hazard by the same factor at every duration.",
    ),
}


class Flag(NamedTuple):
    meaning: str
    caution: bool = True  # False where it only says how the number was made


FLAGS: dict[str, Flag] = {
    **{word: Flag(meaning) for word, meaning in (schedule.FLAGS | mrbi.FLAGS).items()},
    "simulated": Flag("From simulated data, which describes no real population.", False),
    "small_sample": Flag("Under 50 women at risk, or 250 woman-years."),
    "very_small_sample": Flag("Under 25 women at risk, or 125 woman-years. Hidden in tables."),
    "nobody_at_risk": Flag("No woman of the group reached this parity or age."),
    "undefined": Flag("The formula divides by zero, or needs a ratio that is undefined."),
    "outside_range": Flag("Reported as computed, though it is no possible value of the measure."),
    "chain_outside_range": Flag("The sum includes a ratio outside [0, 1]."),
    "clipped_in_chain": Flag("A ratio outside [0, 1] was moved to the limit inside this sum."),
    "chain_incomplete": Flag("P0 is undefined, or over 1% of women reach an undefined ratio."),
    "omits_first_births": Flag("The paper's formula, for comparison only. It is not a TFR."),
    "age_group_unobserved": Flag("An age group has no exposure, so the rates have no sum."),
    "thin_tail": Flag("Months with under 10 at risk add over 0.01 to a ratio, or 1% to a TFR."),
    "short_follow_up": Flag("Nobody was followed for 60 months, so this is too low."),
    "unobserved_months": Flag("Nobody was at risk in some months when births peak."),
    "before_age_NN": Flag(
        "Uses only months lived before this age, so that windows compare.", False
    ),
    "comparison_stopped": Flag("This or an older age group had too few women followed 60 months."),
    "no_intervals": Flag("The group has no interval of a kind that the formula needs."),
    "few_intervals": Flag("One of the means rests on under 25 intervals."),
    "ippr_outside_range": Flag("The IPPR is outside [0, 1], so the model does not fit here."),
    "pooled_parities": Flag("The table's open row: this parity and all higher ones together."),
    "open_order_uncorrected": Flag("The open order entered the TFR with no growth correction."),
    "no_open_order": Flag(
        "The table does not tell births beyond its last row, so a TFR is a lower limit."
    ),
    "unknown_parity": Flag("Women of unknown parity were left out, and not counted as childless."),
    "no_p0": Flag("P0 needs women aged 45 or more, or the setting `p0`."),
    "no_ever_married_share": Flag("It needs women aged 45 or more, or `ever_married_share`."),
    "no_constant": Flag("The growth correction lacks a constant for this group. Set it."),
    "configured": Flag("Set in the config, not estimated.", False),
    "derived_growth_rate": Flag("r was derived from the whole survey.", False),
    "derived_grr": Flag("G was derived from the whole survey.", False),
    "derived_infant_survival": Flag("l₁ was derived from the whole survey.", False),
    "deliveries": Flag("Twins count as one.", False),
    "union_imputed": Flag("Some first unions are dated from the age at union.", False),
    "approximate_factors": Flag("The all-women factors were made for another grouping."),
    "no_all_women_factors": Flag("An ever-married sample with no all-women factors."),
    "history_mismatch": Flag("For over 5% of women, v201 differs from the birth history."),
    "no_clusters": Flag("No standard error: the file does not give the clusters."),
    "few_clusters": Flag("Under 10 clusters, so the standard error is unreliable or absent."),
    "undefined_replicate": Flag("No standard error: without one cluster there is no estimate."),
    "no_variation": Flag("Every cluster agrees, so the standard error of 0 overstates certainty."),
    "grouped_jackknife": Flag("Each replicate left out several clusters.", False),
    "linearised_se": Flag("Replicates of the fit were linearised, not refitted.", False),
    "good_fit": Flag("The IGF is 95 or more.", False),
    "fair_fit": Flag("The IGF is from 90 to 95.", False),
    "better_fit": Flag("This curve fits better than the other.", False),
    "no_births": Flag("No interval at this level closed, so it has no hazard ratio."),
    "reference": Flag("The level that the others are compared with.", False),
    "no_reference": Flag("The reference level has no births here, so the covariate was left out."),
    "no_contrast": Flag("The covariate does not vary here, or repeats another."),
    "no_convergence": Flag("The fit did not converge."),
    "boundary_change": Flag("The area differs between the surveys, so no change is given."),
    "matched_by_label": Flag("Matched across surveys by name. Check that it means the same."),
}


@cache
def flag(word: str) -> Flag:
    return FLAGS[re.sub(r"_age_\d+$", "_age_NN", word)]
