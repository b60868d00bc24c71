"""Published tables, turned into the totals that the estimators take from a survey."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from parityflow.analysis.constants import Constants, constant_flags, is_missing
from parityflow.analysis.rows import Call, Outcome, Rows
from parityflow.arrays import Array
from parityflow.core.estimates import Estimate, Findings
from parityflow.core.totals import Totals
from parityflow.errors import ParityflowError
from parityflow.methods import METHODS, Context, in_family
from parityflow.methods.schedule import tempo_adjust
from parityflow.read.tables import PublishedTable

if TYPE_CHECKING:
    from parityflow.config.settings import Settings

COMPLETED_AGES = (45, 49)
_SCHEDULES = in_family("schedules", list(METHODS))
_GROWTH_CORRECTED = [name for name, method in METHODS.items() if method.constants]


@dataclass(frozen=True)
class Entry:
    """One group and case of a table."""

    methods: list[str]
    totals: dict[str, Any]
    case: str = "all"
    counts: dict[str, Any] = field(default_factory=dict)
    context: dict[str, Any] = field(default_factory=dict)
    year: int | None = None
    flags: tuple[str, ...] = ()
    adjust: Callable[[Findings], Findings] = list


def estimate_table(table: PublishedTable, settings: Settings) -> Outcome:
    """Every method that the table allows. It has no clusters, so there are no standard errors."""
    regions = [name for name in table.data["group"].unique() if name]
    constants, rows, notes = Constants(settings, regions, None), Rows(), list(table.notes)
    used = {}
    for region, part in table.data.groupby("group", sort=False):
        values = constants.of(region or None)
        used[_group(region, None)] = values
        numbers = {key: constant.value for key, constant in values.items()}
        for entry in _READERS[table.kind](part, settings, notes):
            weighted = {k: np.asarray(v, float)[None] for k, v in entry.totals.items()}
            totals = Totals(weighted, {k: np.asarray(v, float) for k, v in entry.counts.items()})
            context = Context(settings, numbers, entry.case, **entry.context)
            for name in (name for name in entry.methods if name in settings.methods):
                needed = METHODS[name].constants
                if any(is_missing(values[key]) for key in needed):
                    notes.append(f"{name} is left out: set {' and '.join(needed)} in the config.")
                    continue
                flags = entry.flags + constant_flags(needed, values)
                call = Call(*_group(region, entry.year), name, entry.case, flags=flags)
                rows.add(call, entry.adjust(METHODS[name].steps[0].estimate(totals, context)))
    outcome = rows.outcome(list(dict.fromkeys(notes)))
    if outcome.estimates.empty:
        raise ParityflowError(
            f"Nothing can be estimated from this table of {table.kind.replace('_', ' ')} with "
            f"these settings. Check `methods` and `years`. {' '.join(outcome.notes)}"
        )
    outcome.workings["constants"] = constants.table(used)
    return outcome


def _group(region: str, year: int | None) -> tuple[str, str]:
    if year is None:
        return ("region", region) if region else ("total", "total")
    return ("country:year", f"{region}:{year}") if region else ("year", str(year))


def _rates(case: str) -> Callable[[pd.DataFrame, Settings, list[str]], Iterator[Entry]]:
    def entries(table: pd.DataFrame, settings: Settings, notes: list[str]) -> Iterator[Entry]:
        wide = table.pivot(index=["year", "order"], columns="age", values="rate")
        ages = wide.columns.to_numpy()
        # Without an open order, births beyond the last one are unknown.
        is_open = bool(table["open_order"].any())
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
                yield Entry(_SCHEDULES, totals, name, context=context, year=year, flags=flags)

    return entries


def _births_by_order(table: pd.DataFrame, settings: Settings, notes: list[str]) -> Iterator[Entry]:
    births, mean_age = table["births"].to_numpy(float), table["mean_age"].to_numpy(float)
    is_open = bool(table["open_order"].any())
    overall = settings.mean_age or table["mean_age_all"].max()
    methods = ["cohort", *_GROWTH_CORRECTED]
    if np.isnan(mean_age).all():
        methods = ["cohort", "yadava_2006"]
        notes.append("blacker, yadava_srivastava and singh are left out: they need mean ages.")
    if settings.p0 is None:
        notes.append("P0 and the TFR are empty: births by order cannot give them. Set `p0`.")
    totals = {"order_births": births, "mother_months": 12 * births * mean_age}
    context = {"open_order": is_open, "mean_age": overall if np.isfinite(overall) else None}
    totals |= {"mothers": [np.nan], "all_women": [np.nan]}
    adjust = list if is_open else _cut_at(len(births), births[-1] / max(births[0], 1))
    yield Entry(methods, totals, "all", {"order_births": births}, context, adjust=adjust)


def _cut_at(parity: int, share_there: float) -> Callable[[Findings], Findings]:
    """A table that just stops says nothing of progression from its last row."""

    def blank(result: Estimate) -> Estimate:
        if result.value.ndim == 1:
            return replace(result, flags={**result.flags, "no_open_order": share_there > 0.01})
        unknown = np.arange(result.value.shape[1]) >= parity
        flags = {**result.flags, "no_open_order": unknown}
        return replace(result, value=np.where(unknown, np.nan, result.value), flags=flags)

    return lambda results: [blank(r) if isinstance(r, Estimate) else r for r in results]


def _women_by_parity(table: pd.DataFrame, settings: Settings, notes: list[str]) -> Iterator[Entry]:
    first, last = COMPLETED_AGES
    completed = table[(table["age"] >= first) & (table["age_end"] <= last)]
    if completed.empty:
        completed = table[table["age"] == first]
        notes.append("The table has no group of exactly 45-49, so the one from 45 was used.")
    known = completed.dropna(subset="parity")
    if not known["women"].any():
        raise ParityflowError(
            "The table has no women aged 45-49, whose parities give completed fertility. "
            "Add that age group."
        )
    women = np.bincount(known["parity"].astype(int), known["women"], minlength=2)
    at_least: Array = np.cumsum(women[::-1])[::-1]
    flags = []
    if unknown := completed["women"].sum() - at_least[0]:
        flags.append("unknown_parity")
        where = f" in {table['group'].iloc[0]}" if table["group"].iloc[0] else ""
        notes.append(
            f"{unknown:,.0f} women aged 45-49{where} ({unknown / (unknown + at_least[0]):.1%}) "
            "have unknown parity and are left out. If many are childless, P0 is too high."
        )
    totals = {"order_births": at_least[1:], "mothers": at_least[1:2], "all_women": at_least[:1]}
    is_open = known.loc[known["open_order"], "women"].any()
    adjust = _cut_at(len(women) - 1, 1) if is_open else list
    if is_open:
        notes.append(
            f"Women with {len(women) - 1} or more children count as having {len(women) - 1}, so "
            "the TFR is a lower limit."
        )
    no_ages = {"mother_months": np.full(len(women) - 1, np.nan)}
    yield Entry(["cohort"], totals | no_ages, "age45", totals, flags=tuple(flags), adjust=adjust)


def _interval_moments(table: pd.DataFrame, settings: Settings, notes: list[str]) -> Iterator[Entry]:
    is_open = bool(table["open_order"].any())
    table = table.set_index("parity").reindex(range(int(table["parity"].max()) + 1))
    totals: dict[str, Any] = {"ever_married": [np.nan], "all_women": [np.nan]}
    for kind in ("closed", "open", "last"):
        totals[kind] = np.ones(len(table))
        totals[f"{kind}_months"] = table[f"mean_{kind}"]
        totals[f"{kind}_months_squared"] = table.get(
            f"mean_square_{kind}", np.full(len(table), np.nan)
        )
    # Srinivasan's moments are of whole intervals, and only his come with those of V.
    method = "srinivasan" if table["mean_last"].notna().any() else "truncated"
    if method == "truncated":
        notes.append(
            f"The moments are taken to be of intervals under {settings.horizon} months (`horizon`)."
        )
    else:
        notes.append(
            "The table has E(V), so its moments are taken to be Srinivasan's, untruncated."
        )
    if settings.ever_married_share is None:
        notes.append("The TFR is empty: it needs `ever_married_share` in the config.")
    yield Entry([method], totals, context={"open_order": is_open})


def _recent_intervals(table: pd.DataFrame, settings: Settings, notes: list[str]) -> Iterator[Entry]:
    women = {"mrbi_women": [table["women"].to_numpy(float)]}
    axes = {"from_years": table["from_years"].tolist()}
    yield Entry(["mrbi"], women, counts=women, context={"axes": axes})


_READERS = {
    "period_rates": _rates("period"),
    "cohort_rates": _rates("cohort"),
    "births_by_order": _births_by_order,
    "women_by_parity": _women_by_parity,
    "interval_moments": _interval_moments,
    "recent_intervals": _recent_intervals,
}
