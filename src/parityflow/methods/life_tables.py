"""Life tables of birth intervals: actuarial, and Kaplan-Meier by single months.

`next_births` and `at_risk` are indexed by parity and by months 0…C since the interval began.
"""

from itertools import pairwise

import numpy as np

from parityflow.arrays import Array, ratio
from parityflow.core.chain import by_parity, chain_workings, total_fertility
from parityflow.core.estimates import Estimate, Findings, Workings
from parityflow.core.totals import Totals
from parityflow.methods.marital import marital_totals

QUINTUM_MONTHS = 60
THIN_RISK_SET = 10
THIN_EFFECT = 0.01
_TINY = np.finfo(float).tiny


def hazard(births: Array, at_risk: Array) -> Array:
    """Births over those at risk. A month with nobody at risk has no births, so no hazard."""
    return births / (at_risk + _TINY)


def progression(births: Array, at_risk: Array) -> Array:
    """1 − Π(1 − h) over the last axis; undefined if nobody was ever at risk."""
    survival = (1 - hazard(births, at_risk)).prod(axis=-1)
    if not at_risk[..., 0].all():
        survival = np.where(at_risk.max(axis=-1) > 0, survival, np.nan)
    return 1 - survival


def sparse_progression(totals: Totals, prefix: str = "") -> Array:
    """The same from `next_births` and `at_risk`, skipping the many months that cannot matter:
    those with no birth, and with no woman coming into observation."""
    matters = totals.count(f"{prefix}next_births") + totals.counts.get("entering", 0) > 0
    matters[..., 0] = True
    births, at_risk = (totals.rows(prefix + name, matters) for name in ("next_births", "at_risk"))
    return np.transpose([*map(progression, births, at_risk)]).reshape(-1, *matters.shape[:-1])


def without_thin_months(births: Array, at_risk: Array, women_at_risk: Array) -> Array:
    """The whole group's progression if births among fewer than ten women were ignored."""
    return progression(births[0] * (women_at_risk >= THIN_RISK_SET), at_risk[0])


def thin_tail(ppr: Array, firm: Array) -> tuple[Array, Array]:
    """Whether thin months add over 0.01 to each ratio, and over 1% to their chain."""
    chain, firm_chain = (np.nansum(np.cumprod(each)) for each in (ppr[0], firm))
    return ppr[0] - firm > THIN_EFFECT, np.asarray(chain - firm_chain > THIN_EFFECT * chain)


def life_table_workings(
    name: str, births: Array, at_risk: Array, scale: float, **labels: Array
) -> Workings:
    """The whole group's hazards and survival, for each month or step with anyone at risk."""
    hazards = hazard(births[0], at_risk[0])
    columns = {**labels, "next_births": births[0] / scale, "at_risk": at_risk[0] / scale}
    columns |= {"hazard": hazards, "survival": np.cumprod(1 - hazards, axis=-1)}
    shown = at_risk[0] > 0
    return Workings(name, {k: np.broadcast_to(v, shown.shape)[shown] for k, v in columns.items()})


def life_table(totals: Totals, *, step: int, ever_married_share: float | None) -> Findings:
    """Actuarial steps from 0 up to but not including C."""
    horizon = totals["at_risk"].shape[-1] - 1
    edges = np.append(np.arange(0, horizon, step), horizon)
    births, exposed = _steps(totals["next_births"], totals["at_risk"], edges)
    _, women = _steps(totals.count("next_births"), totals.count("at_risk"), edges)
    ppr, n = progression(births, exposed), totals.count("at_risk")[:, 0]
    thin, thin_chain = thin_tail(ppr, without_thin_months(births, exposed, women))
    labels = {"parity": np.arange(len(n))[:, None], "month": edges[:-1]}
    return [
        by_parity("ppr", ppr, n, thin_tail=thin, short_follow_up=_short_follow_up(totals, ppr)),
        *marital_totals(total_fertility(ppr), totals, n, ever_married_share, thin_tail=thin_chain),
        chain_workings(ppr),
        life_table_workings("life_table", births, exposed, totals.scale, **labels),
    ]


def _steps(births: Array, at_risk: Array, edges: Array) -> tuple[Array, Array]:
    """Births in each step, and those entering it less half of its censored."""
    step_births = np.array([births[..., a:b].sum(axis=-1).T for a, b in pairwise(edges)]).T
    entering, leaving = at_risk[..., edges[:-1]], at_risk[..., edges[1:]]
    censored = entering - leaving - step_births
    return step_births, entering - censored / 2


def kaplan_meier(totals: Totals, *, ever_married_share: float | None) -> Findings:
    """PPR = 1 − S(C), with the quintum and the spacing of those who progress."""
    births, at_risk = totals["next_births"], totals["at_risk"]
    n = totals.count("at_risk")[:, 0]
    survival = 1 - hazard(births, at_risk)
    for before, now in pairwise(survival.T):
        now *= before  # np.cumprod is slow where replicates lie side by side
    progressed = 1 - survival
    progressed[at_risk[..., 0] == 0] = np.nan
    ppr = progressed[..., -1]
    lower, median, upper = (_quantile(progressed, share) for share in (0.25, 0.5, 0.75))
    thin, thin_chain = thin_tail(ppr, without_thin_months(births, at_risk, totals.count("at_risk")))
    closed = totals.count("next_births").sum(axis=-1)
    quintum = progressed[..., QUINTUM_MONTHS]
    labels = {"parity": np.arange(len(n))[:, None], "month": np.arange(births.shape[-1])}
    return [
        by_parity("ppr", ppr, n, thin_tail=thin, short_follow_up=_short_follow_up(totals, ppr)),
        by_parity("quintum", quintum, n, short_follow_up=_short_follow_up(totals, quintum)),
        by_parity("median", median, closed),
        by_parity("trimean", (lower + 2 * median + upper) / 4, closed),
        *marital_totals(total_fertility(ppr), totals, n, ever_married_share, thin_tail=thin_chain),
        chain_workings(ppr),
        life_table_workings("kaplan_meier", births, at_risk, totals.scale, **labels),
    ]


def kaplan_meier_split(totals: Totals, *, first_parity: int) -> Findings:
    """The PPR alone, for a subset of intervals that cannot form a chain."""
    ppr = sparse_progression(totals)
    births, at_risk = totals.whole("next_births"), totals.whole("at_risk")
    thin, _ = thin_tail(ppr, without_thin_months(births, at_risk, totals.count("at_risk")))
    flags = {"thin_tail": thin, "short_follow_up": _short_follow_up(totals, ppr)}
    return [Estimate("ppr", ppr, totals.count("at_risk")[:, 0], flags, first_parity)]


def _short_follow_up(totals: Totals, progressed: Array) -> Array:
    """Some women have yet to progress, and none was watched for five years."""
    return (totals.count("at_risk")[:, QUINTUM_MONTHS] == 0) & (progressed[0] < 1)


def _quantile(progressed: Array, share: float) -> Array:
    """The month by which this share of those who progress have done so.

    A difference of d calendar months stands for true lengths around d, so each month's births
    are spread over d − ½ to d + ½.
    """
    target = share * progressed[..., -1:]
    month = (progressed < target).sum(axis=-1, keepdims=True, dtype=np.int16)
    after = np.take_along_axis(progressed, month, -1)
    before = np.take_along_axis(progressed, np.maximum(month - 1, 0), -1) * (month > 0)
    start = np.maximum(month - 0.5, 0)
    return (start + (month + 0.5 - start) * ratio(target - before, after - before))[..., 0]
