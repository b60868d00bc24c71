"""Narayan & Pandey: ratios from the moments of truncated birth intervals."""

from typing import Any

import numpy as np

from parityflow.arrays import Array
from parityflow.evidence.papers.comparison import Paper, PrintedFigure, RecomputedTable, by_measure
from parityflow.evidence.papers.printed import as_row, printed
from parityflow.methods.base.chain import compound, total_fertility
from parityflow.methods.base.method import Context
from parityflow.methods.marital import MaritalSettings
from parityflow.methods.moments import truncated
from parityflow.totals.group_totals import Totals

NAME = "narayan_pandey"
HORIZON = 120  # months; the paper does not state C, and this value gives its ratios
_REPEATS = 200  # repeating the last ratio this often stands for repeating it without end


def recompute() -> Paper:
    paper = printed(NAME)
    table = paper["table_1"]
    t, t2, u = (as_row(table[k]) for k in ("mean_closed", "mean_square_closed", "mean_open"))
    totals = {"closed": np.ones_like(t), "closed_months": t, "closed_months_squared": t2}
    totals |= {"open": np.ones_like(u), "open_months": u, "open_months_squared": u * np.nan}
    share = float(table["ever_married_share"])
    settings, constants = (
        MaritalSettings(horizon=HORIZON, ever_married_share=share),
        {"ever_married_share": share},
    )
    found = by_measure(
        truncated(Totals(totals), Context(settings, constants, "all", open_order=True))
    )
    comparisons = [
        _ratios(table["ratios"], found, _equation_5(t, t2, u)[0]),
        _implied_tfrs(table, share, float(found["tfr"])),
    ]
    return Paper(NAME, "Narayan & Pandey", paper["source"], comparisons)


def _equation_5(mean_t: Array, mean_t2: Array, mean_u: Array) -> Array:
    """Equation 5 as the paper misprints it, with the denominator's 2 on E[T²] instead of E[U]."""
    c = HORIZON
    return (c**2 - 2 * c * mean_u) / (c**2 - 2 * mean_t2 - (c - mean_t) * mean_u)


def _ratios(
    published: dict[str, Any], found: dict[str, Array], equation_5: Array
) -> RecomputedTable:
    last, cells = len(equation_5) - 1, []
    remark = "Equation 5 as printed, which does not follow from equations 3 and 4."
    for i, (ippr, ppr) in enumerate(zip(published["IPPR"], published["PPR"], strict=True)):
        row = f"P{i}{'+' * (i == last)}"
        cells += [
            PrintedFigure(row, "IPPR", ippr, found["ippr"][i]),
            PrintedFigure(row, "PPR", ppr, found["ppr"][i]),
            PrintedFigure(row, "PPR by equation 5", ppr, equation_5[i], remark),
        ]
    return RecomputedTable(
        "Table 1", f"From the table's moments, with C = {HORIZON} months.", cells
    )


def _implied_tfrs(table: dict[str, Any], share: float, from_moments: float) -> RecomputedTable:
    cells = []
    for column, ratios in table["ratios"].items():
        chain = as_row([*ratios, *[ratios[-1]] * _REPEATS])
        tfr, whole = table["implied_tfr"][column], total_fertility(chain)[0]
        if column == "IPPR":
            as_published, remark = whole, f"The whole chain, without the factor {share}."
        else:
            as_published = share * compound(chain)[0, 1:].sum()
            remark = f"{share} × the chain without its first term, which is first births."
        cells += [
            PrintedFigure("TFR as published", column, tfr, as_published, remark),
            PrintedFigure(
                "TFR of the whole chain", column, tfr, share * whole, f"{share} × the chain."
            ),
        ]
    remark = "What `truncated` reports: its ratios come unrounded from the moments."
    cells.append(
        PrintedFigure("TFR from moments", "PPR", table["implied_tfr"]["PPR"], from_moments, remark)
    )
    basis = "The chain of each column, its last ratio repeated without end."
    return RecomputedTable("Table 1, implied TFR", basis, cells)
