"""Published and recomputed figures, side by side."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.methods.base.estimates import Estimate, EstimatorResults

COLUMNS = ["table", "row", "column", "published", "recomputed", "difference", "remark"]


@dataclass(frozen=True)
class PrintedFigure:
    """One figure of a paper, as it was published and as it is recomputed here.

    `published` is None if the paper does not print the figure. `recomputed` is NaN if the paper
    does not print its inputs.
    """

    row: str
    column: str
    published: Decimal | int | None
    recomputed: float
    remark: str = ""

    @property
    def difference(self) -> float:
        return np.nan if self.published is None else self.recomputed - float(self.published)


@dataclass(frozen=True)
class RecomputedTable:
    """One of a paper's tables. `basis` says what its cells were recomputed from."""

    table: str
    basis: str
    cells: list[PrintedFigure]


@dataclass(frozen=True)
class Paper:
    name: str
    authors: str
    source: str
    comparisons: list[RecomputedTable]

    def frame(self) -> pd.DataFrame:
        """A row for each cell. The difference is recomputed less published."""
        rows = [
            (
                each.table,
                cell.row,
                cell.column,
                np.nan if cell.published is None else float(cell.published),
                float(cell.recomputed),
                cell.difference,
                f"{each.basis} {cell.remark}".strip(),
            )
            for each in self.comparisons
            for cell in each.cells
        ]
        return pd.DataFrame(rows, columns=COLUMNS)


def by_measure(results: EstimatorResults, case: str | None = None) -> dict[str, Array]:
    """An estimator's values for the whole group."""
    return {r.measure: r.value[0] for r in results if isinstance(r, Estimate) and r.case == case}
