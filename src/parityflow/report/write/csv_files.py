"""The tables of `listings` as the data frames that are written to CSV files."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import compress
from math import nan
from operator import attrgetter

import pandas as pd
import pyarrow as pa

from parityflow.report.results.cell import EMPTY, Cell
from parityflow.report.tables.table import Table
from parityflow.report.wording.cells import warnings

_TOO_FEW = "very_small_sample"
_SUFFIXES = {"se": "SE", "lower": "lower", "upper": "upper"}


def as_frames(tables: Iterable[Table]) -> Iterator[tuple[str, pd.DataFrame]]:
    """Tables of one name stacked into one, with each row's warnings in its last column."""
    stacks: dict[str, _Stack] = defaultdict(_Stack)
    for table in tables:
        stacks[table.name].add(table)
    for name, stack in stacks.items():
        yield name, stack.frame()


class _Stack:
    """Columns in the order that they first appear. One that a table lacks is empty in its rows."""

    def __init__(self) -> None:
        self._columns: dict[str, list[str | float]] = defaultdict(list)
        self._warnings: list[str] = []

    def add(self, table: Table) -> None:
        keys = {"by": table.group.by, "group": table.group.label} if table.group else {}
        own: dict[str, list[str | float]] = {
            name: [key] * len(table.rows) for name, key in (keys | table.keys).items()
        }
        warned: list[list[str]] = [[] for _ in table.rows]
        by_column = zip(*table.rows, strict=True)
        for index, (name, column) in enumerate(zip(table.header, by_column, strict=True)):
            if isinstance(column[0], str):
                own[name] = [*map(str, column)]
                continue
            cells = [cell for cell in column if isinstance(cell, Cell)]
            words = [_warnings(cell.flags) for cell in cells]
            own |= _numbers(name, cells, words, table.errors_of(index, hidden_too=True))
            for row, text in compress(zip(warned, words, strict=True), words):
                row.append(f"{name}: {text}")
        for name, values in own.items():
            self._filled(name).extend(values)
        self._warnings += map(" | ".join, warned)

    def _filled(self, name: str) -> list[str | float]:
        column = self._columns[name]
        column.extend([nan] * (len(self._warnings) - len(column)))
        return column

    def frame(self) -> pd.DataFrame:
        columns = {name: self._filled(name) for name in self._columns}
        columns["warnings"] = [*self._warnings]
        # Arrow takes in lists far faster than pandas does.
        arrays = {name: pa.array(values, from_pandas=True) for name, values in columns.items()}
        return pa.table(arrays).to_pandas(types_mapper=pd.ArrowDtype)


def _numbers(
    name: str, cells: Sequence[Cell], words: list[str], errors: tuple[str, ...]
) -> dict[str, list[str | float]]:
    """Standard errors and intervals get their own columns. Very small samples are left empty."""
    if _TOO_FEW in words:
        cells = [EMPTY if text == _TOO_FEW else c for c, text in zip(cells, words, strict=True)]
    columns: dict[str, list[str | float]] = {name: [cell.value for cell in cells]}
    for field in errors:
        columns[f"{name} {_SUFFIXES[field]}"] = list(map(attrgetter(field), cells))
    return columns


@cache
def _warnings(flags: str) -> str:
    if _TOO_FEW in flags:
        return _TOO_FEW
    small = ["small_sample"] if "small_sample" in flags else []
    return ";".join([*small, *warnings(flags)])
