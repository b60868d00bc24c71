"""What each measure and flag means: those that methods share, then each method's own."""

import re
from functools import cache

from parityflow.methods import METHODS
from parityflow.methods.base.estimates import Flag, Measure
from parityflow.survey import flags as survey_flags

MEASURES = {
    "ppr": Measure(
        "Parity progression ratio (PPR): the share at parity i who have birth i + 1.", 0, 1
    ),
    "compounded_ppr": Measure("P0·P1⋯Pi: the share of all women who have birth i + 1.", 0, 1),
    "tfr": Measure(
        "Births per woman: the TFR for `direct`, completed fertility for a cohort, and otherwise "
        "the TFR that the method's PPRs imply."
    ),
    "quintum": Measure("The share who progress within 60 months.", 0, 1),
    "parity_share": Measure("The share of women with exactly i children.", 0, 1),
}
FLAGS = {
    "simulated": Flag("From simulated data, which describes no real population.", False),
    "small_sample": Flag("Under 50 women at risk, or 250 woman-years."),
    "very_small_sample": Flag("Under 25 women at risk, or 125 woman-years. Hidden in tables."),
    "nobody_at_risk": Flag("No woman of the group reached this parity or age."),
    "undefined": Flag("The formula divides by zero, or needs a ratio that is undefined."),
    "outside_range": Flag(
        "Reported as computed, though it is outside the measure's possible range."
    ),
    "chain_outside_range": Flag("The sum includes a ratio outside [0, 1]."),
    "chain_incomplete": Flag("P0 is undefined, or over 1% of women reach an undefined ratio."),
    "thin_tail": Flag("Months with under 10 at risk add over 0.01 to a ratio, or 1% to a TFR."),
    "taken_to_one": Flag(
        "The last few women at risk all had a birth, which took the life table to 1. "
        "The true ratio is probably lower."
    ),
    "configured": Flag("Set in the config, not estimated.", False),
    "deliveries": Flag("Twins count as one.", False),
    "union_imputed": Flag("Some first unions are dated from the age at union.", False),
    "no_union_dates": Flag(
        "The file has no date of first union, from which the interval to a first birth is measured."
    ),
    **{word: Flag(meaning) for word, meaning in survey_flags.FLAGS.items()},
    "no_clusters": Flag("No standard error: the file does not give the clusters."),
    "few_clusters": Flag("Under 10 clusters, so the standard error is unreliable or absent."),
    "undefined_replicate": Flag("No standard error: without one cluster there is no estimate."),
    "no_variation": Flag(
        "All clusters give the same estimate, so the standard error of 0 is too low."
    ),
    "grouped_jackknife": Flag("Each jackknife replicate left out several clusters.", False),
    "linearised_se": Flag("Replicates of the fit were linearised, not refitted.", False),
    "stratified": Flag("The standard error uses the strata that `strata` names.", False),
    "this_and_higher": Flag("This birth and all later ones together.", False),
    "not_testable": Flag(
        "No test is given: a ratio of 0 or 1, or one with no variance, would "
        "make noise look significant."
    ),
    "no_error": Flag("No standard error: without one cluster, one side has no estimate."),
    "nothing_to_compare": Flag("The group or its reference has no such estimate."),
    "boundary_change": Flag("The area differs between the surveys, so no change is given."),
    "other_women": Flag("The surveys differ in whom they cover, as urban women against all."),
    "matched_by_label": Flag("Matched across surveys by name. Check that it means the same."),
    "definition_changed": Flag(
        "The surveys differ in a setting that defines this measure, or in their oldest age, so "
        "its change may not be real."
    ),
    "groups_changed": Flag(
        "A region or category is in only one of the two surveys, so this group may cover "
        "different women in each, and its change may not be real."
    ),
}
for _method in METHODS.values():
    MEASURES |= _method.measures
    FLAGS |= _method.flags


@cache
def flag(word: str) -> Flag:
    return FLAGS[re.sub(r"_age_\d+$", "_age_NN", word)]
