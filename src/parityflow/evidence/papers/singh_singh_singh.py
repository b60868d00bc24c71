"""Singh, Singh & Singh: the most recent birth interval in rural Varanasi."""

from itertools import pairwise
from typing import Any

import numpy as np

from parityflow.arrays import Array
from parityflow.evidence.papers.comparison import Paper, PrintedFigure, RecomputedTable, by_measure
from parityflow.evidence.papers.printed import as_row, printed
from parityflow.methods.mrbi import Design, chi_square, expected_counts, mrbi
from parityflow.totals.group_totals import Totals

NAME = "singh_singh_singh"
_FITS = {
    "moments": "The paper's method, here from class midpoints.",
    "likelihood": "Maximum likelihood, which the paper does not use: the highest local maximum.",
}


def recompute() -> Paper:
    paper = printed(NAME)
    table = paper["table_1"]
    design = Design(
        edges=list(map(float, table["edges"])),
        years_married=float(paper["years_married"]),
        rest_periods=list(map(float, paper["rest_periods"])),
        rest_shares=list(map(float, paper["rest_shares"])),
    )
    fecund_share, first_rate, rate = map(float, paper["estimates"].values())
    expected = expected_counts(sum(table["observed"]), fecund_share, first_rate, rate, design)
    comparisons = [
        _expected(table, expected),
        _test(table, expected),
        _fits(table, paper["estimates"], design),
    ]
    return Paper(NAME, "Singh, Singh & Singh", paper["source"], comparisons)


def _expected(table: dict[str, Any], expected: Array) -> RecomputedTable:
    """Compare the expected women in each class, and in each set of classes pooled for χ²."""
    edges, published = table["edges"], table["expected"]
    labels = [*(f"{a} to {b} years" for a, b in pairwise(edges)), f"over {edges[-1]} years"]
    cells = [
        PrintedFigure(label, "expected women", *pair)
        for label, *pair in zip(labels, published, expected, strict=True)
    ]
    pooled = chi_square(table["observed"], expected).pooled_cell
    for cell in np.flatnonzero(np.bincount(pooled) > 1):
        classes = np.flatnonzero(pooled == cell)
        label = f"{edges[classes[0]]} to {edges[classes[-1] + 1]} years"
        sums = sum(published[k] for k in classes), expected[classes].sum()
        cells.append(PrintedFigure(label, "expected women", *sums, "Classes pooled for χ²."))
    return RecomputedTable("Table 1", "Equation 15 at the paper's estimates.", cells)


def _test(table: dict[str, Any], expected: Array) -> RecomputedTable:
    cells = []
    counts = {"recomputed counts": expected, "printed counts": as_row(table["expected"])[0]}
    for column, each in counts.items():
        test = chi_square(table["observed"], each)
        figures = {
            "chi_square": test.statistic,
            "degrees_of_freedom": test.degrees_of_freedom,
            "p_value": test.p_value,
        }
        cells += [
            PrintedFigure(name, column, table.get(name), value) for name, value in figures.items()
        ]
    return RecomputedTable("Table 1, test of fit", "Pearson's χ² on the pooled classes.", cells)


def _fits(table: dict[str, Any], estimates: dict[str, Any], design: Design) -> RecomputedTable:
    women = as_row(table["observed"])
    results = mrbi(
        Totals({"mrbi_women": women[None]}, {"mrbi_women": women}),
        edges=design.edges,
        years_married=design.years_married,
        rest_periods=design.rest_periods,
        rest_shares=design.rest_shares,
    )
    published = table | estimates
    cells = [
        PrintedFigure(measure, case, published.get(measure), float(value), remark)
        for case, remark in _FITS.items()
        for measure, value in by_measure(results, case).items()
    ]
    return RecomputedTable("Estimates", "Fitted to Table 1's observed counts.", cells)
