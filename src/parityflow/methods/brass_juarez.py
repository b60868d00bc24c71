"""Brass & Juárez's paired comparison: the trend of the quintum over cohorts."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from parityflow.arrays import Array, ratio
from parityflow.methods import marital
from parityflow.methods.base.audit_reader import AuditReader, Lines, equals, table
from parityflow.methods.base.estimates import Estimate, EstimatorResults, Flag, Workings
from parityflow.methods.base.life_tables import (
    COLUMNS,
    QUINTUM_MONTHS,
    life_table_columns,
    progression,
    share_progressing,
)
from parityflow.methods.base.method import AuditTable, Context, Step, TotalsMethod
from parityflow.methods.direct import AGE_GROUPS, AGES
from parityflow.setting_types import SettingsGroup
from parityflow.survey.groups.select import Selection
from parityflow.survey.records.respondents import Respondents
from parityflow.totals.group_totals import Totals
from parityflow.totals.spec import REPORTED_PARITIES, TotalsSpec, TotalsTable

FEWEST_AT_RISK = 25


def brass_juarez(totals: Totals, _: Context) -> EstimatorResults:
    """Totals are indexed by parity, age group and months 0…60.

    The `cut_` tables hold each group's histories as they stood 60 months before the interview,
    when its women were as old as the next younger group is now.
    """
    at_risk, cut_at_risk = totals.count("at_risk"), totals.count("cut_at_risk")
    n = at_risk[..., 0]

    usable = (n >= FEWEST_AT_RISK) & (at_risk[..., -1] > 0)
    usable[:, :-1] &= cut_at_risk[:, 1:, -1] > 0
    # The comparison runs from the oldest group down, and stops at the first that is not usable.
    usable = np.logical_and.accumulate(usable[:, ::-1], axis=1)[:, ::-1]
    is_compared_with = np.zeros_like(usable)
    is_compared_with[:, 1:] = usable[:, :-1]
    own, cut = progression(totals, "", usable), progression(totals, "cut_", is_compared_with)
    factors = own.copy(order="K")  # the oldest group keeps its own value
    factors[..., :-1] = ratio(own[..., :-1], cut[..., 1:])
    adjusted = np.cumprod(factors[..., ::-1], axis=-1)[..., ::-1]

    size = n.copy()
    size[:, :-1] = np.minimum(n[:, :-1], cut_at_risk[:, 1:, 0])
    parity, age_group = np.meshgrid(np.arange(len(n)), AGE_GROUPS, indexing="ij")
    quintums = {
        "parity": parity,
        "age_group": age_group,
        "own_quintum": _full_sample_quintum(totals, ""),
        "cut_quintum": _full_sample_quintum(totals, "cut_"),
        "adjusted_quintum": adjusted[0],
    }
    return [
        *(
            Estimate(
                "quintum",
                adjusted[..., a],
                n[:, a],
                flags={"comparison_stopped": np.isnan(adjusted[0, :, a])},
                case=f"age{ages}",
                sample_size=size[:, a],
            )
            for a, ages in enumerate(AGE_GROUPS)
        ),
        Workings("brass_juarez", {name: column.ravel() for name, column in quintums.items()}),
    ]


def _full_sample_quintum(totals: Totals, prefix: str) -> Array:
    births, at_risk = (totals.whole(prefix + name)[0] for name in ("next_births", "at_risk"))
    return share_progressing(births, at_risk)


def _tabulate(people: Respondents, _: Selection, __: SettingsGroup) -> Iterator[TotalsTable]:
    woman, parity, months, closed = marital.interval_arrays(people.intervals)
    age_group = (people.women["age"].to_numpy()[woman] - AGES.start) // AGES.step
    used = (age_group >= 0) & (age_group < len(AGE_GROUPS)) & (parity < REPORTED_PARITIES)
    row = parity * len(AGE_GROUPS) + age_group
    columns = life_table_columns(woman[used], row[used], months[used], closed[used], QUINTUM_MONTHS)

    cut = people.women["interview"].to_numpy()[woman] - QUINTUM_MONTHS
    until_cut = cut - people.intervals["start"].to_numpy()
    used &= until_cut >= 0
    cut_months, cut_closed = np.minimum(months, until_cut), closed & (months <= until_cut)
    columns |= life_table_columns(
        woman[used], row[used], cut_months[used], cut_closed[used], QUINTUM_MONTHS, "cut_"
    )
    axes = {
        "parity": range(REPORTED_PARITIES),
        "age_group": AGE_GROUPS,
        "month": range(QUINTUM_MONTHS + 1),
    }
    yield TotalsTable(axes, columns, filters=marital.first_interval(people))


INTERVALS_BY_AGE = TotalsSpec(
    name="intervals_by_age",
    holds="Births and women at risk, by age at the survey, parity and month.",
    columns={
        **COLUMNS,
        "cut_next_births": "The same births, in histories cut 60 months before the interview.",
        "cut_at_risk": "Women at risk in those histories.",
    },
    settings=(),
    make=_tabulate,
)
_QUINTUMS = AuditTable(
    "Each age group's quintum: its own, cut short, and adjusted.",
    {
        "own_quintum": "The share who progress within 60 months.",
        "cut_quintum": "The same, in histories cut 60 months before the interview.",
        "adjusted_quintum": "The same, adjusted through the older groups.",
    },
)


def _explain(audit: AuditReader) -> Lines:
    rows = audit.workings("brass_juarez", case="all", parity=audit.parity).iloc[::-1]
    rows = rows[rows["age_group"] >= audit.case.removeprefix("age")]
    yield "Each quintum is 1 − Π (1 − births / at risk) over months 0-60."
    yield "adjusted = the older group's adjusted × own / the older group's, cut 60 months earlier"
    yield table(rows)
    own, cut = rows["own_quintum"].to_numpy(), rows["cut_quintum"].to_numpy()
    pairs = [value for pair in zip(own[1:], cut[:-1], strict=True) for value in pair]
    stopped = "comparison_stopped" in audit.row["flag"]
    result = np.nan if stopped else own.prod() / cut[:-1].prod()
    yield equals("quintum", "{}" + " × {} / {}" * (len(own) - 1), [own[0], *pairs], result)


BRASS_JUAREZ = TotalsMethod(
    name="brass_juarez",
    title="Brass & Juárez",
    summary="The share who progress within five years, by cohort, adjusted for selection.",
    assumes="Cutting histories short selects equally in neighbouring cohorts.",
    family="intervals",
    settings=SettingsGroup,
    needs=marital.NEEDS_OF_WIVES,
    steps=(Step((INTERVALS_BY_AGE,), brass_juarez),),
    measures={},
    flags={
        "comparison_stopped": Flag(
            "This or an older age group had too few women followed 60 months."
        )
    },
    workings={"brass_juarez": _QUINTUMS},
    sources=partial(marital.interval_sources, INTERVALS_BY_AGE),
    explain=_explain,
)
