"""Period parity progression: life tables of a synthetic cohort (Feeney & Yu; Ní Bhrolcháin)."""

from functools import reduce

import numpy as np

from parityflow.arrays import Array
from parityflow.core.chain import (
    by_parity,
    chain_total,
    chain_workings,
    compound,
    total_fertility,
)
from parityflow.core.estimates import Findings
from parityflow.core.totals import Totals
from parityflow.methods.life_tables import (
    life_table_workings,
    progression,
    sparse_progression,
    thin_tail,
    without_thin_months,
)

PEAK_MONTHS = slice(24, 36)
PEAK_AGES = slice(20 * 12, 25 * 12)
_MANY_BIRTHS = 100


def period(totals: Totals, age_limit: int | None = None) -> Findings:
    """P0 runs on the woman's age, and every later ratio on months since her last birth.

    `age_limit` is the age at which the totals were cut, for a trend.
    """
    single = [name for name in ("childless", "never_married") if name in totals.weighted]
    childless = reduce(np.add, map(totals.whole, single))
    first = totals.whole("first_births")[:, None], childless[:, None]
    later = totals.whole("next_births"), totals.whole("at_risk")
    women_childless, women_at_risk = totals.count("childless")[None], totals.count("at_risk")

    ppr = np.column_stack([_first_birth(totals, single), sparse_progression(totals)])
    firm = np.append(
        without_thin_months(*first, women_childless), without_thin_months(*later, women_at_risk)
    )
    thin, thin_chain = thin_tail(ppr, firm)
    # Months with nobody at risk count as no births, which matters most where births peak.
    watched = np.append(women_childless[:, PEAK_AGES].all(), women_at_risk[:, PEAK_MONTHS].all(-1))
    gaps = ~watched & (ppr[0] < 1)
    n = np.append(totals.count("entering_childless").sum(), totals.count("entering").sum(axis=-1))
    parities = np.arange(1, ppr.shape[1])[:, None]
    tfr = total_fertility(ppr)
    cut = {f"before_age_{age_limit}": True} if age_limit else {}
    return [
        by_parity("ppr", ppr, n, thin_tail=thin, unobserved_months=gaps, **cut),
        by_parity("compounded_ppr", compound(ppr), n, **cut),
        chain_total("tfr", tfr, n, thin_tail=thin_chain, unobserved_months=gaps[:2].any(), **cut),
        chain_workings(ppr),
        life_table_workings(
            "period", *first, totals.scale, parity=np.array(0), month=_months(childless)
        ),
        life_table_workings(
            "period", *later, totals.scale, parity=parities, month=_months(later[0])
        ),
    ]


def _first_birth(totals: Totals, single: list[str]) -> Array:
    """Only ages with a birth matter, if there are enough women for every replicate to have one."""
    births = totals.count("first_births")
    ages = (births > 0) | (births.sum() < _MANY_BIRTHS)
    at_risk = reduce(np.add, (next(totals.rows(name, ages)) for name in single))
    return progression(next(totals.rows("first_births", ages)), at_risk)


def _months(table: Array) -> Array:
    return np.arange(table.shape[-1])
