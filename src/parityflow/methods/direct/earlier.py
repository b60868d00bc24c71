"""Rates for earlier times: five-year periods before the survey, and named calendar years.

The further back a period lies, the more of its older women are too old to be in the survey.
"""

from collections.abc import Iterator
from math import ceil

import numpy as np

from parityflow.arrays import Array, ratio
from parityflow.methods.base.estimates import (
    WOMAN_YEARS_PER_WOMAN,
    Estimate,
    EstimatorResults,
    Flag,
)
from parityflow.methods.base.method import Context
from parityflow.methods.direct.recent import AGE_GROUPS, AGES, COLUMNS, DirectSettings
from parityflow.survey.description import SurveyDescription
from parityflow.survey.groups.select import Selection
from parityflow.survey.records.respondents import Respondents
from parityflow.totals.group_totals import Totals
from parityflow.totals.spec import Contributions, TotalsSpec, TotalsTable, births_and_exposure

# Each period's case, with its nearest and furthest month before the interview.
PERIODS = {f"years{ago}-{ago + 4}": (12 * ago + 1, 12 * ago + 60) for ago in range(0, 20, 5)}
CALENDAR = "calendar"  # the start of the case of a span of calendar years
FLAGS = {
    "age_group_truncated": Flag(
        "The survey has only some of the women who were in this age group in this period, since "
        "the others are outside its range of ages."
    ),
    "years_not_ended": Flag("These years had not ended by the first interview."),
}


def period_rates(totals: Totals, context: Context) -> EstimatorResults:
    """The ASFRs of one five-year period, for the age groups that the survey reaches."""
    seen, truncated = _age_coverage(context.description, *PERIODS[context.case])
    by_age = _rates_by_age("past_asfr", totals, context.case, truncated)
    return [estimate for estimate, is_seen in zip(by_age, seen, strict=True) if is_seen]


def calendar_rates(totals: Totals, context: Context) -> EstimatorResults:
    """The TFR and ASFRs of one span of calendar years."""
    description = context.description
    assert description and description.first_interview and description.last_interview
    first_year, last_year = map(int, context.case.removeprefix(CALENDAR).split("-"))
    since, until = _months(first_year, last_year, description)
    nearest = max(description.first_interview - until + 1, 1)
    seen, truncated = _age_coverage(description, nearest, description.last_interview - since)

    by_age = _rates_by_age("asfr", totals, context.case, truncated & seen)
    woman_years = totals.count("woman_months") / 12
    not_ended = {"years_not_ended": until > description.first_interview}
    for estimate, is_seen in zip(by_age, seen, strict=True):
        estimate.flags = {**estimate.flags, **not_ended}
        if not is_seen:
            estimate.value = np.full_like(estimate.value, np.nan)
    tfr_value = AGES.step * np.sum([estimate.value for estimate in by_age], axis=0)
    if _lacks_younger_women(description, nearest):
        tfr_value = np.full_like(tfr_value, np.nan)
    # Ages 45-49 are nearly always truncated and add few births, so they do not decide the flags.
    tfr = Estimate(
        "tfr",
        tfr_value,
        n=totals.count("women").sum(),
        sample_size=woman_years[:-1].min() / WOMAN_YEARS_PER_WOMAN,
        flags={
            "age_group_unobserved": not (seen & (woman_years > 0)).all(),
            "age_group_truncated": truncated[:-1].any(),
            **not_ended,
        },
    )
    return [tfr, *by_age]


def _rates_by_age(measure: str, totals: Totals, case: str, truncated: Array) -> list[Estimate]:
    rates = ratio(totals["births"], totals["woman_months"] / 12)
    woman_years = totals.count("woman_months") / 12
    return [
        Estimate(
            measure,
            rates[:, a],
            woman_years[a],
            {"age_group_truncated": truncated[a]},
            case=f"{case}_age{ages}",
            sample_size=woman_years[a] / WOMAN_YEARS_PER_WOMAN,
        )
        for a, ages in enumerate(AGE_GROUPS)
    ]


def _age_coverage(
    description: SurveyDescription | None, nearest: int, furthest: int
) -> tuple[Array, Array]:
    """For each age group, from `furthest` to `nearest` months before the interview: whether the
    sample has any of the women who were in it, and whether it lacks any."""
    description = description or SurveyDescription()
    sampled = set(range(description.youngest_age, description.oldest_age + 1))
    sampled -= set(description.missing_ages)
    ages_now = [
        set(range(age + nearest // 12, age + AGES.step + ceil(furthest / 12))) for age in AGES
    ]
    return (
        np.array([bool(ages & sampled) for ages in ages_now]),
        np.array([bool(ages - sampled) for ages in ages_now]),
    )


def _lacks_younger_women(description: SurveyDescription, nearest: int) -> bool:
    """Whether women who were 15 or older `nearest` months ago are missing, other than the oldest.

    Rates change steeply within the younger age groups, so a sum over the rest would be far off.
    """
    youngest_needed = AGES.start + nearest // 12
    lacking = [*range(description.youngest_age), *description.missing_ages]
    return not description.subset and any(age >= youngest_needed for age in lacking)


def _months(first_year: int, last_year: int, description: SurveyDescription) -> tuple[int, int]:
    """The first month of these Gregorian years and the month after them, in the file's calendar."""
    january = 1 - description.calendar_offset
    return 12 * (first_year - 1900) + january, 12 * (last_year + 1 - 1900) + january


def _is_in_histories(description: SurveyDescription, months_ago: int) -> bool:
    return description.history_months is None or months_ago <= description.history_months


def _columns(people: Respondents, since: Array, until: Array) -> dict[str, Contributions]:
    within, age, exposure = births_and_exposure(people.women, people.births, since, AGES, until)
    mother = people.births["woman"].to_numpy()[within]
    return {"births": Contributions(mother, age, "respondents"), "woman_months": exposure}


def _periods(people: Respondents, _: Selection, __: DirectSettings) -> Iterator[TotalsTable]:
    interview = people.women["interview"].to_numpy()
    for case, (nearest, furthest) in PERIODS.items():
        if _is_in_histories(people.description, furthest):
            columns = _columns(people, interview - furthest, interview - nearest + 1)
            yield TotalsTable({"age_group": AGE_GROUPS}, columns, case, for_districts=False)


def _spans(description: SurveyDescription, settings: DirectSettings) -> dict[str, tuple[int, int]]:
    """The case and months of each span of `direct_years` that the birth histories reach."""
    spans = {
        f"{CALENDAR}{first}-{last}": _months(first, last, description)
        for first, last in settings.direct_years
    }
    last_interview = description.last_interview or 0
    return {
        case: (since, until)
        for case, (since, until) in spans.items()
        if since < last_interview and _is_in_histories(description, last_interview - since)
    }


def _years(people: Respondents, _: Selection, settings: DirectSettings) -> Iterator[TotalsTable]:
    interview = people.women["interview"].to_numpy()
    for case, (since, until) in _spans(people.description, settings).items():
        columns = _columns(people, np.full_like(interview, since), np.minimum(interview, until))
        # Each woman counts once towards n, in the first age group that she has exposure in.
        woman, entry = np.unique(columns["woman_months"].woman, return_index=True)
        columns["women"] = Contributions(woman, columns["woman_months"].cell[entry], "none")
        yield TotalsTable({"age_group": AGE_GROUPS}, columns, case, for_districts=False)


def notes(description: SurveyDescription, settings: DirectSettings) -> list[str]:
    made = _spans(description, settings)
    return [
        f"`direct_years` {first}-{last} is left out: the file's birth histories do not cover it."
        for first, last in settings.direct_years
        if f"{CALENDAR}{first}-{last}" not in made
    ]


FIVE_YEAR_PERIODS = TotalsSpec(
    name="direct_periods",
    holds="Births and exposure by age group, in five-year periods before the interview.",
    columns=COLUMNS,
    settings=(),
    make=_periods,
)
CALENDAR_YEARS = TotalsSpec(
    name="direct_years",
    holds="Births and exposure by age group, in the years that `direct_years` names.",
    columns=COLUMNS,
    settings=("direct_years",),
    make=_years,
)
