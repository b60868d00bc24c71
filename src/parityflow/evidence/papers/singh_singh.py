"""Singh & Singh print no table, so their exponent is tried on Singh & Shukla's Table 1."""

from dataclasses import replace
from functools import partial

import numpy as np

from parityflow.arrays import Array
from parityflow.evidence.papers import singh_shukla
from parityflow.evidence.papers.comparison import Paper, PrintedFigure, RecomputedTable
from parityflow.evidence.papers.printed import printed
from parityflow.methods.birth_order import BirthOrders, singh

NAME = "singh_singh"
_EXPONENTS = {
    "singh": "With M(i+1) − M(i) in the exponent.",
    "printed exponent": "With M(i+2) − M(i+1). P8 would need a mean age at order 10.",
}


def recompute() -> Paper:
    table = printed(singh_shukla.NAME)["table_1"]
    cells = []
    for (column, remark), formula in zip(_EXPONENTS.items(), (singh, _one_later), strict=True):
        with_growth = partial(formula, growth_rate=float(table["growth_rate"]))
        pairs = zip(table["singh"], singh_shukla.census_ratios(table, with_growth), strict=True)
        cells += [
            PrintedFigure(f"P{i}", column, *pair, remark) for i, pair in enumerate(pairs, start=1)
        ]
    basis = "The inputs and the published ratios are Singh & Shukla's, for the same method."
    comparison = RecomputedTable("Singh & Shukla's Table 1", basis, cells)
    return Paper(NAME, "Singh & Singh", printed(NAME)["source"], [comparison])


def _one_later(orders: BirthOrders, growth_rate: float) -> Array:
    next_gap = np.pad(orders.age_gap[:, 1:], [(0, 0), (0, 1)], constant_values=np.nan)
    return singh(replace(orders, age_gap=next_gap), growth_rate)
