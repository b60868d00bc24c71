"""The closed birth intervals that ended in the last five years, as DHS's reports print them.

Only intervals that ended in a birth count, so these figures are not those of a life table, and
say nothing about how many women progress.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from parityflow.arrays import Array, cumulative_sum, ratio
from parityflow.methods.base.audit_reader import AuditReader, Lines, TotalsSlice, equals
from parityflow.methods.base.estimates import Estimate, EstimatorResults, Flag, Measure, Workings
from parityflow.methods.base.median import dhs_median, explain_median
from parityflow.methods.base.method import AuditTable, Context, Needs, Step, TotalsMethod
from parityflow.setting_types import SettingsGroup
from parityflow.survey.groups.select import Selection
from parityflow.survey.records.filters import Filter
from parityflow.survey.records.respondents import Respondents
from parityflow.totals.group_totals import Totals
from parityflow.totals.spec import Contributions, TotalsSpec, TotalsTable

RECENT_MONTHS = 60
LONGEST = 120  # longer intervals are counted at this length, and a median must lie below it
# Each share's measure, with the months that it covers. The first includes any shorter interval.
SHARES = {
    "share_7_17": range(18),
    "share_18_23": range(18, 24),
    "share_24_35": range(24, 36),
    "share_36_47": range(36, 48),
    "share_48_59": range(48, 60),
    "share_60_up": range(60, LONGEST + 1),
}
_FIRST_MISSING_CODE = 990  # in b11 and b19
_MOTHERS_AGES = ((15, 19), (20, 29), (30, 39), (40, 49))


def spacing(totals: Totals, context: Context) -> EstimatorResults:
    """Estimate the distribution of closed birth intervals for each case.

    The totals are indexed by the kind of birth, which becomes the case, and by month.
    """
    cumulative = cumulative_sum(totals["intervals"])  # over the months
    births, n = cumulative[..., -1], totals.count("intervals").sum(axis=-1)
    median = dhs_median(cumulative[..., :LONGEST], births)
    up_to_class_end = cumulative[..., [months[-1] for months in SHARES.values()]]
    shares = ratio(np.diff(up_to_class_end, axis=-1, prepend=0), births[..., None])
    degrees_of_freedom = totals.degrees_of_freedom("intervals")

    cases = context.axes["births"]
    results: EstimatorResults = []
    for i, case in enumerate(cases):
        too_long = {"median_over_10_years": births[0, i] > 0 and np.isnan(median[0, i])}
        # The sample is one of births, so k counts the clusters with such a birth.
        estimate = partial(Estimate, n=n[i], case=case, clusters=int(degrees_of_freedom[i]) + 1)
        results.append(estimate("median_interval", median[:, i], flags=too_long))
        results += [
            estimate(measure, shares[:, i, j]).as_share(degrees_of_freedom[i:])
            for j, measure in enumerate(SHARES)
        ]
    weighted = {"births": cases, "weighted_births": births[0] / totals.scale}
    return [*results, Workings("spacing", weighted)]


def _as_reported(births: pd.DataFrame, column: str, from_dates: Array) -> Array:
    """The durations in months that the file reports in `column`, or else those `from_dates`.

    From DHS-7 on, files count these months from exact days of birth, and DHS's reports use them.
    """
    if column not in births:
        return from_dates
    reported = births[column].to_numpy()
    is_duration = (reported >= 0) & (reported < _FIRST_MISSING_CODE)
    return np.where(is_duration, reported, from_dates).astype(np.int32)


def _tabulate(people: Respondents, _: Selection, __: SettingsGroup) -> Iterator[TotalsTable]:
    women, births = people.women, people.births
    mother, date = births["woman"].to_numpy(), births["date"].to_numpy()
    # Births are sorted by mother and date. Twins share the position of their delivery's first.
    position = np.arange(len(births))
    first_of_mother = np.maximum.accumulate(position * (np.diff(mother, prepend=-1) != 0))
    first_of_delivery = np.maximum.accumulate(position * ~births["later_twin"].to_numpy())
    order, previous = first_of_delivery - first_of_mother + 1, first_of_delivery - 1

    months_ago = _as_reported(births, "months_ago", women["interview"].to_numpy()[mother] - date)
    interval = _as_reported(births, "preceding_interval", date - date[previous])
    filters = [
        Filter("births 0-59 months before the interview", months_ago < RECENT_MONTHS, mother),
        Filter("not of the first delivery", order > 1, mother),
    ]
    used = np.flatnonzero(filters[0].passes & filters[1].passes)
    mother, month = mother[used], np.clip(interval[used], 0, LONGEST)

    cases = _cases(people, mother, order[used], previous[used])
    case, birth = np.nonzero(np.array(list(cases.values())))
    column = Contributions(mother[birth], case * (LONGEST + 1) + month[birth], "respondents")
    axes = {"births": list(cases), "month": range(LONGEST + 1)}
    yield TotalsTable(axes, {"intervals": column}, filters={"spacing": filters})


def _cases(people: Respondents, mother: Array, order: Array, previous: Array) -> dict[str, Array]:
    """Whether each birth is in each case. `previous` is the position of the child before it."""
    cases = {
        "all": order > 1,
        "order2-3": order <= 3,
        "order4-6": (order >= 4) & (order <= 6),
        "order7+": order >= 7,
        **{f"order{each}": order == each for each in range(2, 7)},
    }
    if "b4" in people.description.variables:
        sex = people.births["sex"].to_numpy()[previous]
        cases |= {"previous_boy": sex == 1, "previous_girl": sex == 2}
    if "b5" in people.description.variables:
        alive = people.births["alive"].to_numpy()[previous]
        cases |= {"previous_alive": alive == 1, "previous_dead": alive == 0}
    age = people.women["age"].to_numpy()[mother]
    return cases | {f"age{low}-{high}": (age >= low) & (age <= high) for low, high in _MOTHERS_AGES}


_BIRTHS = "Which births: the case of `spacing`."
RECENT_INTERVALS = TotalsSpec(
    name="spacing_intervals",
    holds="Births of the last five years, by the months since the previous birth.",
    columns={
        "births": _BIRTHS,
        "month": f"The interval's length. The last, {LONGEST}, holds all longer ones.",
        "intervals": "Births that ended an interval of this length.",
    },
    settings=(),
    make=_tabulate,
)


def _explain(audit: AuditReader) -> Lines:
    rows = audit.totals(RECENT_INTERVALS, births=audit.case)
    total = rows["intervals"].sum()
    yield "These are closed intervals only, so they are not a life table's."
    yield "In an unstratified standard error, k counts only the clusters with such a birth."
    if audit.measure == "median_interval":
        rows = rows[rows["month"] < LONGEST]
        yield from explain_median(rows["month"], rows["intervals"], total)
    else:
        within = rows["intervals"][rows["month"].isin(SHARES[audit.measure])].sum()
        name = "share = intervals of these lengths / all intervals"
        yield equals(name, "{} / {}", [within, total], float(ratio(within, total)))


def _share_measure(months: range) -> Measure:
    length = f"{months[0]}-{months[-1]} months"
    if months[0] == 0:
        length = f"under {months.stop} months"
    elif months[-1] == LONGEST:
        length = f"{months[0]} months or more"
    return Measure(f"The share of recent closed birth intervals that lasted {length}.", 0, 1)


SPACING = TotalsMethod(
    name="spacing",
    title="Recent birth intervals",
    summary="The closed birth intervals that ended in the last five years, as DHS reports them.",
    assumes="Births are all reported and correctly dated. Open intervals are left out.",
    family="intervals",
    settings=SettingsGroup,
    needs=Needs(
        never_married="never",
        childless="never",
        history_months=None,
        by_parity=False,
        by_interval=False,
        starts_at_union=False,
        steady_stream=False,
        variables=(),
    ),
    steps=(Step((RECENT_INTERVALS,), spacing),),
    measures={
        "median_interval": Measure(
            "The median months since the previous birth, among births of the last five years."
        ),
        **{measure: _share_measure(months) for measure, months in SHARES.items()},
    },
    flags={
        "median_over_10_years": Flag("Most intervals are over ten years, so no median is given.")
    },
    workings={
        "spacing": AuditTable(
            "The weighted number of births in each case of `spacing`, which DHS's tables print.",
            {"births": _BIRTHS, "weighted_births": "Their weighted number."},
        )
    },
    sources=lambda audit: [TotalsSlice(RECENT_INTERVALS, "all", [audit.case], "spacing")],
    explain=_explain,
)
