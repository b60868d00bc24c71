"""Life tables of all past birth intervals: PPR = 1 − Π(1 − births / at risk), up to C months.

`life_table` is actuarial, in steps of some months. `kaplan_meier` goes month by month.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd
from pydantic import Field

from parityflow.arrays import Array, count_below, ratio
from parityflow.methods import marital
from parityflow.methods.base.audit_reader import AuditReader, Lines, TotalsSlice, equals
from parityflow.methods.base.chain import CHAIN, by_parity, chain_workings, total_fertility
from parityflow.methods.base.estimates import Estimate, EstimatorResults, Flag, Measure
from parityflow.methods.base.life_tables import (
    COLUMNS,
    QUINTUM_MONTHS,
    explain_survival,
    life_table_columns,
    life_table_workings,
    progression,
    progression_by_month,
    share_progressing,
    thin_tail,
    without_thin_months,
    women_at_close,
)
from parityflow.methods.base.method import AuditTable, Context, Step, TotalsMethod
from parityflow.methods.completed import COMPLETED
from parityflow.methods.marital import MaritalSettings, interval_arrays, marital_totals
from parityflow.setting_types import Whole
from parityflow.survey.groups.select import Selection
from parityflow.survey.records.respondents import Respondents
from parityflow.totals.group_totals import Totals
from parityflow.totals.spec import REPORTED_PARITIES, TotalsSpec, TotalsTable

SONS = ("sons0", "sons1", "sons2", "sons3+")
QUARTILES = (0.25, 0.5, 0.75)


class LifeTableSettings(MaritalSettings):
    life_table_step: Whole = Field(6, ge=1, le=60, description="Months in a `life_table` step.")


def life_table(totals: Totals, context: Context[LifeTableSettings]) -> EstimatorResults:
    """Steps run from 0 up to but not including C."""
    horizon, step = context.settings.horizon, context.settings.life_table_step
    edges = np.append(np.arange(0, horizon, step), horizon)
    births, exposed = _steps(totals["next_births"], totals["at_risk"], edges)
    _, women = _steps(totals.count("next_births"), totals.count("at_risk"), edges)
    ppr, n = share_progressing(births, exposed), totals.count("at_risk")[:, 0]
    thin, thin_chain = thin_tail(ppr, without_thin_months(births, exposed, women))
    ratios = by_parity("ppr", ppr, n, short_follow_up=_short_follow_up(totals, ppr), **thin)
    return [
        ratios.as_share(
            totals.degrees_of_freedom("at_risk"), women_at_close(births, exposed, women)
        ),
        *marital_totals(total_fertility(ppr), totals, n, context, thin_tail=thin_chain),
        chain_workings(ppr),
        life_table_workings("life_table", births, exposed, totals.scale, step=step),
    ]


def _steps(births: Array, at_risk: Array, edges: Array) -> tuple[Array, Array]:
    """Births in each step, and those entering it less half of its censored."""
    step_births = np.array([births[..., a:b].sum(axis=-1).T for a, b in pairwise(edges)]).T
    entering, leaving = at_risk[..., edges[:-1]], at_risk[..., edges[1:]]
    censored = entering - leaving - step_births
    return step_births, entering - censored / 2


def kaplan_meier(totals: Totals, context: Context) -> EstimatorResults:
    """With the quintum, and the spacing of those who progress."""
    births, at_risk = totals["next_births"], totals["at_risk"]
    progressed = progression_by_month(births, at_risk)
    ppr, quintum = progressed[..., -1], progressed[..., QUINTUM_MONTHS]
    lower, median, upper = (_quantile(progressed, share) for share in QUARTILES)
    women = totals.count("at_risk")
    n, closed = women[:, 0], totals.count("next_births").sum(axis=-1)
    thin, thin_chain = thin_tail(ppr, without_thin_months(births, at_risk, women))
    shares = [
        by_parity("ppr", ppr, n, short_follow_up=_short_follow_up(totals, ppr), **thin),
        by_parity("quintum", quintum, n, short_follow_up=_short_follow_up(totals, quintum)),
    ]
    degrees_of_freedom = totals.degrees_of_freedom("at_risk")
    closing = women_at_close(births, at_risk, women)
    return [
        *(share.as_share(degrees_of_freedom, closing) for share in shares),
        by_parity("median", median, closed),
        by_parity("trimean", (lower + 2 * median + upper) / 4, closed),
        *marital_totals(total_fertility(ppr), totals, n, context, thin_tail=thin_chain),
        chain_workings(ppr),
        life_table_workings("kaplan_meier", births, at_risk, totals.scale),
    ]


def kaplan_meier_by_sons(totals: Totals, context: Context) -> EstimatorResults:
    """The PPR alone, since these intervals cannot form a chain."""
    ppr, women = progression(totals), totals.count("at_risk")
    births, at_risk = totals.whole("next_births"), totals.whole("at_risk")
    thin, _ = thin_tail(ppr, without_thin_months(births, at_risk, women))
    flags = thin | {"short_follow_up": _short_follow_up(totals, ppr)}
    ratios = Estimate("ppr", ppr, women[:, 0], flags, first_parity=context.axes["parity"][0])
    return [
        ratios.as_share(
            totals.degrees_of_freedom("at_risk"), women_at_close(births, at_risk, women)
        )
    ]


def _short_follow_up(totals: Totals, progressed: Array) -> Array:
    """Some women have yet to progress, and none was observed for five years."""
    return (totals.count("at_risk")[:, QUINTUM_MONTHS] == 0) & (progressed[0] < 1)


def _quantile(progressed: Array, share: float) -> Array:
    """The month by which this share of those who progress have done so.

    A difference of d calendar months stands for true lengths around d, so each month's births
    are spread over d − ½ to d + ½.
    """
    target = share * progressed[..., -1:]
    month = count_below(progressed, target)
    after = np.take_along_axis(progressed, month, -1)
    before = np.take_along_axis(progressed, np.maximum(month - 1, 0), -1) * (month > 0)
    start = np.maximum(month - 0.5, 0)
    return (start + (month + 0.5 - start) * ratio(target - before, after - before))[..., 0]


def _intervals(
    people: Respondents, _: Selection, settings: MaritalSettings
) -> Iterator[TotalsTable]:
    woman, parity, months, closed = interval_arrays(people.intervals)
    axes = {"parity": marital.parities(people), "month": range(settings.horizon + 1)}
    columns = life_table_columns(woman, parity, months, closed, settings.horizon)
    yield TotalsTable(axes, columns, filters=marital.first_interval(people))


def _by_sons(people: Respondents, _: Selection, settings: MaritalSettings) -> Iterator[TotalsTable]:
    sons, parities = people.intervals["sons"].clip(upper=len(SONS) - 1), people.intervals["parity"]
    for count, case in enumerate(SONS):
        first = max(count, 1)
        used = (sons == count) & (parities >= first) & (parities < REPORTED_PARITIES)
        woman, parity, months, closed = interval_arrays(people.intervals[used])
        axes = {"parity": range(first, REPORTED_PARITIES), "month": range(settings.horizon + 1)}
        columns = life_table_columns(woman, parity - first, months, closed, settings.horizon)
        yield TotalsTable(axes, columns, case)


INTERVALS = TotalsSpec(
    name="intervals",
    holds="Births and women at risk, by parity and month.",
    columns=COLUMNS,
    settings=("horizon",),
    make=_intervals,
)
INTERVALS_BY_SONS = TotalsSpec(
    name="intervals_by_sons",
    holds="Births and women at risk, by sons already born, parity and month.",
    columns=COLUMNS,
    settings=("horizon",),
    make=_by_sons,
)


def _sources(audit: AuditReader) -> list[TotalsSlice]:
    spec = INTERVALS_BY_SONS if audit.case in SONS else INTERVALS
    return marital.interval_sources(spec, audit, audit.case)


def _explain(audit: AuditReader) -> Lines:
    if audit.parity is None:
        yield from marital.explain_totals(audit)
        return
    if audit.case in SONS:
        rows = audit.totals(INTERVALS_BY_SONS, case=audit.case, parity=audit.parity)
    else:
        rows = audit.workings(audit.method, parity=audit.parity)
    if audit.method == LIFE_TABLE.name:
        yield "In each step, at_risk is the weight that enters it, less half of what is censored."
    if audit.measure == "quintum":
        rows = rows[rows["month"] <= QUINTUM_MONTHS]
    lines, survival = explain_survival(rows)
    yield lines
    if audit.measure in ("ppr", "quintum"):
        yield equals(f"{audit.measure} = 1 − S", "1 − {}", [survival], 1 - survival)
    elif survival < 1:
        yield from _explain_quartiles(audit, rows[rows["next_births"] > 0])


def _explain_quartiles(audit: AuditReader, steps: pd.DataFrame) -> Lines:
    months, progressed = steps["month"].to_numpy(), 1 - steps["survival"]
    shares, quartiles = np.append(0, progressed / progressed.iloc[-1]), []
    yield "Among those who progress, each month's births are spread from d − ½ to d + ½."
    for share in (0.5,) if audit.measure == "median" else QUARTILES:
        step = int(np.argmax(shares >= share))
        start, end = max(months[step - 1] - 0.5, 0), months[step - 1] + 0.5
        before, after = shares[step - 1], shares[step]
        quartiles.append(start + (end - start) * (share - before) / (after - before))
        values = [start, end - start, share, before, after, before]
        yield equals(f"Q({share})", "{} + {} × ({} − {}) / ({} − {})", values, quartiles[-1])
    if audit.measure == "trimean":
        trimean = np.dot(quartiles, [1, 2, 1]) / 4
        yield equals("trimean", "({} + 2 × {} + {}) / 4", quartiles, trimean)


def _method(name: str, title: str, summary: str, *steps: Step) -> TotalsMethod:
    return TotalsMethod(
        name=name,
        title=title,
        summary=summary,
        assumes="Progression has not changed over time, and does not depend on the mother's age.",
        family="intervals",
        settings=LifeTableSettings,
        needs=marital.NEEDS,
        steps=steps,
        constants=marital.CONSTANTS,
        measures={
            **marital.MEASURES,
            "median": Measure(
                "Median interval in months, among those who progress by the horizon."
            ),
            "trimean": Measure("(Lower quartile + 2 × median + upper quartile) / 4, in months."),
        },
        flags={
            **marital.FLAGS,
            "short_follow_up": Flag("Nobody was followed for 60 months, so this is too low."),
        },
        workings={**CHAIN, name: AuditTable(summary, COLUMNS)},
        sources=_sources,
        explain=_explain,
    )


LIFE_TABLE = _method(
    "life_table",
    "Actuarial life table",
    "Actuarial life tables of all past birth intervals.",
    Step((INTERVALS, COMPLETED, marital.PREMARITAL), life_table),
)
KAPLAN_MEIER = _method(
    "kaplan_meier",
    "Kaplan-Meier",
    "Month-by-month life tables of all past birth intervals.",
    Step((INTERVALS, COMPLETED, marital.PREMARITAL), kaplan_meier),
    Step((INTERVALS_BY_SONS,), kaplan_meier_by_sons, {"b4": "Progression by the number of sons"}),
)
