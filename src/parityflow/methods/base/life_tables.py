"""What life tables share. Their totals are indexed by parity, and by months since it began."""

from functools import reduce
from itertools import pairwise

import numpy as np
import pandas as pd
from pydantic import Field

from parityflow.arrays import Array
from parityflow.methods.base.audit_reader import number
from parityflow.methods.base.estimates import Workings
from parityflow.setting_types import SettingsGroup, Whole
from parityflow.totals.group_totals import Totals
from parityflow.totals.spec import Contributions, spells
from parityflow.variance.confidence_intervals import ROUNDING

QUINTUM_MONTHS = 60
THIN_RISK_SET = 10
THIN_EFFECT = 0.01
_MANY_BIRTHS = 100
_TINY = np.finfo(float).tiny

COLUMNS = {
    "next_births": "Births that close an interval in this month or step.",
    "at_risk": "Women at risk of them.",
    "hazard": "Births over those at risk.",
    "survival": "The share with no next birth by the end of this month or step.",
}


class HorizonSettings(SettingsGroup):
    horizon: Whole = Field(
        120, ge=60, le=360, description="Months C after which an interval is taken never to close."
    )


def life_table_columns(
    woman: Array, row: Array, months: Array, closed: Array, horizon: int, prefix: str = ""
) -> dict[str, Contributions]:
    """Births and women at risk by month, for intervals that are observed from their start."""
    birth = closed & (months <= horizon)
    cell = row[birth].astype(np.int32) * (horizon + 1) + months[birth]
    return {
        f"{prefix}next_births": Contributions(woman[birth], cell, "respondents"),
        f"{prefix}at_risk": spells(woman, row, 0, months, horizon + 1, "respondents"),
    }


def hazard(births: Array, at_risk: Array) -> Array:
    """Births over those at risk. A month with nobody at risk has no births, so no hazard."""
    result = at_risk + _TINY
    return np.divide(births, result, out=result)


def _survival_probability(births: Array, at_risk: Array) -> Array:
    """The probability of having no birth in each month, 1 − h."""
    hazards = hazard(births, at_risk)
    return np.subtract(1, hazards, out=hazards)


def share_progressing(births: Array, at_risk: Array) -> Array:
    """1 − Π(1 − h) over the last axis; undefined if nobody was ever at risk."""
    survival = _survival_probability(births, at_risk).prod(axis=-1)
    if not at_risk[..., 0].all():
        survival = np.where(at_risk.max(axis=-1) > 0, survival, np.nan)
    return 1 - survival


def progression_by_month(births: Array, at_risk: Array) -> Array:
    """The share who have progressed by each month, for intervals observed from their start."""
    survival = _survival_probability(births, at_risk)
    for previous, month in pairwise(survival.T):
        month *= previous  # faster than np.cumprod when there are many replicates
    survival[at_risk[..., 0] == 0] = np.nan
    return np.subtract(1, survival, out=survival)


def progression(totals: Totals, prefix: str = "", wanted: Array | None = None) -> Array:
    """1 − Π(1 − `next_births` / `at_risk`) over the months, for each life table.

    Replicates are computed only for month 0 and the months with a birth or an entry. The other
    months have no hazard, and cannot be the only ones with a woman at risk. A life table that the
    mask `wanted` leaves out is not computed, and gives NaN.
    """
    needed = totals.count(f"{prefix}next_births") + totals.counts.get("entering", 0) > 0
    needed[..., 0] = True
    if wanted is not None:
        needed[~wanted] = False
    births, at_risk = (totals.at(prefix + name, needed).T for name in ("next_births", "at_risk"))
    ends = needed.sum(axis=-1).cumsum().tolist()
    survival = np.full((len(ends), at_risk.shape[-1]), np.nan)
    # One life table's replicates fit in the processor's cache, where those of all do not.
    for table, (start, stop) in enumerate(pairwise([0, *ends])):
        if start < stop:
            exposed = at_risk[start:stop]
            _survival_probability(births[start:stop], exposed).prod(axis=0, out=survival[table])
            if not exposed[0].all():
                survival[table, ~exposed.any(axis=0)] = np.nan
    return 1 - survival.T.reshape(-1, *needed.shape[:-1])


def first_progression(totals: Totals, births: str, at_risk: list[str]) -> Array:
    """1 − Π(1 − h) for a single life table, whose women at risk are the sum of several totals."""
    counts = totals.count(births)
    # With many births every replicate has some, so the months with none can be skipped.
    needed = (counts > 0) | (counts.sum() < _MANY_BIRTHS)
    exposed = reduce(np.add, (totals.at(name, needed) for name in at_risk))
    return share_progressing(totals.at(births, needed), exposed)


def shares_by_order(hazards: Array) -> Array:
    """c(1), c(2), …, from monthly hazards by replicate, parity and year of age.

    In each month, and at each parity in turn: pool = l(i) + b; b = pool · h; l(i) = pool − b.
    Parity i needs the same month's births from parity i − 1. It is therefore computed i steps
    later than parity 0, which lets one array operation advance all the parities.
    """
    by_age = hazards.transpose(2, 1, 0)
    ages, parities, replicates = by_age.shape
    living, born, now = np.zeros((3, parities + 2, replicates))
    living[0] = 1
    # The highest parity that the cohort can have reached by each age. Higher ones are skipped.
    reached = np.maximum.accumulate((by_age.any(axis=-1) * np.arange(1, parities + 1)).max(axis=1))
    for year in range(ages + parities // 12 + 1):
        rows = reached[min(year, ages - 1)] + 1
        pool, h, arriving, leaving = living[:rows], now[:rows], born[:rows], born[1 : rows + 1]
        for month in range(12):
            for parity in range(month, parities, 12):  # those whose year of age starts now
                age = year - parity // 12
                now[parity] = by_age[age, parity] if 0 <= age < ages else 0
            pool += arriving
            np.multiply(pool, h, out=leaving)
            pool -= leaving
    return np.cumsum(living[-2:0:-1], axis=0)[::-1].T


def women_at_close(births: Array, at_risk: Array, women_at_risk: Array) -> Array:
    """How many were at risk in the month that took each life table to 1; 0 if none did."""
    closes = (births[0] > 0) & (births[0] >= at_risk[0])
    return (women_at_risk * closes)[np.arange(len(closes)), closes.argmax(axis=-1)]


def without_thin_months(births: Array, at_risk: Array, women_at_risk: Array) -> Array:
    """The whole group's progression if births among fewer than ten women were ignored."""
    return share_progressing(births[0] * (women_at_risk >= THIN_RISK_SET), at_risk[0])


def thin_tail_flags(ppr: Array | float, without_thin: Array | float) -> dict[str, Array]:
    """Flag the whole group's ratios that gain over 0.01 from months with few women at risk."""
    thin = np.asarray(ppr - without_thin > THIN_EFFECT)
    return {"thin_tail": thin, "taken_to_one": thin & (ppr > 1 - ROUNDING)}


def thin_tail(ppr: Array, without_thin: Array) -> tuple[dict[str, Array], Array]:
    """Flag the ratios, and their TFR, that depend on months with fewer than ten women at risk.

    A figure is flagged if those months add more than 0.01 to a ratio, or 1% to a TFR.
    `without_thin` is the result of `without_thin_months`.
    """
    flags = thin_tail_flags(ppr[0], without_thin)
    chain, chain_without_thin = np.nansum(np.cumprod([ppr[0], without_thin], axis=-1), axis=-1)
    return flags, np.asarray(chain - chain_without_thin > THIN_EFFECT * chain)


def life_table_workings(
    name: str, births: Array, at_risk: Array, scale: float, first_parity: int = 0, step: int = 1
) -> Workings:
    """The whole group's hazards and survival, for each month or step with anyone at risk."""
    hazards = hazard(births[0], at_risk[0])
    shown = at_risk[0] > 0
    parity, month = np.nonzero(shown)
    columns = {
        "parity": first_parity + parity,
        "month": step * month,
        "next_births": births[0][shown] / scale,
        "at_risk": at_risk[0][shown] / scale,
        "hazard": hazards[shown],
        "survival": (1 - hazards).cumprod(axis=-1)[shown],
    }
    return Workings(name, columns)


def explain_survival(rows: pd.DataFrame) -> tuple[str, float]:
    """S in words and as a number, from one parity's rows of a life table."""
    steps = rows[rows["next_births"] > 0]
    survival = (1 - steps["next_births"] / steps["at_risk"]).prod() if len(rows) else np.nan
    shown = [
        f"(1 − {number(row.next_births)} / {number(row.at_risk)})" for row in steps.itertuples()
    ]
    if len(shown) > 4:
        shown = [*shown[:2], f"… {len(shown) - 3} more …", shown[-1]]
    rule = "S = Π (1 − births / at risk), over the months with a birth"
    return f"{rule}\nS = {' × '.join(shown) or 1} = {number(survival)}", survival
