"""Period parity progression: life tables of a synthetic cohort (Feeney & Yu; Ní Bhrolcháin)."""

import numpy as np

from parityflow.estimators.base import Array, Results, Totals
from parityflow.estimators.chain import (
    by_parity,
    chain_total,
    chain_workings,
    compound,
    total_fertility,
)
from parityflow.estimators.life_tables import (
    life_table_workings,
    progression,
    sparse_progression,
    thin_tail,
    without_thin_months,
)

PEAK_MONTHS = slice(24, 36)
PEAK_AGES = slice(20 * 12, 25 * 12)


def period(totals: Totals, age_limit: int | None = None) -> Results:
    """P0 runs on the woman's age, and every later ratio on months since her last birth.

    `age_limit` is the age at which the totals were cut, for a trend.
    """
    childless = totals["childless"]
    if "never_married" in totals.weighted:
        childless = childless + totals["never_married"]
    first = totals["first_births"][:, None], childless[:, None]
    later = totals.whole("next_births"), totals.whole("at_risk")
    women_childless, women_at_risk = totals.count("childless")[None], totals.count("at_risk")

    ppr = np.column_stack([progression(*first), sparse_progression(totals)])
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


def _months(table: Array) -> Array:
    return np.arange(table.shape[-1])
