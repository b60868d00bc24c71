"""The methods and cases that the report uses for each purpose."""

from typing import NamedTuple


class Series(NamedTuple):
    method: str
    case: str


# The three headline figures. docs/study.md says why these.
DIRECT = Series("direct", "all")
PERIOD = Series("period", "all")
COMPLETED = Series("cohort", "age45")

AGE_COHORTS = "age_cohorts"
OLDER_COHORTS = Series(AGE_COHORTS, "age40-49")
# It gives standard errors to the family sizes of the women whom COMPLETED usually describes.
OLDEST_COHORT = Series(AGE_COHORTS, "age45-49")

# Unlike PERIOD it follows women as they age, so it gives family sizes and births by an age.
BY_AGE = Series("age_parity", "all")

BIRTHS_BY_AGE = "cumulated_fertility"  # the measure of BY_AGE that compares periods

KEY_PARITY = 2  # where fertility is falling, progression from two children changes most

WITHOUT_SON = Series("period", "sons0")
WITH_SON = Series("period", "has_son")
BY_SONS = {"No son": WITHOUT_SON, "At least one son": WITH_SON}
SEX_RATIO = Series("sex_ratio", "all")

# Singh & Shukla's method, on women with a long open interval who use no contraception.
PAPERS_CHOICE = Series("singh", "obi60_no_contraception")
OTHER_CORRECTIONS = ("blacker", "yadava_srivastava", "yadava_2006")  # for population growth
# Its case names the method whose district figures it smooths.
SMOOTHING = "fay_herriot"

SPACING = Series("kaplan_meier", "all")
CLOSED_INTERVALS = Series("spacing", "all")
ADJUSTED = "adjusted"
HAZARDS = Series("cox", "all")
RECENT_INTERVAL = Series("mrbi", "likelihood")
QUINTUM_BY_COHORT = "brass_juarez"
INTERVAL_MOMENTS = ("truncated", "srinivasan")

OBSERVED_SCHEDULE = "schedule_empirical"
# Each fitted curve's parameters, by their symbols.
CURVES = {
    "schedule_wald": {"λ": "wald_lambda", "μ": "wald_mu"},
    "schedule_pk1": {"m": "pk1_mode", "σ₁": "pk1_sigma_before", "σ₂": "pk1_sigma_after"},
}
SCHEDULES = (OBSERVED_SCHEDULE, *CURVES)
CLUSTERED = Series("schedule_wald", "cohort")
OF_A_COHORT = "cohort"  # the case of a schedule that follows women born in one year
