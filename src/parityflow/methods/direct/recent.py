"""The ASFRs, TFR and general fertility rate of the months just before the interview."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import AfterValidator, BeforeValidator, Field

from parityflow.arrays import Array, ratio
from parityflow.methods.base.audit_reader import AuditReader, Lines, equals
from parityflow.methods.base.estimates import WOMAN_YEARS_PER_WOMAN, Estimate, EstimatorResults
from parityflow.methods.base.method import Context
from parityflow.setting_types import SettingsGroup, Whole, distinct
from parityflow.survey.description import LEAST_OLDEST_AGE, SurveyDescription
from parityflow.survey.groups.select import Selection
from parityflow.survey.records.filters import Filter
from parityflow.survey.records.respondents import Respondents
from parityflow.totals.group_totals import Totals
from parityflow.totals.spec import Contributions, TotalsSpec, TotalsTable, births_and_exposure

AGES = range(15, 50, 5)
AGE_GROUPS = [f"{start}-{start + AGES.step - 1}" for start in AGES]
COLUMNS = {
    "births": "Births.",
    "woman_months": "Months lived, with never-married women added by the all-women factor.",
}


def _check_span(span: object) -> object:
    if not isinstance(span, list | tuple) or len(span) != 2:
        raise ValueError("each span needs its first and last year, as in [[2011, 2013]]")
    return span


def _check_order(span: tuple[int, int]) -> tuple[int, int]:
    if span[0] > span[1]:
        raise ValueError(f"{span[0]} is after {span[1]}. Give the earlier year first")
    return span


_Year = Annotated[Whole, Field(ge=1900, le=2200)]
_Span = Annotated[tuple[_Year, _Year], BeforeValidator(_check_span), AfterValidator(_check_order)]


class DirectSettings(SettingsGroup):
    direct_months: Whole = Field(
        36, ge=12, le=120, description="The months before the interview that the TFR covers."
    )
    direct_years: Annotated[list[_Span], AfterValidator(distinct)] = Field(
        [],
        description="Spans of Gregorian years, as `[[2011, 2013]]`, each of which also gets "
        "ASFRs and a TFR from `direct`.",
    )


def age_specific_rates(
    totals: Totals, description: SurveyDescription, births: str = "births"
) -> Array:
    """Births per woman-year. A rate is undefined if the sample lacks some of its ages."""
    _, lacks_ages = _coverage(description, totals.count("woman_months"))
    return np.where(lacks_ages, np.nan, ratio(totals[births], totals["woman_months"] / 12))


def total_rate(
    measure: str, rates: Array, totals: Totals, description: SurveyDescription
) -> Estimate:
    """5 × the sum of the rates, over the age groups that the sample covers."""
    woman_years = totals.count("woman_months") / 12
    summed, _ = _coverage(description, woman_years)
    # Ages 45-49 always have little exposure and add few births, so they do not decide the flag.
    fewest_years = woman_years[:-1][summed[:-1]].min(initial=np.inf)
    return Estimate(
        measure,
        AGES.step * rates[:, summed].sum(axis=-1),
        n=totals.count("women").sum(),
        sample_size=fewest_years / WOMAN_YEARS_PER_WOMAN,
        flags={
            "age_group_unobserved": (woman_years[summed] == 0).any(),
            "tfr_15_44": summed[:-1].all() and not summed[-1],
        },
    )


def recent_rates(totals: Totals, context: Context) -> EstimatorResults:
    description = context.description or SurveyDescription()
    rates = age_specific_rates(totals, description)
    woman_years = totals.count("woman_months") / 12
    size = woman_years / WOMAN_YEARS_PER_WOMAN
    by_age = [
        Estimate("asfr", rates[:, a], woman_years[a], case=f"age{ages}", sample_size=size[a])
        for a, ages in enumerate(AGE_GROUPS)
    ]
    # The general fertility rate has births at any age over the exposure at ages 15-44.
    gfr = 1000 * ratio(totals["all_births"][:, 0], totals["woman_months"][:, :-1].sum(axis=1) / 12)
    if _coverage(description, woman_years)[1][:-1].any():
        gfr = np.full_like(gfr, np.nan)
    return [
        total_rate("tfr", rates, totals, description),
        *by_age,
        Estimate("gfr", gfr, woman_years[:-1].sum(), sample_size=size[:-1].sum()),
    ]


def _coverage(description: SurveyDescription, exposure: Array) -> tuple[Array, Array]:
    """Two masks of the age groups: those that the TFR sums, and those not fully sampled."""
    first_age = np.array(AGES)
    last_age = first_age + AGES.step - 1
    has_gap = np.isin(first_age, [age - age % AGES.step for age in description.missing_ages])
    too_old = first_age > description.oldest_age
    if description.subset:  # its TFR sums the ages at which these women were observed
        outside = too_old | (last_age < description.youngest_age) | has_gap
        return ~outside | (exposure > 0) | outside.all(), np.zeros(len(AGES), bool)
    lacks_ages = (first_age < description.youngest_age) | has_gap
    if description.oldest_age >= LEAST_OLDEST_AGE:
        return ~too_old, lacks_ages | too_old
    return np.ones(len(AGES), bool), lacks_ages | (last_age > description.oldest_age)


def _by_age(people: Respondents, _: Selection, settings: DirectSettings) -> Iterator[TotalsTable]:
    women, mother = people.women, people.births["woman"].to_numpy()
    since = women["interview"].to_numpy() - settings.direct_months
    within, age_group, exposure = births_and_exposure(women, people.births, since, AGES)
    current = np.clip((women["age"].to_numpy() - AGES.start) // AGES.step, 0, len(AGES) - 1)
    columns = {
        "births": Contributions(mother[within], age_group, "respondents"),
        "woman_months": exposure,
        "women": Contributions(np.arange(len(women)), current, "none"),
    }
    keeps = f"births 1-{settings.direct_months} months before the interview, at ages 15-49"
    filters = {"direct": [Filter(keeps, within, mother)]}
    yield TotalsTable({"age_group": AGE_GROUPS}, columns, filters=filters)


def _at_any_age(
    people: Respondents, _: Selection, settings: DirectSettings
) -> Iterator[TotalsTable]:
    mother = people.births["woman"].to_numpy()
    months_ago = people.women["interview"].to_numpy()[mother] - people.births["date"].to_numpy()
    mother = mother[(months_ago >= 1) & (months_ago <= settings.direct_months)]
    births = Contributions(mother, np.zeros_like(mother), "respondents")
    yield TotalsTable({"ages": ["all"]}, {"all_births": births})


RATES = TotalsSpec(
    name="direct",
    holds="Births and exposure by age group, for the TFR.",
    columns=COLUMNS,
    settings=("direct_months",),
    make=_by_age,
    shown_by_cluster=True,
)
ALL_BIRTHS = TotalsSpec(
    name="direct_all_births",
    holds="Recent births to mothers of any age, for the general fertility rate.",
    columns={"ages": "The mothers' ages.", "all_births": "Births."},
    settings=("direct_months",),
    make=_at_any_age,
)


def explain_rates(audit: AuditReader, totals: pd.DataFrame, births: str = "births") -> Lines:
    """The rate of each age group in `totals`, and their sum if the estimate is a TFR."""
    rates = totals[births] / (totals["woman_months"] / 12)
    yield f"ASFR = {births} / (woman_months / 12)"
    for (_, row), rate in zip(totals.iterrows(), rates, strict=True):
        name = f"ASFR({row['age_group']})"
        yield equals(name, "{} / ({} / 12)", [row[births], row["woman_months"]], rate)
    if audit.measure.endswith("tfr"):
        if pd.isna(audit.row["estimate"]):
            yield "There is no TFR, because it needs every age group's ASFR. The flags say more."
            return
        if "tfr_15_44" in audit.row["flag"]:
            rates = rates[totals["age_group"] != AGE_GROUPS[-1]]
        rates = rates.dropna()
        tfr = AGES.step * rates.sum()
        yield equals("TFR", f"5 × ({' + '.join('{}' for _ in rates)})", rates, tfr)


def explain_gfr(audit: AuditReader) -> Lines:
    by_age, births = audit.totals(RATES), audit.totals(ALL_BIRTHS)["all_births"].sum()
    months = by_age["woman_months"][by_age["age_group"].isin(AGE_GROUPS[:-1])].sum(skipna=False)
    gfr = np.nan if pd.isna(audit.row["estimate"]) else 1000 * births / (months / 12)
    yield "GFR = 1000 × births at any age / (woman_months at ages 15-44 / 12)"
    yield equals("GFR", "1000 × {} / ({} / 12)", [births, months], gfr)
