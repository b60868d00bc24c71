"""Fertility rates as DHS computes them: an ASFR is births / woman-years, and TFR = 5 × Σ ASFR."""

from parityflow.methods.base.audit_reader import AuditReader, Lines, TotalsSlice
from parityflow.methods.base.estimates import Flag, Measure
from parityflow.methods.base.method import Needs, Step, TotalsMethod
from parityflow.methods.direct import earlier, recent, wanted
from parityflow.methods.direct.recent import (
    AGE_GROUPS,
    AGES,
    RATES,
    DirectSettings,
    age_specific_rates,
)

__all__ = ["AGES", "AGE_GROUPS", "DIRECT", "RATES", "DirectSettings", "age_specific_rates"]


def _sources(audit: AuditReader) -> list[TotalsSlice]:
    if audit.measure == "gfr":
        return [TotalsSlice(RATES, "all", AGE_GROUPS[:-1]), TotalsSlice(recent.ALL_BIRTHS)]
    if audit.measure == "wanted_tfr":
        return [TotalsSlice(RATES, selection="direct"), TotalsSlice(wanted.WANTED_BIRTHS)]
    # A case names a period, an age group, or both: "years5-9_age20-24".
    period, _, ages = audit.case.partition("age")
    period, age_groups = period.removesuffix("_"), [ages] if ages else AGE_GROUPS
    if period in earlier.PERIODS:
        return [TotalsSlice(earlier.FIVE_YEAR_PERIODS, period, age_groups)]
    if period.startswith(earlier.CALENDAR):
        return [TotalsSlice(earlier.CALENDAR_YEARS, period, age_groups)]
    return [TotalsSlice(RATES, "all", age_groups, "direct")]


def _explain(audit: AuditReader) -> Lines:
    if audit.measure == "gfr":
        return recent.explain_gfr(audit)
    if audit.measure == "wanted_tfr":
        return wanted.explain(audit)
    (source,) = _sources(audit)
    totals = audit.totals(source.spec, case=source.case)
    return recent.explain_rates(audit, totals[source.covers(totals["age_group"])])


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
    steps=(
        Step((RATES, recent.ALL_BIRTHS), recent.recent_rates),
        Step((wanted.WANTED_BIRTHS, RATES), wanted.wanted_tfr, {"v613": "The wanted TFR"}),
        Step((earlier.FIVE_YEAR_PERIODS,), earlier.period_rates),
        Step((earlier.CALENDAR_YEARS,), earlier.calendar_rates),
    ),
    measures={
        "asfr": Measure("Age-specific fertility rate (ASFR): births per woman-year."),
        "past_asfr": Measure("The ASFR in a five-year period before the survey."),
        "gfr": Measure("General fertility rate: births per 1,000 woman-years at ages 15-44."),
        "wanted_tfr": Measure(
            "Wanted TFR: the TFR without births beyond the mother's ideal number of children."
        ),
    },
    flags={
        "age_group_unobserved": Flag("An age group has no exposure, so the rates have no sum."),
        "tfr_15_44": Flag("Sums ages 15-44 only, since the sample has no older women.", False),
        **wanted.FLAGS,
        **earlier.FLAGS,
    },
    workings={},
    sources=_sources,
    explain=_explain,
    notes=lambda survey, settings: wanted.notes(survey) + earlier.notes(survey, settings),
    always_delete_one=True,
    is_contrasted=True,
)
