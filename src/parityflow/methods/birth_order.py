"""Progression from counts of births by order, with or without a correction for growth.

B(i) is the count of births of order i, M(i) the mothers' mean age at them, and M the mean age
over all orders. Each formula returns P(1), P(2), …
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from inspect import signature
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from parityflow.arrays import Array, ratio
from parityflow.methods import growth, published
from parityflow.methods.base.audit_reader import (
    AuditReader,
    Lines,
    TotalsSlice,
    equals,
    number,
    own_parity,
    summed,
    table,
)
from parityflow.methods.base.chain import (
    CHAIN,
    by_parity,
    chain_sum,
    chain_total,
    chain_workings,
    compound,
    compounded,
    explain_chain,
    outside_unit_range,
    reported,
    show_chain,
    total_fertility,
)
from parityflow.methods.base.estimates import EstimatorResults, Flag, Measure, Workings
from parityflow.methods.base.method import AuditTable, Constants, Context, Needs, Step, TotalsMethod
from parityflow.methods.case_women import CASE_WOMEN, case_scope
from parityflow.methods.completed import (
    COMPLETED,
    INCOMPLETE_FLAG,
    OLDER_WOMEN,
    explain_ratio,
    explain_share,
)
from parityflow.methods.direct import RATES, DirectSettings
from parityflow.setting_types import Number, Share
from parityflow.survey.groups.select import Selection
from parityflow.survey.records.respondents import Respondents
from parityflow.survey.settings import SurveySettings
from parityflow.totals.group_totals import Totals
from parityflow.totals.spec import REPORTED_PARITIES, Contributions, TotalsSpec, TotalsTable


class BirthOrderSettings(growth.GrowthSettings, DirectSettings):
    p0: Share | None = Field(
        None,
        description="P0 of the birth-order methods. Unset: the share of mothers among the "
        "case's women, or among women aged 45+ if only mothers can meet the case.",
    )
    closed_interval_years: Number = Field(
        3, gt=0, lt=10, description="The birth interval that `yadava_2006` assumes."
    )
    mean_age: Annotated[Number, Field(ge=10, le=55)] | None = Field(
        None, description="Blacker's M for a table of births. Unset: from the table."
    )


@dataclass(frozen=True)
class BirthOrders:
    """The terms that the formulas share."""

    ratio: Array  # B(i+1) / B(i)
    age_gap: Array  # M(i+1) − M(i)
    mean_age: Array  # M


def cohort(orders: BirthOrders) -> Array:
    return orders.ratio


def blacker(orders: BirthOrders, grr: float, infant_survival: float) -> Array:
    return orders.ratio * (grr * infant_survival) ** (orders.age_gap / orders.mean_age)


def yadava_srivastava(orders: BirthOrders, growth_rate: float) -> Array:
    return orders.ratio + growth_rate * orders.age_gap


def yadava_2006(orders: BirthOrders, growth_rate: float, closed_interval_years: float) -> Array:
    return orders.ratio / (1 - growth_rate * closed_interval_years)


def singh(orders: BirthOrders, growth_rate: float) -> Array:
    return orders.ratio * np.exp(growth_rate * orders.age_gap)


def tfr_as_published(ppr: Array) -> Array:
    """P0 · (P1 + P1·P2 + … + P1⋯P9): Singh & Shukla's figure, which leaves out first births."""
    later_births = np.nansum(compound(reported(ppr))[:, 1:], axis=-1)
    return np.where(np.isnan(reported(ppr)[:, :2]).any(axis=-1), np.nan, later_births)


def birth_order_method(
    totals: Totals,
    formula: Callable[[BirthOrders], Array],
    *,
    p0: float | None = None,
    open_order: bool = False,
    mean_age: float | None = None,
    as_published: bool = False,
    true_shares: bool = False,
    uses_ages: bool = True,
    may_borrow_p0: bool = False,
) -> EstimatorResults:
    """Ratios, compounded ratios and TFR by one formula.

    With `open_order` the last count holds all higher orders, so its ratio enters only the TFR.
    With `may_borrow_p0`, totals without the case's own women are flagged as borrowing their P0.
    """
    # If the formula does not use the mothers' ages, they are needed only for the audit, so their
    # replicates are not computed.
    mother_months = totals["mother_months"] if uses_ages else totals.whole("mother_months")
    births, mother_years = totals["order_births"], mother_months / 12
    if not open_order:
        births, mother_years = map(_with_empty_order, (births, mother_years))
    mean_ages = ratio(mother_years, births[: len(mother_years)])
    orders = BirthOrders(
        ratio=ratio(births[:, 1:], births[:, :-1]),
        age_gap=np.diff(mean_ages, axis=-1),
        mean_age=_overall_mean_age(births[: len(mother_years)], mother_years, mean_age),
    )
    # With no later birth there is no age gap, and nothing to correct.
    later = np.where(orders.ratio == 0, 0.0, formula(orders))
    has_own_women = "case_women" in totals.weighted
    mothers, everyone = (
        ("case_mothers", "case_women") if has_own_women else ("mothers", "all_women")
    )
    if p0 is None:
        to_first, women = ratio(totals[mothers], totals[everyone])[:, 0], totals.count(everyone)[0]
    else:
        to_first, women = np.full(len(births), p0), np.nan
    ppr = np.vstack([to_first, later.T]).T
    n = np.append(women, totals.count("order_births"))[: ppr.shape[1]]

    uncorrected = open_order and bool(np.isnan(ppr[0, -1]))
    if uncorrected:
        ppr[:, -1] = orders.ratio[:, -1]
    shown = ppr[:, :-1] if open_order else ppr
    tfr = compound(ppr).sum(axis=-1) if open_order else total_fertility(ppr)

    no_p0 = bool(np.isnan(to_first[0]))
    is_first = np.arange(REPORTED_PARITIES) == 0
    borrowed = may_borrow_p0 and p0 is None and not has_own_women and not no_p0
    incomplete = has_own_women and bool(totals.count("under_40")[0])
    about_women = {"borrowed_p0": borrowed, "incomplete_fertility": incomplete}
    flags: dict[str, ArrayLike] = {"no_p0": no_p0, "chain_outside_range": outside_unit_range(ppr)}
    ratios = by_parity(
        "ppr",
        shown,
        n,
        configured=is_first & (p0 is not None),
        no_p0=is_first & no_p0,
        borrowed_p0=is_first & borrowed,
        incomplete_fertility=incomplete & ~(is_first & (p0 is not None)),
    )
    if true_shares:
        for_p0 = totals.degrees_of_freedom(everyone)[0] if p0 is None else np.nan
        ratios = ratios.as_share(np.append(for_p0, totals.degrees_of_freedom("order_births")))
    results: EstimatorResults = [
        ratios,
        compounded(shown, ratios, no_p0=no_p0, **about_women),
        chain_total("tfr", tfr, n, open_order_uncorrected=uncorrected, **flags, **about_women),
        chain_workings(ppr),
        Workings(
            "birth_order_terms",
            {
                "order": np.arange(1, births.shape[1] + 1),
                "births": births[0] / totals.scale,
                "mean_age": mean_ages[0],
                "mean_age_all": np.full(births.shape[1], orders.mean_age[0, 0]),
            },
        ),
    ]
    if as_published:
        printed = tfr_as_published(ppr)
        results.append(
            chain_total("tfr_as_published", printed, n, omits_first_births=True, **about_women)
        )
    return results


def _with_empty_order(by_order: Array) -> Array:
    return np.concatenate([by_order, np.zeros_like(by_order[:, :1])], axis=1)


def _overall_mean_age(births: Array, mother_years: Array, given: float | None) -> Array:
    if given is not None:
        return np.full((len(births), 1), given)
    known = np.isfinite(mother_years[0])
    if not known.all():
        births, mother_years = births[:, known], mother_years[:, known]
    return ratio(mother_years.sum(axis=-1), births.sum(axis=-1))[:, None]


def _tabulate(
    people: Respondents, selection: Selection, settings: SurveySettings
) -> Iterator[TotalsTable]:
    births = people.births
    woman, order = births["woman"].to_numpy(), births["order"].to_numpy()
    age_in_months = births["date"].to_numpy() - people.women["born"].to_numpy()[woman]
    parity = people.women["parity"].to_numpy()
    axes = {"order": range(1, order.max(initial=1) + 1)}
    for case, in_case in selection.births.items():
        rows = np.flatnonzero(in_case)
        columns = {
            "order_births": Contributions(woman[rows], order[rows] - 1, "respondents"),
            "mother_months": Contributions(
                woman[rows], order[rows] - 1, "respondents", age_in_months[rows]
            ),
        }
        counted = np.bincount(woman[rows], minlength=len(parity))
        picks_births = bool(np.any((counted > 0) & (counted < parity)))
        scope = case_scope(people, selection, settings, str(case))
        yield TotalsTable(axes, columns, str(case), picks_births=picks_births, scope=scope)


BIRTH_ORDERS = TotalsSpec(
    name="birth_orders",
    holds="Births and mothers' ages by order, for each case.",
    columns={
        "order_births": "Births of this order.",
        "mother_months": "The sum of mothers' ages at those births, in months.",
    },
    settings=("cases", "categories"),
    make=_tabulate,
    shown_by_cluster=True,
)
_TERMS = AuditTable(
    "The terms of the birth-order formulas.",
    {
        "births": "Births.",
        "mean_age": "Mothers' mean age at this order, M(i).",
        "mean_age_all": "Mothers' mean age over all orders, M.",
    },
)


def _sources(audit: AuditReader) -> list[TotalsSlice]:
    has_own_women = audit.has_totals(CASE_WOMEN, audit.case)
    for_p0 = TotalsSlice(CASE_WOMEN, audit.case) if has_own_women else OLDER_WOMEN
    if own_parity(audit) is None:
        return [TotalsSlice(BIRTH_ORDERS, audit.case, None, audit.case), for_p0]
    if not audit.parity:
        return [for_p0]
    return [TotalsSlice(BIRTH_ORDERS, audit.case, [audit.parity, audit.parity + 1], audit.case)]


def _explain(formula: Callable[..., Array], written: str, audit: AuditReader) -> Lines:
    if audit.measure == "tfr_as_published":
        chain = audit.workings("chain")
        terms = chain["compounded"].dropna().iloc[1:REPORTED_PARITIES]
        yield show_chain(chain)
        yield summed("P0·P1 + … + P0·P1⋯P9, without P0", terms, chain_sum(audit, terms))
    elif own_parity(audit) is None:
        yield from explain_chain(audit)
    elif not audit.parity:
        yield _explain_p0(audit)
    else:
        yield from _explain_ratio(formula, written, audit, audit.parity)


def _explain_p0(audit: AuditReader) -> str:
    if "configured" in audit.row["flag"] or not audit.has_totals(CASE_WOMEN, audit.case):
        return explain_share(audit, "p0", "mothers")[0]
    totals = audit.totals(CASE_WOMEN, case=audit.case)
    return explain_ratio("p0", totals, "case_mothers", "case_women")[0]


def _explain_ratio(
    formula: Callable[..., Array], written: str, audit: AuditReader, i: int
) -> Lines:
    terms = audit.workings("birth_order_terms").set_index("order").reindex([i, i + 1])
    (b, b_next), (m, m_next) = terms["births"].to_numpy(), terms["mean_age"].to_numpy()
    orders = BirthOrders(ratio(b_next, b), m_next - m, terms["mean_age_all"].to_numpy()[0])
    constants = audit.constants()
    values = audit.settings | dict.fromkeys(_REGIONAL, np.nan) | constants["value"].to_dict()
    if needed := [name for name in _terms(formula) if name in _REGIONAL]:
        derived = (constants["source"].reindex(needed) == "derived").any()
        yield table((constants if derived else constants.reindex(needed)).reset_index())
        if derived:
            yield "Derived: G = 0.488 × direct TFR; l₁ from infants.csv; r = ln(G·l₁) / mean_age."
    yield f"P({i}) = B({i + 1}) / B({i}){written.replace('{', '').replace('}', '')}"
    if orders.ratio == 0:
        yield f"There is no birth of order {i + 1}, so P({i}) = 0."
        return
    if "Δ" in written:
        yield equals(f"Δ = M({i + 1}) − M({i})", "{} − {}", [m_next, m], m_next - m)
    symbols = {"Δ": orders.age_gap, "M": orders.mean_age, "C": values["closed_interval_years"]}
    symbols |= {"r": values["growth_rate"], "G": values["grr"], "l₁": values["infant_survival"]}
    filled = written.format_map({symbol: number(value) for symbol, value in symbols.items()})
    result = formula(orders, **{name: values[name] for name in _terms(formula)})
    yield equals(f"P({i})", "{} / {}" + filled, [b_next, b], float(result))


_REGIONAL = ("p0", "growth_rate", "grr", "infant_survival")


def _terms(formula: Callable[..., Array]) -> list[str]:
    """The names of the settings that a formula takes, which are its arguments after the first."""
    return list(signature(formula).parameters)[1:]


def _method(formula: Callable[..., Array], written: str, title: str, summary: str) -> TotalsMethod:
    """Declare the method that uses one of the formulas.

    `written` is the text that follows B(i+1) / B(i) in the formula, with each symbol in braces.
    """
    terms = _terms(formula)

    def estimate(totals: Totals, context: Context[BirthOrderSettings]) -> EstimatorResults:
        values = {**vars(context.settings), **context.constants}
        return birth_order_method(
            totals,
            partial(formula, **{name: values[name] for name in terms}),
            p0=context.constants["p0"],
            open_order=context.open_order,
            mean_age=context.mean_age,
            as_published=formula is singh,
            uses_ages="Δ" in written,
            may_borrow_p0=context.description is not None,
            true_shares=formula is cohort and not context.picks_births,
        )

    tables = {"births_by_order": published.births_by_order}
    if formula is cohort:
        assumes = (
            "The case's women have finished childbearing, and are not chosen for their fertility."
        )
        constants = Constants(_REGIONAL)
        tables["women_by_parity"] = published.women_by_parity
    else:
        assumes = "The births are of one period, in a population that grows at a steady rate."
        needed = tuple(name for name in terms if name in _REGIONAL)
        constants = Constants(_REGIONAL, needed, (RATES, growth.INFANTS), growth.derive)
    return TotalsMethod(
        name=formula.__name__,
        title=title,
        summary=summary,
        assumes=assumes,
        family="birth_order",
        settings=BirthOrderSettings,
        needs=Needs(
            never_married="at_first_birth",
            childless="at_first_birth",
            history_months=None,
            by_parity=True,
            by_interval=False,
            starts_at_union=False,
            steady_stream=False,
            variables=(),
        ),
        steps=(Step((BIRTH_ORDERS, CASE_WOMEN, COMPLETED), estimate),),
        constants=constants,
        tables=tables,
        measures={
            "tfr_as_published": Measure("Singh & Shukla's sum, which leaves out first births.")
        },
        flags={
            **growth.FLAGS,
            **published.FLAGS,
            **INCOMPLETE_FLAG,
            "borrowed_p0": Flag(
                "Only mothers can meet this case, so P0 is that of the group's women aged 45+.",
                False,
            ),
            "no_p0": Flag(
                "P0 needs all the women of these ages, with or without children, or the setting "
                "`p0`."
            ),
            "omits_first_births": Flag(
                "The paper's formula, for comparison only. It is not a TFR."
            ),
            "open_order_uncorrected": Flag(
                "The open order entered the TFR with no growth correction."
            ),
        },
        workings={**CHAIN, "birth_order_terms": _TERMS},
        sources=_sources,
        explain=partial(_explain, formula, written),
        is_contrasted=formula in (cohort, singh),
        always_delete_one=formula is cohort,
    )


COHORT = _method(
    cohort, "", "Cohort PPRs", "PPRs as the births of each order over those of the order before."
)
BLACKER = _method(
    blacker,
    " × ({G} × {l₁})^({Δ} / {M})",
    "Blacker",
    "Birth-order PPRs, corrected for growth by net reproduction.",
)
YADAVA_SRIVASTAVA = _method(
    yadava_srivastava,
    " + {r} × {Δ}",
    "Yadava & Srivastava",
    "Birth-order PPRs, plus the growth rate times the gap in mothers' mean ages.",
)
YADAVA_2006 = _method(
    yadava_2006,
    " / (1 − {r} × {C})",
    "Yadava (2006)",
    "Birth-order PPRs, corrected for growth over a fixed interval.",
)
SINGH = _method(
    singh,
    " × exp({r} × {Δ})",
    "Singh & Shukla",
    "Birth-order PPRs, corrected for growth over the gap in mothers' mean ages.",
)
