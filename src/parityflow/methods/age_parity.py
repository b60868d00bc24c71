"""The life table by age and parity: the PATFR of Rallu & Toulemon.

h(i, a) = births / woman-months at parity i and age a. A cohort starts childless and lives month by
month at those hazards, and c(i) is the share who have birth i. So P(i) = c(i+1) / c(i), and
TFR = Σ c(i). Unlike `period`'s cohort it ages, and has no more births than there is time for.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from parityflow.arrays import Array, ratio
from parityflow.methods import windows
from parityflow.methods.base.audit_reader import (
    AuditReader,
    Lines,
    TotalsSlice,
    equals,
    summed,
    table,
)
from parityflow.methods.base.chain import by_parity, chain_total, reported
from parityflow.methods.base.estimates import EstimatorResults, Flag, Measure, Workings
from parityflow.methods.base.life_tables import hazard, shares_by_order
from parityflow.methods.base.method import AuditTable, Context, Needs, Step, TotalsMethod
from parityflow.methods.windows import END_OF_CHILDBEARING, LATEST, Window, WindowSettings
from parityflow.survey.groups.select import Selection
from parityflow.survey.records.respondents import Respondents
from parityflow.totals.group_totals import Totals
from parityflow.totals.spec import Contributions, TotalsSpec, TotalsTable, months_lived

# Each of these ages must be observed, or its births would silently be left out.
FIRST_NEEDED_AGE, LAST_NEEDED_AGE = 15, 44


def age_parity(totals: Totals, context: Context[WindowSettings]) -> EstimatorResults:
    exposure = totals["woman_months"]
    if "never_married_months" in totals.weighted:
        exposure = exposure + totals["never_married_months"]
    hazards = hazard(totals["next_births"], exposure)
    c = shares_by_order(hazards)

    ages, n = np.array(context.axes["age"]), totals.count("entering").sum(axis=-1)
    needed = (ages >= FIRST_NEEDED_AGE) & (ages <= LAST_NEEDED_AGE)
    observed = (exposure.sum(axis=1)[:, needed] > 0).all(axis=-1)
    births = np.where(observed, c.sum(axis=-1), np.nan)
    flags = {"age_unobserved": not observed[0], **windows.flags(context)}
    workings = Workings("age_parity", {"order": np.arange(1, c.shape[1] + 1), "share": c[0]})
    if context.case != LATEST:
        return [
            chain_total("cumulated_fertility", births, n, chain_incomplete=False, **flags),
            workings,
        ]

    reached = np.column_stack([np.ones(len(c)), c[:, :-1]])
    ratios = by_parity("ppr", ratio(c, reached), n, **flags)
    everyone = np.full(c.shape[1], n[0])
    sizes = by_parity("parity_share", reported(reached - c, 0), reported(everyone, n[0]), **flags)
    # The last class of family sizes, such as 8+, takes its confidence interval from these.
    at_least = by_parity("compounded_ppr", reported(c, 0), reported(everyone, n[0]), **flags)
    degrees_of_freedom = totals.degrees_of_freedom("woman_months")
    of_all_women = np.full_like(degrees_of_freedom, degrees_of_freedom[0])
    return [
        ratios.as_share(degrees_of_freedom),
        chain_total("tfr", births, n, chain_incomplete=False, **flags),
        sizes.as_share(of_all_women),
        at_least.as_share(of_all_women),
        workings,
    ]


def _tabulate(people: Respondents, _: Selection, settings: WindowSettings) -> Iterator[TotalsTable]:
    """A woman is at risk at parity i from the month of birth i through that of birth i + 1."""
    childless = windows.childless_spans(people)
    later = people.intervals.loc[people.intervals["parity"] > 0, childless.columns]
    spans, born = pd.concat([childless, later]), people.women["born"].to_numpy()
    # No hazard acts before the youngest mother's age, so the table may start there.
    ages_at_birth = people.births["date"].to_numpy() - born[people.births["woman"]]
    youngest = int(ages_at_birth.min(initial=12 * FIRST_NEEDED_AGE)) // 12
    parities = range(people.women["parity"].max() + 1)
    for window in windows.windows(people, settings):
        oldest = END_OF_CHILDBEARING if window.case == LATEST else windows.age_limit(settings)
        ages = range(youngest, oldest)
        origin = born + 12 * youngest
        last = np.minimum(window.last, born + 12 * oldest - 1)
        window = window._replace(first=np.maximum(window.first, origin), last=last)
        columns = _columns(window, spans, origin, len(ages))
        if people.description.ever_married:
            woman, entry, leave = window.cut(np.arange(len(born)), origin, last)
            months = entry - origin[woman], leave + 1 - origin[woman]
            columns["never_married_months"] = months_lived(
                woman, 0, *months, 12, len(ages), "never_married"
            )
        yield window.table({"parity": parities, "age": ages}, columns)


def _columns(
    window: Window, spans: pd.DataFrame, origin: Array, ages: int
) -> dict[str, Contributions]:
    woman, parity, start, end, closed = (spans[column].to_numpy() for column in spans)
    seen, entry, leave = window.cut(woman, start, end)
    birth = np.flatnonzero(closed[seen] & (end[seen] == leave))
    woman, row = woman[seen].astype(np.intp), parity[seen].astype(np.int32)
    own_origin = origin[woman]
    entry, leave = entry - own_origin, leave - own_origin
    return {
        "next_births": Contributions(
            woman[birth], row[birth] * ages + leave[birth] // 12, "respondents"
        ),
        "woman_months": months_lived(woman, row, entry, leave + 1, 12, ages, "respondents"),
        "entering": Contributions(woman, row * ages + entry // 12, "none"),
    }


BY_AGE_AND_PARITY = TotalsSpec(
    name="age_parity",
    holds="Births and exposure within each window, by parity and age.",
    columns={
        "next_births": "Births to women of this parity and age.",
        "woman_months": "Months that respondents lived at this parity and age.",
        "never_married_months": "Months of never-married women, from the all-women factor.",
        "entering": "Women who come into the window, or reach this parity, at this age.",
    },
    settings=windows.SETTINGS,
    make=_tabulate,
)


def _explain(audit: AuditReader) -> Lines:
    shares = audit.workings("age_parity")
    c = [1, *shares["share"], *np.zeros(audit.parity or 0), 0]
    yield windows.describe(audit.case, audit.settings)
    yield "h(i, a) = next_births / woman-months, at parity i and age a"
    yield "A cohort starts childless. In each month of age, and at each parity in turn, the share"
    yield "h(i, a) of those there moves up. The share c(i) who have had birth i by the end is:"
    yield table(shares)
    if (i := audit.parity) is None:
        total = np.nan if "age_unobserved" in audit.row["flag"] else shares["share"].sum()
        yield summed("Σ c(i)", shares["share"], total)
    elif audit.measure == "ppr":
        name, result = f"P({i}) = c({i + 1}) / c({i})", float(ratio(c[i + 1], c[i]))
        yield equals(name, "{} / {}", [c[i + 1], c[i]], result)
    elif audit.measure == "compounded_ppr":
        yield equals(f"P0⋯P{i}", f"c({i + 1})", [], c[i + 1])
    else:
        yield equals(f"share = c({i}) − c({i + 1})", "{} − {}", c[i : i + 2], c[i] - c[i + 1])


AGE_PARITY = TotalsMethod(
    name="age_parity",
    title="Life table by age and parity (PATFR)",
    summary="The families that a cohort would have at the current rates of each age and parity.",
    assumes="Progression depends on age and parity, and not on the time since the last birth.",
    family="age_parity",
    settings=WindowSettings,
    needs=Needs(
        never_married="throughout",
        childless="throughout",
        history_months=None,
        by_parity=True,
        by_interval=False,
        starts_at_union=False,
        steady_stream=False,
        variables=(),
    ),
    steps=(Step((BY_AGE_AND_PARITY,), age_parity),),
    measures={"cumulated_fertility": Measure("Births per woman by the trend's age limit.")},
    flags={
        **windows.FLAGS,
        "age_unobserved": Flag(
            "Nobody was observed at some age from 15 to 44, so births are missing."
        ),
    },
    workings={
        "age_parity": AuditTable(
            "The cohort at the end of each life table by age and parity.",
            {"share": "c(i), the share who have had this birth."},
        )
    },
    sources=lambda audit: [TotalsSlice(BY_AGE_AND_PARITY, audit.case)],
    explain=_explain,
    notes=windows.notes,
    is_contrasted=True,
)
