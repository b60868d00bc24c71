"""The shares of women who end with each number of children."""

from dataclasses import replace
from math import isclose
from typing import NamedTuple

from parityflow.report.results.cell import EMPTY, Cell
from parityflow.report.results.choices import (
    BY_AGE,
    COMPLETED,
    OBSERVED_SCHEDULE,
    OLDEST_COHORT,
    Series,
)
from parityflow.report.results.survey import Group, Results


def labels(sizes: int) -> list[str]:
    return [*map(str, range(sizes)), f"{sizes}+"]


def known(results: Results, group: Group, series: Series, most: int) -> int:
    """The number of family sizes that can be shown, which is that of the ratios that can."""
    hidden = (i for i in range(most) if not results.cell(group, series, "ppr", i).shown)
    return next(hidden, most)


def shares(results: Results, group: Group, series: Series, sizes: int) -> list[Cell]:
    """The shares of women with 0, 1, … `sizes` − 1 children, and then with more.

    A ratio can be worked out from the shares, so each share is hidden wherever its ratio is. If a
    method has no shares of its own, they are computed from its ratios.
    """
    cells, reaching, hidden = [], Cell(1.0), False
    ratio = EMPTY
    for size in range(sizes):
        ratio = results.cell(group, series, "ppr", size)
        hidden = hidden or ratio.hidden
        share = results.cell(group, series, "parity_share", size)
        if not share.source:
            share = Cell(reaching.value * (1 - ratio.value), flags=ratio.flags)
            share = _with_errors(share, results.cell(group, OLDEST_COHORT, "parity_share", size))
        cells.append(_hidden_if(hidden, share, ratio))
        reaching = _hidden_if(hidden, Cell(reaching.value * ratio.value, flags=ratio.flags), ratio)
    more = results.cell(group, series, "compounded_ppr", sizes - 1)
    if not (more.source and cells[0].source):
        return [*cells, reaching]
    return [*cells, _hidden_if(hidden, more, ratio)]


def _with_errors(computed: Cell, estimated: Cell) -> Cell:
    """The estimated share, which has errors, if it is the same share of the same women."""
    return estimated if estimated.shown and isclose(computed.value, estimated.value) else computed


def _hidden_if(hidden: bool, share: Cell, ratio: Cell) -> Cell:
    return replace(share, hidden=True, basis=ratio.basis) if hidden else share


def as_percent(cell: Cell) -> Cell:
    return cell.scaled(100, digits=1)


class Distributions(NamedTuple):
    """Percentages of women by number of children, for each series that gives them."""

    sizes: list[str]
    percentages: dict[Series, list[Cell]]


def distributions(results: Results, group: Group, most: int = 8) -> Distributions | None:
    wanted = [BY_AGE, COMPLETED]
    if not results.is_survey:
        wanted += results.series(group, OBSERVED_SCHEDULE)
    ran = [series for series in wanted if series in results.series(group)]
    sizes = min((known(results, group, series, most) for series in ran), default=0)
    if sizes < 2:
        return None
    percentages = {s: [*map(as_percent, shares(results, group, s, sizes))] for s in ran}
    return Distributions(labels(sizes), percentages)
