"""Singh & Shukla: ratios from births by order, and the TFRs built on them."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np

from parityflow.arrays import Array
from parityflow.evidence.papers.comparison import Paper, PrintedFigure, RecomputedTable, by_measure
from parityflow.evidence.papers.printed import as_row, printed
from parityflow.methods.base.chain import compound
from parityflow.methods.birth_order import (
    BirthOrders,
    birth_order_method,
    blacker,
    singh,
    tfr_as_published,
)
from parityflow.totals.group_totals import Totals

NAME = "singh_shukla"
# The paper does not say how many products its TFRs sum. These counts match the most of them.
_TERMS = {"2a": 7, "3": 7, "4": 7, "5": 7, "6": 9}


def recompute() -> Paper:
    paper = printed(NAME)
    p0 = float(paper["table_2b"]["p0"])
    comparisons = [
        _table_1(paper["table_1"]),
        _table_2b(paper["table_2a"], paper["table_2b"], p0),
        *(_tfrs(number, paper[f"table_{number}"], p0) for number in _TERMS),
        _table_4_against_2a(paper["table_4"], paper["table_2a"]),
    ]
    return Paper(NAME, "Singh & Shukla", paper["source"], comparisons)


def census_ratios(table_1: dict[str, Any], formula: Callable[[BirthOrders], Array]) -> Array:
    """P1 to P8 from Table 1's births and mean ages."""
    births, ages = as_row(table_1["births"]), as_row([*table_1["mean_age"], np.nan])
    unknown = as_row([np.nan])
    totals = {"order_births": births, "mother_months": 12 * births * ages}
    results = birth_order_method(
        Totals(totals | {"mothers": unknown, "all_women": unknown}),
        formula,
        open_order=True,
        mean_age=float(table_1["mean_age_all"]),
    )
    return by_measure(results)["ppr"][1 : ages.shape[1] - 1]


def _table_1(table: dict[str, Any]) -> RecomputedTable:
    grr, survival, growth = (float(table[k]) for k in ("grr", "infant_survival", "growth_rate"))
    formulas = {
        "blacker": partial(blacker, grr=grr, infant_survival=survival),
        "singh": partial(singh, growth_rate=growth),
    }
    cells = [
        PrintedFigure(f"P{parity}", method, *pair)
        for method, formula in formulas.items()
        for parity, pair in enumerate(
            zip(table[method], census_ratios(table, formula), strict=True), start=1
        )
    ]
    return RecomputedTable("Table 1", "From the table's births, mean ages and constants.", cells)


def _table_2b(table_2a: dict[str, Any], table: dict[str, Any], p0: float) -> RecomputedTable:
    cells = []
    for (case, shares), tfr in zip(table["ratios"].items(), table["tfr"], strict=True):
        chain = as_row([p0, *table_2a["ratios"][case]])
        pairs = zip(shares, compound(chain)[0, 1:], strict=True)
        cells += [PrintedFigure(f"P0⋯P{i}", case, *pair) for i, pair in enumerate(pairs, start=1)]
        remark = "P0 · (P1 + P1·P2 + … + P1⋯P9), which leaves out first births."
        cells.append(
            PrintedFigure("TFR as published", case, tfr, tfr_as_published(chain)[0], remark)
        )
        cells.append(_whole_tfr(case, tfr, chain))
    return RecomputedTable("Table 2b", f"Products of Table 2(a)'s ratios, with P0 = {p0}.", cells)


def _tfrs(number: str, table: dict[str, Any], p0: float) -> RecomputedTable:
    terms, cells = _TERMS[number], []
    remark = f"P1 + P1·P2 + … + P1⋯P{terms}, which leaves out first births and P0."
    for (case, ratios), tfr in zip(table["ratios"].items(), table["tfr"], strict=True):
        later_births = compound(as_row(ratios[:terms])).sum()
        cells.append(PrintedFigure("TFR as published", case, tfr, later_births, remark))
        cells.append(_whole_tfr(case, tfr, as_row([p0, *ratios])))
    basis = f"From the table's ratios for {table['place']}."
    return RecomputedTable(f"Table {number.replace('a', '(a)')}", basis, cells)


def _whole_tfr(case: str, published: Decimal, chain: Array) -> PrintedFigure:
    """The TFR including first births, beside the published figure.

    The last ratio leads to the open order 10+, so no further terms are added to the sum.
    """
    remark = (
        f"P0 · (1 + P1 + … + P1⋯P9), the paper's section 4, with its all-India P0 = {chain[0, 0]}."
    )
    return PrintedFigure("TFR with first births", case, published, compound(chain).sum(), remark)


def _table_4_against_2a(table_4: dict[str, Any], table_2a: dict[str, Any]) -> RecomputedTable:
    cells = [
        PrintedFigure(f"P{parity}", case, urban, float(india))
        for case, ratios in table_4["ratios"].items()
        for parity, (urban, india) in enumerate(
            zip(ratios, table_2a["ratios"][case], strict=True), start=1
        )
    ]
    basis = (
        f"Two printed tables: Table 4 ({table_4['place']}, r = {table_4['growth_rate']}) stands as "
        f"published, and Table 2(a) ({table_2a['place']}, r = {table_2a['growth_rate']}) "
        "as recomputed."
    )
    return RecomputedTable("Table 4 against 2(a)", basis, cells)
