"""Period parity progression: life tables of a synthetic cohort (Feeney & Yu; Ní Bhrolcháin)."""

from collections.abc import Iterator
from functools import reduce
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from parityflow.arrays import Array
from parityflow.core.chain import (
    CHAIN,
    by_parity,
    chain_total,
    chain_workings,
    compound,
    explain_chain,
    total_fertility,
)
from parityflow.core.estimates import (
    Findings,
    Flag,
)
from parityflow.core.life_tables import (
    COLUMNS,
    HorizonSettings,
    explain_survival,
    life_table_workings,
    progression,
    share_progressing,
    thin_tail,
    without_thin_months,
)
from parityflow.core.method import (
    AuditTable,
    Context,
    Needs,
    Step,
    TotalsMethod,
)
from parityflow.core.sheets import Sheet, Tabulation, Tally, spells
from parityflow.core.totals import Totals
from parityflow.core.trail import Extent, Lines, Trail, equals, own_parity
from parityflow.setting_types import (
    Whole,
)
from parityflow.survey.select import Selection
from parityflow.survey.tidy import Respondents

PEAK_MONTHS = slice(24, 36)
PEAK_AGES = slice(20 * 12, 25 * 12)
_MANY_BIRTHS = 100
OLDEST_AGE = 50
AGES_IN_MONTHS = 600


class PeriodSettings(HorizonSettings):
    period_months: Whole = Field(60, ge=12, le=180, description="The window of `period`.")
    trend_windows: Whole = Field(
        3,
        ge=0,
        le=10,
        description="Windows in the `period` trend, the latest included; 0 for none.",
    )
    trend_age_limit: Annotated[Whole, Field(ge=20, le=50)] | None = Field(
        None,
        description="The age at which trend windows are cut. Unset: the age that the earliest "
        "window reaches from its first month.",
    )

    @model_validator(mode="after")
    def _check_windows(self) -> Self:
        if self.trend_windows * self.period_months > 360:
            raise ValueError("trend_windows × period_months is over 30 years. Lower one of them")
        return self


def trend_age_limit(settings: PeriodSettings) -> int:
    """The age that the survey's oldest women had reached when the earliest window began."""
    reached = OLDEST_AGE - -(-settings.trend_windows * settings.period_months // 12)
    return settings.trend_age_limit or reached


def period(totals: Totals, context: Context[PeriodSettings]) -> Findings:
    """P0 runs on the woman's age, and every later ratio on months since her last birth."""
    single = [name for name in ("childless", "never_married") if name in totals.weighted]
    childless = reduce(np.add, map(totals.whole, single))
    first = totals.whole("first_births")[:, None], childless[:, None]
    later = totals.whole("next_births"), totals.whole("at_risk")
    women_childless, women_at_risk = totals.count("childless")[None], totals.count("at_risk")

    ppr = np.column_stack([_first_birth(totals, single), progression(totals)])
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
    cut = {} if context.case == "all" else {f"before_age_{trend_age_limit(context.settings)}": True}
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
    return share_progressing(next(totals.rows("first_births", ages)), at_risk)


def _months(table: Array) -> Array:
    return np.arange(table.shape[-1])


class Window(NamedTuple):
    """Its first and last month for each woman."""

    case: str
    first: Array
    last: Array


def windows(people: Respondents, settings: PeriodSettings) -> Iterator[Window]:
    interview, width = people.women["interview"].to_numpy(), settings.period_months
    yield Window("all", interview - width, interview - 1)
    # Earlier windows lack older women, so a trend leaves them out of every window.
    age_cut = people.women["born"].to_numpy() + 12 * trend_age_limit(settings) - 1
    for ago in range(0, settings.trend_windows * width, width):
        unit, size = ("months", 1) if width % 12 else ("years", 12)
        case = f"{unit}{ago // size}-{(ago + width) // size - 1}"
        yield Window(case, interview - ago - width, np.minimum(interview - ago - 1, age_cut))


def _within(
    start: Array, end: Array, closed: Array, first: Array, last: Array, months: int
) -> tuple[Array, Array, Array, Array]:
    """Which spells touch the window, their first and last duration in it, and which end there."""
    entry = np.maximum(first - start, 0)
    leave = np.minimum(np.minimum(end, last) - start, months - 1)
    seen = np.flatnonzero(entry <= leave)
    birth = closed[seen] & (end[seen] - start[seen] == leave[seen])
    return seen, entry[seen], leave[seen], birth


def _first_births(people: Respondents, _: Selection, settings: PeriodSettings) -> Iterator[Sheet]:
    women, births = people.women, people.births
    born, interview = women["born"].to_numpy(), women["interview"].to_numpy()
    mother, firsts = women["parity"].to_numpy() > 0, births[births["order"] == 1]
    end = interview.copy()
    end[firsts["woman"]] = firsts["date"]
    for case, *span in windows(people, settings):
        woman, entry, leave, birth = _within(born, end, mother, span[0], span[1], AGES_IN_MONTHS)
        columns = {
            "first_births": Tally(woman[birth], leave[birth], "respondents"),
            "childless": spells(woman, 0, entry, leave, AGES_IN_MONTHS, "respondents"),
            "entering_childless": Tally(woman, entry, "none"),
        }
        if people.facts.ever_married:
            woman, entry, leave, _birth = _within(
                born, interview, mother, span[0], span[1], AGES_IN_MONTHS
            )
            columns["never_married"] = spells(
                woman, 0, entry, leave, AGES_IN_MONTHS, "never_married"
            )
        yield Sheet({"month": range(AGES_IN_MONTHS)}, columns, case)


def _intervals(people: Respondents, _: Selection, settings: PeriodSettings) -> Iterator[Sheet]:
    intervals, months = people.intervals[people.intervals["parity"] > 0], settings.horizon + 1
    owner, start, end, closed = (
        intervals[c].to_numpy() for c in ("woman", "start", "end", "closed")
    )
    parity = intervals["parity"].to_numpy(np.int32)
    axes = {"parity": range(1, parity.max(initial=1) + 1), "month": range(months)}
    for case, first, last in windows(people, settings):
        seen, entry, leave, birth = _within(start, end, closed, first[owner], last[owner], months)
        woman, row = owner[seen], parity[seen] - 1
        columns = {
            "next_births": Tally(woman[birth], (row * months + leave)[birth], "respondents"),
            "at_risk": spells(woman, row, entry, leave, months, "respondents"),
            "entering": Tally(woman, row * months + entry, "none"),
        }
        yield Sheet(axes, columns, case)


_WINDOW = ("period_months", "trend_windows", "trend_age_limit")
FIRST_BIRTHS = Tabulation(
    name="period_first_births",
    holds="First births and childless women within each window, by age in months.",
    columns={
        "first_births": "First births.",
        "childless": "Childless respondents at risk.",
        "never_married": "Never-married women at risk, from the all-women factor.",
        "entering_childless": "Childless women who come into the window at this age.",
    },
    settings=_WINDOW,
    make=_first_births,
)
LATER_BIRTHS = Tabulation(
    name="period_intervals",
    holds="Births and women at risk within each window, by parity and month.",
    columns={**COLUMNS, "entering": "Women who come into the window at this duration."},
    settings=("horizon", *_WINDOW),
    make=_intervals,
)


def _behind(trail: Trail) -> Iterator[Extent]:
    if trail.parity != 0:
        yield Extent(LATER_BIRTHS, trail.case, own_parity(trail))
    if own_parity(trail) in (None, [0]):
        yield Extent(FIRST_BIRTHS, trail.case)


def _explain(trail: Trail) -> Lines:
    yield f"Only months within the {trail.settings['period_months']}-month window count."
    if own_parity(trail) is None:
        yield from explain_chain(trail)
        return
    lines, survival = explain_survival(trail.workings("period", parity=trail.parity))
    yield lines
    yield equals("ppr = 1 − S", "1 − {}", [survival], 1 - survival)


PERIOD = TotalsMethod(
    name="period",
    title="Period life table",
    summary="Life tables of recent months alone: the progression that current behaviour implies.",
    assumes="Progression depends on parity and the time since the last birth, "
    "and not on age as well.",
    family="period",
    settings=PeriodSettings,
    needs=Needs(
        never_married="at_first_birth",
        childless="at_first_birth",
        history_months=None,
        by_parity=True,
        by_interval=True,
        starts_at_union=False,
        variables=(),
    ),
    steps=(Step((LATER_BIRTHS, FIRST_BIRTHS), period),),
    measures={},
    flags={
        "unobserved_months": Flag("Nobody was at risk in some months when births peak."),
        "before_age_NN": Flag(
            "Uses only months lived before this age, so that windows compare.", False
        ),
    },
    workings={**CHAIN, "period": AuditTable("The period life tables.", COLUMNS)},
    behind=_behind,
    explain=_explain,
)
