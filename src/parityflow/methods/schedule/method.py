"""The schedule methods' settings and totals, and their declarations."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Annotated, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from parityflow.arrays import Array
from parityflow.methods.base.audit_reader import AuditReader, TotalsSlice, own_parity
from parityflow.methods.base.estimates import EstimatorResults, add_flag
from parityflow.methods.base.method import (
    Context,
    Needs,
    Step,
    TableEntry,
    TableReader,
    TotalsMethod,
)
from parityflow.methods.schedule import glossary
from parityflow.methods.schedule.empirical import schedule_empirical, tempo_adjust
from parityflow.methods.schedule.explanation import explain
from parityflow.methods.schedule.fitted import Curve, Curves, fit_curves, schedule_curve
from parityflow.methods.schedule.rates import Schedule
from parityflow.setting_types import Listed, SettingsGroup, Whole
from parityflow.survey.groups.select import Selection
from parityflow.survey.records.filters import Filter
from parityflow.survey.records.respondents import Respondents
from parityflow.totals.group_totals import Totals
from parityflow.totals.spec import (
    Contributions,
    Scope,
    TotalsSpec,
    TotalsTable,
    births_and_exposure,
)

SCHEDULE_AGES = range(10, 50)


class ScheduleSettings(SettingsGroup):
    schedule_cohort_age: Whole = Field(
        43, ge=30, le=49, description="The youngest age in the schedules' cohort."
    )
    schedule_months: Whole = Field(
        36,
        ge=12,
        le=120,
        description="The months before the interview that the period schedules cover.",
    )
    schedule_orders: Whole = Field(
        6, ge=2, le=10, description="The last birth order fitted; higher ones enter as observed."
    )
    schedule_fit: Literal["interval", "density"] = Field(
        "interval", description="`density` fits c·f(x) as the paper did; ages are then ½ year low."
    )
    years: Annotated[list[Whole], *Listed] | None = Field(
        None, description="Years or cohorts to estimate from an HFD file. Unset: all."
    )


def _births(people: Respondents, _: Selection, settings: ScheduleSettings) -> Iterator[TotalsTable]:
    births, top = people.counted_births, settings.schedule_orders + 1
    woman, order = births["woman"].to_numpy(), np.minimum(births["order"].to_numpy(), top)
    axes = {"birth_order": [*map(str, range(1, top)), f"{top}+"], "age": SCHEDULE_AGES}
    for case, filters, within, age, _exposure in _schedules(people.women, births, settings):
        cell = (order[within] - 1).astype(int) * len(SCHEDULE_AGES) + age
        columns = {"schedule_births": Contributions(woman[within], cell, "respondents")}
        scope = Scope(settings.schedule_cohort_age) if case == "cohort" else Scope()
        yield TotalsTable(axes, columns, case, {f"schedule {case}": filters}, scope=scope)


def _next_order_births(
    people: Respondents, _: Selection, settings: ScheduleSettings
) -> Iterator[TotalsTable]:
    births = people.counted_births
    births = births[births["order"] == settings.schedule_orders + 1]
    for case, _filters, within, age, _exposure in _schedules(people.women, births, settings):
        entries = Contributions(births["woman"].to_numpy()[within], age, "respondents")
        yield TotalsTable({"age": SCHEDULE_AGES}, {"next_order_births": entries}, case)


def _exposure(
    people: Respondents, _: Selection, settings: ScheduleSettings
) -> Iterator[TotalsTable]:
    for case, *_rest, exposure in _schedules(people.women, people.counted_births, settings):
        yield TotalsTable({"age": SCHEDULE_AGES}, {"woman_months": exposure}, case)


def _schedules(
    women: pd.DataFrame, births: pd.DataFrame, settings: ScheduleSettings
) -> Iterator[tuple[str, list[Filter], Array, Array, Contributions]]:
    """Each case's name and filters, the births that it counts, their ages, and its exposure."""
    interview, youngest = women["interview"].to_numpy(), settings.schedule_cohort_age
    in_cohort = women["age"].to_numpy() >= youngest
    cases = {
        "cohort": (np.where(in_cohort, women["born"], interview), "before the interview month"),
        "period": (
            interview - settings.schedule_months,
            f"1-{settings.schedule_months} months ago",
        ),
    }
    for case, (since, when) in cases.items():
        within, age, exposure = births_and_exposure(women, births, since, SCHEDULE_AGES)
        filters = [Filter(f"age ≥ {youngest}", in_cohort)] if case == "cohort" else []
        filters.append(Filter(f"births {when}, at ages 10-49", within, births["woman"].to_numpy()))
        yield case, filters, within, age, exposure


_SETTINGS = ("schedule_cohort_age", "schedule_months", "schedule_orders")
BIRTHS = TotalsSpec(
    name="schedule_births",
    holds="Births by order and age.",
    columns={
        "birth_order": "Birth order; the last holds all higher ones.",
        "schedule_births": "Births of this order at this age.",
    },
    settings=_SETTINGS,
    make=_births,
)
NEXT_ORDER_BIRTHS = TotalsSpec(
    name="schedule_next_order_births",
    holds="Births of the order just above the last one fitted, by age.",
    columns={"next_order_births": "Births of exactly that order at this age."},
    settings=_SETTINGS,
    make=_next_order_births,
)
EXPOSURE = TotalsSpec(
    name="schedule_exposure",
    holds="Exposure by age.",
    columns={
        "woman_months": "Months lived, with never-married women added by the all-women factor."
    },
    settings=_SETTINGS,
    make=_exposure,
)


def _published(case: str) -> TableReader:
    def entries(
        rows: pd.DataFrame, settings: ScheduleSettings, notes: list[str]
    ) -> Iterator[TableEntry]:
        wide = rows.pivot(index=["year", "order"], columns="age", values="rate")
        ages = wide.columns.to_numpy()
        # Without an open order, births beyond the last one are unknown.
        is_open = bool(rows["open_order"].any())
        yearly = {
            year: rates.to_numpy() if is_open else np.vstack([rates, np.zeros(len(ages))])
            for year, rates in wide.groupby("year")
        }
        for year, rates in yearly.items():
            if settings.years and year not in settings.years:
                continue
            cases = {case: rates}
            if case == "period" and year - 1 in yearly and year + 1 in yearly:
                cases["tempo_adjusted"] = tempo_adjust(
                    yearly[year - 1], rates, yearly[year + 1], ages
                )
            for name, schedule in cases.items():
                totals = {"schedule_births": schedule, "woman_months": np.full(len(ages), 12)}
                context = {"axes": {"age": list(ages)}}
                flags = () if is_open else ("no_open_order",)
                yield TableEntry(totals, name, context=context, year=year, flags=flags)

    return entries


def _schedule(totals: Totals, context: Context, replicated: bool = True) -> Schedule:
    def in_years(total: Callable[[str], Array]) -> dict[str, Array]:
        births = {name: total(name) for name in totals.weighted if name != "woman_months"}
        return births | {"schedule_exposure": total("woman_months") / 12}

    weighted = in_years(totals.__getitem__ if replicated else totals.whole)
    ages, is_period = np.array(context.axes["age"]), context.case != "cohort"
    return Schedule(Totals(weighted, in_years(totals.count)), ages, is_period)


def _fit_together(curve: Curve, calls: list[tuple[Totals, Context]]) -> list[Curves]:
    schedules = [_schedule(*call, replicated=False) for call in calls]
    return fit_curves(schedules, curve, calls[0][1].settings.schedule_fit)


def _step(curve: Curve | None) -> Step:
    specs = (BIRTHS, EXPOSURE, NEXT_ORDER_BIRTHS)
    if curve is None:
        return Step(specs, lambda *call: schedule_empirical(_schedule(*call)))

    def estimate(totals: Totals, context: Context) -> EstimatorResults:
        return schedule_curve(_schedule(totals, context), curve, context.prepared)

    return Step(specs, estimate, prepare=partial(_fit_together, curve))


def _mark_better_curve(estimates: pd.DataFrame) -> None:
    fits = estimates[(estimates["measure"] == "igf") & estimates["estimate"].notna()]
    rivals = fits.groupby(["by", "group", "case", "parity"])["estimate"]
    better = fits.index[fits["estimate"] > rivals.transform("min")]
    estimates.loc[better, "flag"] = add_flag(estimates.loc[better, "flag"], "better_fit")


def _sources(audit: AuditReader) -> list[TotalsSlice]:
    one = own_parity(audit)
    orders = [one[0], one[0] + 1] if one else None
    sources = [
        TotalsSlice(BIRTHS, audit.case, orders, f"schedule {audit.case}"),
        TotalsSlice(EXPOSURE, audit.case),
    ]
    if audit.measure in ("last_order_share", "higher_order_share"):
        sources.append(TotalsSlice(NEXT_ORDER_BIRTHS, audit.case))
    return sources


_TABLES = {"period_rates": _published("period"), "cohort_rates": _published("cohort")}


def _method(curve: Curve | None, title: str, summary: str) -> TotalsMethod:
    return TotalsMethod(
        name=f"schedule_{curve or 'empirical'}",
        title=title,
        summary=summary,
        assumes="A cohort has finished childbearing; "
        "in a period, the timing of births is not shifting.",
        family="schedules",
        settings=ScheduleSettings,
        needs=Needs(
            never_married="throughout",
            childless="throughout",
            history_months=None,
            by_parity=True,
            by_interval=False,
            starts_at_union=False,
            steady_stream=False,
            variables=(),
        ),
        steps=(_step(curve),),
        tables=_TABLES,
        measures=glossary.MEASURES,
        flags=glossary.FLAGS,
        workings=glossary.WORKINGS,
        sources=_sources,
        explain=explain,
        mark_rows=_mark_better_curve,
    )


EMPIRICAL = _method(None, "Rates by age and order", "Sums of rates by age and birth order.")
WALD = _method("wald", "Wald curves", "Wald curves fitted to rates by age and birth order.")
PK1 = _method("pk1", "PK-1 curves", "Two-piece normal curves fitted to rates by age and order.")
