"""The TFR, as DHS computes it: 5 × Σ (births / woman-years) over the age groups."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from pydantic import Field

from parityflow.arrays import Array, ratio
from parityflow.methods.base.audit_reader import AuditReader, Lines, TotalsSlice, equals
from parityflow.methods.base.estimates import (
    WOMAN_YEARS_PER_WOMAN,
    Estimate,
    EstimatorResults,
    Flag,
    Measure,
)
from parityflow.methods.base.method import Context, Needs, Step, TotalsMethod
from parityflow.setting_types import SettingsGroup, Whole
from parityflow.survey.description import LEAST_OLDEST_AGE, SurveyDescription
from parityflow.survey.groups.select import Selection
from parityflow.survey.records.filters import Filter
from parityflow.survey.records.respondents import Respondents
from parityflow.totals.group_totals import Totals
from parityflow.totals.spec import Contributions, TotalsSpec, TotalsTable, births_and_exposure

AGES = range(15, 50, 5)
AGE_GROUPS = [f"{start}-{start + AGES.step - 1}" for start in AGES]


class DirectSettings(SettingsGroup):
    direct_months: Whole = Field(36, ge=12, le=120, description="The window of `direct`.")


def age_specific_rates(totals: Totals, description: SurveyDescription) -> Array:
    """Undefined for an age group of which the sample covers only a part."""
    _, partial = _coverage(description, totals.count("woman_months"))
    return np.where(partial, np.nan, ratio(totals["births"], totals["woman_months"] / 12))


def direct(totals: Totals, context: Context) -> EstimatorResults:
    description = context.description or SurveyDescription()
    rates = age_specific_rates(totals, description)
    woman_years = totals.count("woman_months") / 12
    size = woman_years / WOMAN_YEARS_PER_WOMAN
    summed, _ = _coverage(description, woman_years)
    tfr = Estimate(
        "tfr",
        AGES.step * rates[:, summed].sum(axis=-1),
        n=totals.count("women").sum(),
        # Ages 45-49 are always thinly observed, and add little.
        sample_size=size[:-1][summed[:-1]].min(initial=np.inf),
        flags={"age_group_unobserved": (woman_years[summed] == 0).any()},
    )
    by_age = [
        Estimate("asfr", rates[:, a], woman_years[a], case=f"age{ages}", sample_size=size[a])
        for a, ages in enumerate(AGE_GROUPS)
    ]
    return [tfr, *by_age]


def _coverage(description: SurveyDescription, exposure: Array) -> tuple[Array, Array]:
    """The age groups that the TFR sums, and those whose rate would rest on a part of their ages."""
    first = np.array(AGES)
    last = first + AGES.step - 1
    has_gap = np.isin(first, [age - age % AGES.step for age in description.missing_ages])
    if description.subset:  # births per woman over the ages that these women were seen at
        beyond = (first > description.oldest_age) | (last < description.youngest_age) | has_gap
        return ~beyond | (exposure > 0) | beyond.all(), np.zeros(len(AGES), bool)
    partial = (first < description.youngest_age) | has_gap
    if description.oldest_age >= LEAST_OLDEST_AGE:
        return first <= description.oldest_age, partial
    return np.ones(len(AGES), bool), partial | (last > description.oldest_age)


def _tabulate(people: Respondents, _: Selection, settings: DirectSettings) -> Iterator[TotalsTable]:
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


RATES = TotalsSpec(
    name="direct",
    holds="Births and exposure by age group, for the direct TFR.",
    columns={
        "births": "Births.",
        "woman_months": "Months lived, with never-married women added by the all-women factor.",
    },
    settings=("direct_months",),
    make=_tabulate,
    shown_by_cluster=True,
)


def _age_groups(audit: AuditReader) -> list[str]:
    return AGE_GROUPS if audit.case == "all" else [audit.case.removeprefix("age")]


def _explain(audit: AuditReader) -> Lines:
    totals = audit.totals(RATES)
    totals = totals[totals["age_group"].isin(_age_groups(audit))]
    rates = totals["births"] / (totals["woman_months"] / 12)
    yield "rate = births / (woman-months / 12)"
    for row, rate in zip(totals.itertuples(), rates, strict=True):
        name = f"rate({row.age_group})"
        yield equals(name, "{} / ({} / 12)", [row.births, row.woman_months], rate)
    if audit.case == "all":
        tfr = np.nan
        if pd.notna(audit.row["estimate"]):
            rates = rates.dropna()  # of age groups that the sample does not cover
            tfr = 5 * rates.sum()
        yield equals("TFR", f"5 × ({' + '.join('{}' for _ in rates)})", rates, tfr)


DIRECT = TotalsMethod(
    name="direct",
    title="Direct TFR",
    summary="The TFR from recent age-specific fertility rates (ASFRs), as DHS computes it.",
    assumes="Recent births are all reported, and correctly dated.",
    family="birth_order",
    settings=DirectSettings,
    needs=Needs(
        never_married="throughout",
        childless="throughout",
        history_months=lambda settings: settings.direct_months,
        by_parity=False,
        by_interval=False,
        starts_at_union=False,
        steady_stream=False,
        variables=(),
    ),
    steps=(Step((RATES,), direct),),
    measures={"asfr": Measure("Age-specific fertility rate (ASFR): births per woman-year.")},
    flags={"age_group_unobserved": Flag("An age group has no exposure, so the rates have no sum.")},
    workings={},
    sources=lambda audit: [TotalsSlice(RATES, "all", _age_groups(audit), "direct")],
    explain=_explain,
    always_delete_one=True,
    is_contrasted=True,
)
