"""Boys per 100 girls: among recent births, by order and by earlier sons, and among last births.

Selection before birth raises the ratio at birth where there is no son yet. Stopping after a son
leaves that ratio alone, and raises only the ratio of last births.
"""

from collections.abc import Iterator

import numpy as np

from parityflow.arrays import Array, ratio
from parityflow.methods import windows
from parityflow.methods.base.audit_reader import AuditReader, Lines, TotalsSlice, equals
from parityflow.methods.base.estimates import Estimate, EstimatorResults, Flag, Measure
from parityflow.methods.base.method import Context, Needs, Step, TotalsMethod
from parityflow.methods.windows import WindowSettings
from parityflow.survey.groups.select import Selection
from parityflow.survey.records.respondents import Respondents
from parityflow.totals.group_totals import Totals
from parityflow.totals.spec import Contributions, TotalsSpec, TotalsTable

ORDERS = ["1", "2", "3", "4+"]
FINISHED_AGE = 40
FEW_BIRTHS = 500


def _sex_ratio(measure: str, boys: Array, girls: Array, n: Array, **flags: Array) -> Estimate:
    return Estimate(measure, 100 * ratio(boys, girls), n, {"few_births": n < FEW_BIRTHS, **flags})


def at_birth(totals: Totals, _: Context) -> EstimatorResults:
    """The sex ratio at birth of all orders together, and then of each order.

    Births of order i + 1 are reported under parity i.
    """
    boys, girls, n = totals["boys"], totals["girls"], totals.count("boys") + totals.count("girls")
    is_last = np.array(ORDERS) == ORDERS[-1]
    return [
        _sex_ratio("sex_ratio_at_birth", boys.sum(axis=-1), girls.sum(axis=-1), n.sum()),
        _sex_ratio("sex_ratio_at_birth", boys, girls, n, this_and_higher=is_last),
    ]


def of_last_birth(totals: Totals, _: Context) -> EstimatorResults:
    boys, girls, n = totals["boys"], totals["girls"], totals.count("boys") + totals.count("girls")
    return [_sex_ratio("sex_ratio_of_last_birth", boys[:, 0], girls[:, 0], n[0])]


def _children(people: Respondents) -> tuple[Array, Array]:
    """Each child's order, and the sons born before it. Twins of one delivery may share both."""
    counted = people.counted_births
    order, sons = counted["order"].to_numpy(), counted["sons"].to_numpy()
    delivery = np.cumsum(people.births["order"].to_numpy() > 0) - 1
    return order[delivery], np.where(order == 1, 0, np.roll(sons, 1))[delivery]


def _by_sex(people: Respondents, chosen: Array, cell: Array) -> dict[str, Contributions]:
    woman, sex = people.births["woman"].to_numpy(), people.births["sex"].to_numpy()
    rows = {"boys": chosen & (sex == 1), "girls": chosen & (sex == 2)}
    return {name: Contributions(woman[own], cell[own], "respondents") for name, own in rows.items()}


def _recent(people: Respondents, _: Selection, settings: WindowSettings) -> Iterator[TotalsTable]:
    window, (order, sons) = windows.latest(people, settings), _children(people)
    woman, date = people.births["woman"].to_numpy(), people.births["date"].to_numpy()
    recent = (date >= window.first[woman]) & (date <= window.last[woman])
    cell = np.minimum(order, len(ORDERS)) - 1
    cases = {"all": recent, "sons0": recent & (sons == 0), "has_son": recent & (sons > 0)}
    for case, chosen in cases.items():
        yield TotalsTable({"birth_order": ORDERS}, _by_sex(people, chosen, cell), case)


def _last(people: Respondents, _: Selection, __: WindowSettings) -> Iterator[TotalsTable]:
    woman, (order, _sons) = people.births["woman"].to_numpy(), _children(people)
    age, parity = (people.women[name].to_numpy()[woman] for name in ("age", "parity"))
    chosen = (age >= FINISHED_AGE) & (order == parity)
    yield TotalsTable({"ages": [f"{FINISHED_AGE}+"]}, _by_sex(people, chosen, np.zeros_like(order)))


_COLUMNS = {
    "birth_order": "Birth order; the last holds all higher ones.",
    "ages": "The mothers' ages.",
    "boys": "Boys.",
    "girls": "Girls.",
}
RECENT_BIRTHS = TotalsSpec(
    name="births_by_sex",
    holds="Boys and girls born in the latest window, by order and by earlier sons.",
    columns=_COLUMNS,
    settings=("period_months",),
    make=_recent,
)
LAST_BIRTHS = TotalsSpec(
    name="last_births_by_sex",
    holds="The last children of mothers aged 40 or more.",
    columns=_COLUMNS,
    settings=(),
    make=_last,
)


def _sources(audit: AuditReader) -> list[TotalsSlice]:
    if audit.measure == "sex_ratio_of_last_birth":
        return [TotalsSlice(LAST_BIRTHS)]
    orders = None if audit.parity is None else [ORDERS[audit.parity]]
    return [TotalsSlice(RECENT_BIRTHS, audit.case, orders)]


def _explain(audit: AuditReader) -> Lines:
    (source,) = _sources(audit)
    rows = audit.totals(source.spec, case=source.case)
    boys, girls = rows[source.covers(rows.iloc[:, 0])][["boys", "girls"]].sum()
    result = float(100 * ratio(boys, girls))
    yield equals("100 × boys / girls", "100 × {} / {}", [boys, girls], result)


SEX_RATIO = TotalsMethod(
    name="sex_ratio",
    title="Sex ratios",
    summary="Boys per 100 girls, among recent births and among last births.",
    assumes="Girls are as fully reported as boys.",
    family="period",
    settings=WindowSettings,
    needs=Needs(
        never_married="never",
        childless="never",
        history_months=None,
        by_parity=True,
        by_interval=False,
        starts_at_union=False,
        steady_stream=False,
        variables=(("b4",),),
    ),
    steps=(Step((RECENT_BIRTHS,), at_birth), Step((LAST_BIRTHS,), of_last_birth)),
    measures={
        "sex_ratio_at_birth": Measure(
            "Boys per 100 girls at birth i + 1 in `period`'s window; with no parity, at all orders."
        ),
        "sex_ratio_of_last_birth": Measure(
            "Boys per 100 girls among the last children of mothers aged 40 or more. Stopping after "
            "a son raises it, with no selection at all."
        ),
    },
    flags={"few_births": Flag("Under 500 births, where a sex ratio's standard error is about 12.")},
    workings={},
    sources=_sources,
    explain=_explain,
)
