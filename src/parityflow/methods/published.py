"""Published tables, turned into the totals that the estimators take from a survey."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Protocol

import numpy as np
import pandas as pd

from parityflow.arrays import Array, are_shares
from parityflow.errors import ParityflowError
from parityflow.methods.base.estimates import Estimate, EstimatorResults, Flag
from parityflow.methods.base.method import TableEntry
from parityflow.methods.marital import MaritalSettings
from parityflow.setting_types import SettingsGroup, Share

COMPLETED_AGES = (45, 49)
_UNKNOWN = np.array([np.nan])
FLAGS = {
    "no_open_order": Flag(
        "The table does not give births beyond its last row, so a TFR is a lower bound."
    ),
    "unknown_parity": Flag("Women of unknown parity were left out, and not counted as childless."),
}


class _BirthOrderSettings(Protocol):
    """The settings of the birth-order methods that their tables' readers use."""

    p0: Share | None
    mean_age: float | None


def births_by_order(
    table: pd.DataFrame, settings: _BirthOrderSettings, notes: list[str]
) -> Iterator[TableEntry]:
    births, mean_age = table["births"].to_numpy(float), table["mean_age"].to_numpy(float)
    is_open = bool(table["open_order"].any())
    overall = settings.mean_age or table["mean_age_all"].max()
    not_for: tuple[str, ...] = ()
    if np.isnan(mean_age).all():
        not_for = ("blacker", "yadava_srivastava", "singh")
        notes.append("blacker, yadava_srivastava and singh are left out: they need mean ages.")
    if settings.p0 is None:
        notes.append("P0 and the TFR are empty: births by order cannot give them. Set `p0`.")
    totals = {"order_births": births, "mother_months": 12 * births * mean_age}
    context = {"open_order": is_open, "mean_age": overall if np.isfinite(overall) else None}
    totals |= {"mothers": _UNKNOWN, "all_women": _UNKNOWN}
    adjust = list if is_open else _cut_at(len(births), births[-1] / max(births[0], 1))
    counts = {"order_births": births}
    counts = _unknown(counts) if are_shares(births.tolist()) else counts
    yield TableEntry(totals, "all", counts, context, adjust=adjust, not_for=not_for)


def _cut_at(parity: int, share_there: float) -> Callable[[EstimatorResults], EstimatorResults]:
    """Empty the ratios from this parity on, which a table that stops there cannot give."""

    def blank(result: Estimate) -> Estimate:
        if result.value.ndim == 1:
            return replace(result, flags={**result.flags, "no_open_order": share_there > 0.01})
        unknown = np.arange(result.value.shape[1]) >= parity
        flags = {**result.flags, "no_open_order": unknown}
        return replace(result, value=np.where(unknown, np.nan, result.value), flags=flags)

    return lambda results: [blank(r) if isinstance(r, Estimate) else r for r in results]


def women_by_parity(
    table: pd.DataFrame, settings: _BirthOrderSettings, notes: list[str]
) -> Iterator[TableEntry]:
    first, last = COMPLETED_AGES
    completed = table[(table["age"] >= first) & (table["age_end"] <= last)]
    if completed.empty:
        completed = table[table["age"] == first]
        notes.append("The table has no group of exactly 45-49, so the one from 45 was used.")
    known = completed.dropna(subset="parity")
    group = table["group"].iloc[0]
    if not known["women"].any():
        which = f"The group '{group}'" if group else "The table"
        remedy = "Add that age group"
        if group:
            remedy += ", or correct the group's name if it is mistyped"
        raise ParityflowError(
            f"{which} (from row {table['row'].min()}) has no women aged 45-49, whose parities "
            f"give completed fertility. {remedy}."
        )
    women = np.bincount(known["parity"].astype(int), known["women"], minlength=2)
    at_least: Array = np.cumsum(women[::-1])[::-1]
    in_shares = are_shares(completed["women"][completed["age"] == completed["age"].min()].tolist())
    flags = []
    if unknown := completed["women"][completed["parity"].isna()].sum():
        flags.append("unknown_parity")
        who = "Some" if in_shares else f"{unknown:,.0f}"
        where = f" in {group}" if group else ""
        notes.append(
            f"{who} women aged 45-49{where} ({unknown / (unknown + at_least[0]):.1%}) "
            "have unknown parity and are left out. If many are childless, P0 is too high."
        )
    totals = {"order_births": at_least[1:], "mothers": at_least[1:2], "all_women": at_least[:1]}
    if settings.p0 is not None:
        notes.append("`p0` was not used: this table gives its own P0.")
    is_open = known.loc[known["open_order"], "women"].any()
    adjust = _cut_at(len(women) - 1, 1) if is_open else list
    if is_open:
        notes.append(
            f"Women with {len(women) - 1} or more children count as having {len(women) - 1}, so "
            "the TFR is a lower bound."
        )
    no_ages = {"mother_months": np.full(len(women) - 1, np.nan)}
    counts = _unknown(totals) if in_shares else totals
    yield TableEntry(totals | no_ages, "age45", counts, flags=tuple(flags), adjust=adjust)


def _unknown(counts: dict[str, Array]) -> dict[str, Array]:
    """Counts of NaN, for a table of percentages, which does not give the sample size."""
    return {name: np.full(len(values), np.nan) for name, values in counts.items()}


def interval_moments(
    table: pd.DataFrame, settings: MaritalSettings, notes: list[str]
) -> Iterator[TableEntry]:
    is_open = bool(table["open_order"].any())
    table = table.set_index("parity").reindex(range(int(table["parity"].max()) + 1))
    totals: dict[str, Array] = {"ever_married": _UNKNOWN, "all_women": _UNKNOWN}
    for interval in ("closed", "open", "last"):
        totals[interval] = np.ones(len(table))
        totals[f"{interval}_months"] = table[f"mean_{interval}"]
        totals[f"{interval}_months_squared"] = table.get(
            f"mean_square_{interval}", np.full(len(table), np.nan)
        )
    # Srinivasan's method takes moments of untruncated intervals. Only a table for his method has
    # the mean of the last interval, V, so that column tells the two kinds apart.
    if table["mean_last"].isna().all():
        not_for = "srinivasan"
        notes.append(
            f"The moments are taken to be of intervals under {settings.horizon} months (`horizon`)."
        )
    else:
        not_for = "truncated"
        notes.append(
            "The table has E(V), so its moments are taken to be Srinivasan's, untruncated."
        )
    if settings.ever_married_share is None:
        notes.append("The TFR is empty: it needs `ever_married_share` in the config.")
    yield TableEntry(totals, context={"open_order": is_open}, not_for=(not_for,))


def recent_intervals(
    table: pd.DataFrame, settings: SettingsGroup, notes: list[str]
) -> Iterator[TableEntry]:
    women = {"mrbi_women": [table["women"].to_numpy(float)]}
    axes = {"from_years": table["from_years"].tolist()}
    yield TableEntry(women, counts=women, context={"axes": axes})
