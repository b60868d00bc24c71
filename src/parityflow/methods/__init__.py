"""The table of methods: the totals that each one takes, and how it is called."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from parityflow.core.estimates import Findings
from parityflow.core.totals import Totals
from parityflow.methods import birth_order, life_tables, moments, schedule
from parityflow.methods.brass_juarez import brass_juarez
from parityflow.methods.direct import direct
from parityflow.methods.mrbi import mrbi as fit_mrbi
from parityflow.methods.period import period

if TYPE_CHECKING:
    from parityflow.config.settings import Settings

GESTATION_YEARS = 0.75
OLDEST_AGE = 50


@dataclass(frozen=True)
class Context:
    """What an estimator needs besides its totals."""

    settings: Settings
    constants: Mapping[str, Any]  # this group's p0, growth_rate, …; None where unset
    case: str
    axes: Mapping[str, list[Any]] = field(default_factory=dict)
    open_order: bool = False  # a published table's last row pools all higher orders
    mean_age: float | None = None  # a published table's mean age at all births


@dataclass(frozen=True)
class Step:
    """One call for each case of the first sheet, joined by the matching case of the others."""

    sheets: tuple[str, ...]
    estimate: Callable[[Totals, Context], Findings]


@dataclass(frozen=True)
class Method:
    family: str
    steps: tuple[Step, ...]
    constants: tuple[str, ...] = ()  # it cannot run without these
    needs: tuple[tuple[str, ...], ...] = ()  # variables: one of each tuple
    counts_all_women: Literal["never", "at_first_birth", "throughout"] = "at_first_birth"
    starts_at_union: bool = False
    always_delete_one: bool = False


@dataclass(frozen=True)
class Family:
    """Methods that share a pair of jobs, and the settings that rerun each job."""

    tabulate: tuple[str, ...]
    estimate: tuple[str, ...]
    extra_sheets: tuple[str, ...] = ()


_PERIOD = ("period_months", "trend_windows", "trend_age_limit")
_MRBI = ("mrbi_cut_years", "mrbi_rest_years")
FAMILIES = {
    "birth_order": Family(
        ("direct_months",),
        ("p0", "growth_rate", "grr", "infant_survival", "closed_interval_years"),
        extra_sheets=("direct", "infants"),  # to derive the constants
    ),
    "intervals": Family(("horizon",), ("horizon", "life_table_step", "ever_married_share")),
    "period": Family(("horizon", *_PERIOD), _PERIOD),
    "schedules": Family(
        ("schedule_cohort_age", "schedule_months", "schedule_orders"), ("schedule_fit",)
    ),
    "mrbi": Family(
        (*_MRBI, "mrbi_union_ages", "mrbi_years_married"),
        (*_MRBI, "mrbi_rest_shares", "mrbi_model", "mrbi_by"),
    ),
}


def trend_age_limit(settings: Settings) -> int:
    """The age that the survey's oldest women had reached when the earliest window began."""
    reached = OLDEST_AGE - -(-settings.trend_windows * settings.period_months // 12)
    return settings.trend_age_limit or reached


def mrbi_edges(settings: Settings) -> list[float]:
    """Yearly classes, the last of which runs on to t."""
    return [
        *map(float, range(settings.mrbi_cut_years - 1)),
        settings.mrbi_cut_years - GESTATION_YEARS,
    ]


def _birth_order(
    formula: Callable[..., Any], *constants: str, settings: tuple[str, ...] = ()
) -> Method:
    def estimate(totals: Totals, context: Context) -> Findings:
        terms = {name: context.constants[name] for name in constants}
        terms |= {name: getattr(context.settings, name) for name in settings}
        return birth_order.birth_order_method(
            totals,
            partial(formula, **terms),
            p0=context.constants["p0"],
            open_order=context.open_order,
            mean_age=context.mean_age,
            as_published=formula is birth_order.singh,
        )

    steps = (Step(("birth_orders", "completed"), estimate),)
    return Method("birth_order", steps, constants, always_delete_one=not constants)


def _interval(
    sheet: str, estimate: Callable[..., Findings], *more: Step, **terms: Callable
) -> Method:
    def with_terms(totals: Totals, context: Context) -> Findings:
        values = {name: term(context) for name, term in terms.items()}
        return estimate(
            totals, ever_married_share=context.constants["ever_married_share"], **values
        )

    steps = (Step((sheet, "completed"), with_terms), *more)
    return Method("intervals", steps, starts_at_union=True)


def _schedule(curve: Literal["wald", "pk1"] | None) -> Method:
    def estimate(totals: Totals, context: Context) -> Findings:
        def in_years(total: Callable[[str], Any]) -> dict[str, Any]:
            exposure = total("woman_months") / 12
            return {"schedule_births": total("schedule_births"), "schedule_exposure": exposure}

        rates = Totals(in_years(totals.__getitem__), in_years(totals.count))
        ages = np.array(context.axes["age"])
        is_period = context.case != "cohort"
        if curve is None:
            return schedule.schedule_empirical(rates, ages=ages, period=is_period)
        fit = context.settings.schedule_fit
        return schedule.schedule_curve(rates, curve, ages=ages, period=is_period, fit=fit)

    steps = (Step(("schedule_births", "schedule_exposure"), estimate),)
    return Method("schedules", steps, counts_all_women="throughout")


def _period(totals: Totals, context: Context) -> Findings:
    return period(totals, None if context.case == "all" else trend_age_limit(context.settings))


def _mrbi(totals: Totals, context: Context) -> Findings:
    settings, edges = context.settings, context.axes["from_years"]
    return fit_mrbi(
        totals,
        edges=edges,
        years_married=edges[-1] + GESTATION_YEARS,
        rest_periods=settings.mrbi_rest_years,
        rest_shares=settings.mrbi_rest_shares,
        model=settings.mrbi_model if "deliveries" in context.axes else "special",
    )


METHODS = {
    "direct": Method(
        "birth_order",
        (Step(("direct",), lambda totals, _: direct(totals)),),
        counts_all_women="throughout",
        always_delete_one=True,
    ),
    "cohort": _birth_order(birth_order.cohort),
    "blacker": _birth_order(
        birth_order.blacker,
        "grr",
        "infant_survival",
    ),
    "yadava_srivastava": _birth_order(
        birth_order.yadava_srivastava,
        "growth_rate",
    ),
    "yadava_2006": _birth_order(
        birth_order.yadava_2006,
        "growth_rate",
        settings=("closed_interval_years",),
    ),
    "singh": _birth_order(
        birth_order.singh,
        "growth_rate",
    ),
    "truncated": _interval(
        "truncated_intervals",
        moments.truncated,
        horizon=lambda context: context.settings.horizon,
        open_order=lambda context: context.open_order,
    ),
    "srinivasan": _interval(
        "srinivasan_intervals",
        moments.srinivasan,
        open_order=lambda context: context.open_order,
    ),
    "life_table": _interval(
        "intervals",
        life_tables.life_table,
        step=lambda context: context.settings.life_table_step,
    ),
    "kaplan_meier": _interval(
        "intervals",
        life_tables.kaplan_meier,
        Step(
            ("intervals_by_sons",),
            lambda totals, context: life_tables.kaplan_meier_split(
                totals, first_parity=context.axes["parity"][0]
            ),
        ),
    ),
    "period": Method(
        "period",
        (Step(("period_intervals", "period_first_births"), _period),),
    ),
    "brass_juarez": Method(
        "intervals",
        (Step(("intervals_by_age",), lambda totals, _: brass_juarez(totals)),),
        counts_all_women="never",
        starts_at_union=True,
    ),
    "schedule_empirical": _schedule(None),
    "schedule_wald": _schedule("wald"),
    "schedule_pk1": _schedule("pk1"),
    "mrbi": Method(
        "mrbi",
        (Step(("recent_intervals",), _mrbi),),
        needs=(("v509", "v511"), ("v501", "v502"), ("v503",)),
        counts_all_women="never",
        starts_at_union=True,
    ),
    # It takes records, not totals, and has its own job: see hazards.py.
    "cox": Method("cox", ()),
}


def in_family(family: str, methods: list[str]) -> list[str]:
    """Those of the chosen methods that belong to a family, in the table's order."""
    return [name for name, m in METHODS.items() if m.family == family and name in methods]


def sheets_of(family: str, methods: list[str]) -> list[str]:
    own = [sheet for name in methods for step in METHODS[name].steps for sheet in step.sheets]
    needs_constants = any(METHODS[name].constants for name in methods)
    return list(dict.fromkeys([*own, *(FAMILIES[family].extra_sheets if needs_constants else ())]))
