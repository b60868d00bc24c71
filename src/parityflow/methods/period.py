"""Period parity progression: life tables of a synthetic cohort (Feeney & Yu; Ní Bhrolcháin).

Within a window of months, h(d) = births / women at risk, and PPR = 1 − Π(1 − h(d)). For P0 the
clock d is the woman's age, and for every later ratio the months since her last birth.
"""

from collections.abc import Iterator
from functools import reduce

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.methods import windows
from parityflow.methods.base.audit_reader import AuditReader, Lines, TotalsSlice, equals, own_parity
from parityflow.methods.base.chain import (
    CHAIN,
    by_parity,
    chain_total,
    chain_workings,
    compounded,
    explain_chain,
    total_fertility,
)
from parityflow.methods.base.estimates import Estimate, EstimatorResults, Flag
from parityflow.methods.base.life_tables import (
    COLUMNS,
    HorizonSettings,
    explain_survival,
    first_progression,
    life_table_workings,
    progression,
    thin_tail,
    without_thin_months,
    women_at_close,
)
from parityflow.methods.base.method import AuditTable, Context, Needs, Step, TotalsMethod
from parityflow.methods.windows import END_OF_CHILDBEARING, LATEST, Window, WindowSettings
from parityflow.survey.groups.select import Selection
from parityflow.survey.records.respondents import Respondents
from parityflow.totals.group_totals import Totals
from parityflow.totals.spec import Contributions, TotalsSpec, TotalsTable, spells

PEAK_MONTHS = slice(24, 36)
PEAK_AGES = slice(20 * 12, 25 * 12)
AGES_IN_MONTHS = 12 * END_OF_CHILDBEARING
BY_SONS = ("sons0", "has_son")
PARITIES_BY_SONS = range(1, 5)


class PeriodSettings(WindowSettings, HorizonSettings):
    pass


def period(totals: Totals, context: Context[PeriodSettings]) -> EstimatorResults:
    childless_totals = [name for name in ("childless", "never_married") if name in totals.weighted]
    ppr = np.column_stack(
        [first_progression(totals, "first_births", childless_totals), progression(totals)]
    )

    childless = reduce(np.add, map(totals.whole, childless_totals))
    first = (
        totals.whole("first_births")[:, None],
        childless[:, None],
        totals.count("childless")[None],
    )
    later = totals.whole("next_births"), totals.whole("at_risk"), totals.count("at_risk")
    without_thin = np.append(without_thin_months(*first), without_thin_months(*later))
    thin, thin_chain = thin_tail(ppr, without_thin)
    # Months with nobody at risk count as no births, which matters most where births peak.
    observed = np.append(first[2][:, PEAK_AGES].all(), later[2][:, PEAK_MONTHS].all(axis=-1))
    gaps = ~observed & (ppr[0] < 1)
    n = np.append(totals.count("entering_childless").sum(), totals.count("entering").sum(axis=-1))
    cut = windows.flags(context)
    ratios = by_parity("ppr", ppr, n, unobserved_months=gaps, **thin, **cut).as_share(
        np.append(
            totals.degrees_of_freedom(*childless_totals)[0], totals.degrees_of_freedom("at_risk")
        ),
        np.append(women_at_close(*first), women_at_close(*later)),
    )
    tables = [
        life_table_workings("period", *first[:2], totals.scale),
        life_table_workings("period", *later[:2], totals.scale, first_parity=1),
    ]
    if windows.is_year(context.case):
        return [ratios, *tables]
    cautions = {
        "thin_tail": thin_chain,
        "unobserved_months": gaps[:2].any(),
        "not_births": bool(cut),
    }
    tfr = chain_total("tfr", total_fertility(ppr), n, **cautions, **cut)
    return [ratios, compounded(ppr, ratios, **cut), tfr, chain_workings(ppr), *tables]


def period_by_sons(totals: Totals, _: Context) -> EstimatorResults:
    ppr, n = progression(totals), totals.count("entering").sum(axis=-1)
    table = totals.whole("next_births"), totals.whole("at_risk"), totals.count("at_risk")
    flags, _chain = thin_tail(ppr, without_thin_months(*table))
    flags["unobserved_months"] = ~table[2][:, PEAK_MONTHS].all(axis=-1) & (ppr[0] < 1)
    ratios = Estimate("ppr", ppr, n, flags, first_parity=1)
    ratios = ratios.as_share(totals.degrees_of_freedom("at_risk"), women_at_close(*table))
    return [ratios, life_table_workings("period", *table[:2], totals.scale, first_parity=1)]


def _life_table(
    window: Window,
    spells_at_risk: pd.DataFrame,
    row: Array,
    months: int,
    names: tuple[str, str, str],
) -> dict[str, Contributions]:
    """The births, women at risk and entries of a period life table, by month of duration.

    A woman whose spell began before the window enters at the duration that she had then reached.
    """
    woman, start, end, closed = (
        spells_at_risk[c].to_numpy() for c in ("woman", "start", "end", "closed")
    )
    seen, entry, leave = window.cut(woman, start, np.minimum(end, start + months - 1))
    birth = np.flatnonzero(closed[seen] & (end[seen] == leave))
    woman, row, start = woman[seen], row[seen], start[seen]
    entry, leave = entry - start, leave - start
    return {
        names[0]: Contributions(woman[birth], row[birth] * months + leave[birth], "respondents"),
        names[1]: spells(woman, row, entry, leave, months, "respondents"),
        names[2]: Contributions(woman, row * months + entry, "none"),
    }


def _first_births(
    people: Respondents, _: Selection, settings: PeriodSettings
) -> Iterator[TotalsTable]:
    spells_at_risk = windows.childless_spans(people)
    names = ("first_births", "childless", "entering_childless")
    everyone, born = spells_at_risk["woman"].to_numpy(), spells_at_risk["start"].to_numpy()
    for window in windows.windows(people, settings):
        columns = _life_table(
            window, spells_at_risk, np.zeros_like(everyone), AGES_IN_MONTHS, names
        )
        if people.description.ever_married:
            woman, entry, leave = window.cut(everyone, born, born + AGES_IN_MONTHS - 1)
            ages = entry - born[woman], leave - born[woman]
            columns["never_married"] = spells(woman, 0, *ages, AGES_IN_MONTHS, "never_married")
        yield window.table({"month": range(AGES_IN_MONTHS)}, columns)


_NAMES = ("next_births", "at_risk", "entering")


def _later_births(
    people: Respondents, _: Selection, settings: PeriodSettings
) -> Iterator[TotalsTable]:
    spells_at_risk, months = people.intervals[people.intervals["parity"] > 0], settings.horizon + 1
    row = spells_at_risk["parity"].to_numpy(np.int32) - 1
    axes = {"parity": range(1, row.max(initial=0) + 2), "month": range(months)}
    for window in windows.windows(people, settings):
        yield window.table(axes, _life_table(window, spells_at_risk, row, months, _NAMES))


def _by_sons(people: Respondents, _: Selection, settings: PeriodSettings) -> Iterator[TotalsTable]:
    intervals, months = people.intervals, settings.horizon + 1
    intervals = intervals[intervals["parity"].between(PARITIES_BY_SONS[0], PARITIES_BY_SONS[-1])]
    axes = {"parity": PARITIES_BY_SONS, "month": range(months)}
    for case, chosen in zip(BY_SONS, (intervals["sons"] == 0, intervals["sons"] > 0), strict=True):
        spells_at_risk = intervals[chosen]
        window = windows.latest(people, settings)._replace(case=case)
        row = spells_at_risk["parity"].to_numpy(np.int32) - 1
        yield window.table(axes, _life_table(window, spells_at_risk, row, months, _NAMES))


_COLUMNS = {**COLUMNS, "entering": "Women who come into the window at this duration."}
FIRST_BIRTHS = TotalsSpec(
    name="period_first_births",
    holds="First births and childless women within each window, by age in months.",
    columns={
        "first_births": "First births.",
        "childless": "Childless respondents at risk.",
        "never_married": "Never-married women at risk, from the all-women factor.",
        "entering_childless": "Childless women who come into the window at this age.",
    },
    settings=windows.SETTINGS,
    make=_first_births,
)
LATER_BIRTHS = TotalsSpec(
    name="period_intervals",
    holds="Births and women at risk within each window, by parity and month.",
    columns=_COLUMNS,
    settings=("horizon", *windows.SETTINGS),
    make=_later_births,
)
BIRTHS_BY_SONS = TotalsSpec(
    name="period_by_sons",
    holds="Births and women at risk in the latest window, with and without a son.",
    columns=_COLUMNS,
    settings=("horizon", "period_months"),
    make=_by_sons,
)


def _sources(audit: AuditReader) -> Iterator[TotalsSlice]:
    if audit.case in BY_SONS:
        yield TotalsSlice(BIRTHS_BY_SONS, audit.case, own_parity(audit))
        return
    if audit.parity != 0:
        yield TotalsSlice(LATER_BIRTHS, audit.case, own_parity(audit))
    if own_parity(audit) in (None, [0]):
        yield TotalsSlice(FIRST_BIRTHS, audit.case)


def _explain(audit: AuditReader) -> Lines:
    yield windows.describe(LATEST if audit.case in BY_SONS else audit.case, audit.settings)
    if own_parity(audit) is None:
        yield from explain_chain(audit)
        return
    lines, survival = explain_survival(audit.workings("period", parity=audit.parity))
    yield lines
    yield equals("ppr = 1 − S", "1 − {}", [survival], 1 - survival)


PERIOD = TotalsMethod(
    name="period",
    title="Period PPRs",
    summary="The PPRs of a synthetic cohort, from life tables of recent months, and their TFR.",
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
        steady_stream=False,
        variables=(),
    ),
    steps=(
        Step((LATER_BIRTHS, FIRST_BIRTHS), period),
        Step((BIRTHS_BY_SONS,), period_by_sons, {"b4": "Progression by the number of sons"}),
    ),
    measures={},
    flags={
        **windows.FLAGS,
        "unobserved_months": Flag("Nobody was at risk in some months when births peak."),
        "not_births": Flag(
            "This total applies young women's PPRs with no age limit, so it is not a number of "
            "births. Quote the cumulated fertility from the life table by age and parity."
        ),
    },
    workings={**CHAIN, "period": AuditTable("The period life tables.", COLUMNS)},
    sources=_sources,
    explain=_explain,
    notes=windows.notes,
    is_contrasted=True,
    reference_cases={"sons0": "has_son"},
)
