"""Rows of estimates, declared by what each row and each column stands for."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from parityflow.report.results.cell import Cell
from parityflow.report.results.choices import Series
from parityflow.report.results.survey import Group, Results
from parityflow.report.tables.table import Row


class Key(NamedTuple):
    """The parts of an estimate's key that a row, a column or a whole table fixes."""

    group: Group | None = None
    series: Series | None = None
    measure: str | None = None
    parity: int | None = None
    against: Series | None = None  # gives the % difference from this series' estimate


Side = Mapping[str, Key]  # rows or columns, by label


def cell_at(results: Results, *keys: Key) -> Cell:
    """The cell that the keys name together. Where two fix the same part, the first decides."""
    key = keys[0]
    for other in keys[1:]:
        key = Key._make([b if a is None else a for a, b in zip(key, other, strict=True)])
    assert key.group and key.series and key.measure, f"an incomplete key: {key}"
    cell = results.cell(key.group, key.series, key.measure, key.parity)
    if key.against:
        return cell.against(results.cell(key.group, key.against, key.measure, key.parity))
    return cell


def grid(results: Results, down: Side, across: Iterable[Key], fixed: Key) -> list[Row]:
    """One row for each label of `down`, with a cell for each column of `across`."""
    columns = list(across)
    return [
        [label, *(cell_at(results, row, column, fixed) for column in columns)]
        for label, row in down.items()
    ]


def by_parity(
    label: Callable[[int], str], parities: Iterable[int], measure: str = "ppr"
) -> dict[str, Key]:
    return {label(parity): Key(measure=measure, parity=parity) for parity in parities}
