"""A table as plain data, which the HTML, workbook, CSV and terminal writers share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from math import isnan
from typing import Literal, NamedTuple

from parityflow.report.results.cell import Cell
from parityflow.report.results.survey import Group

Row = list[str | Cell]


class TotalLabel(str):
    """The label of a row that sums up the others."""


class CsvOnly(str):
    """Text about too few women, for the CSV files alone. First in a row, it withholds the row."""


@dataclass
class Table:
    """A row of one text heads the rows under it."""

    name: str
    title: str
    header: Sequence[str]
    rows: list[Row]
    note: str = ""
    errors: Literal["se", "interval", "none"] = "se"  # what is given beside each estimate
    spans: Sequence[tuple[str, int]] = ()  # headings over the header, and the columns under each
    # Tables of one name share a CSV file, where the group and the keys tell them apart.
    group: Group | None = None
    keys: dict[str, str] = field(default_factory=dict)
    markup: str = field(default="", init=False)  # kept, since several views may show it

    def __bool__(self) -> bool:
        return any(isinstance(c, str) or c.source or c.shown for row in self.rows for c in row[1:])

    def cells(self) -> Iterator[Cell]:
        return (cell for row in self.rows for cell in row if isinstance(cell, Cell))

    def errors_of(self, column: int, hidden_too: bool = False) -> tuple[str, ...]:
        """The fields of a column's cells to give beside them. Hazard ratios have limits alone."""
        found: tuple[str, ...] = ()
        for row in self.rows if self.errors != "none" else ():
            cell = row[column] if len(row) > column else ""
            if isinstance(cell, Cell) and (cell.shown or hidden_too):
                if self.errors == "se" and not isnan(cell.se):
                    return ("se",)
                if not isnan(cell.lower):
                    found = ("lower", "upper")
        return found


def without_empty_rows(rows: Sequence[Row]) -> list[Row]:
    return [row for row in rows if any(isinstance(c, Cell) and c.shown for c in row)]


class Sheet(NamedTuple):
    """A sheet of the workbook, with its tables one under another."""

    name: str  # at most 31 characters, as Excel requires
    description: str  # its line in the contents
    tables: Sequence[Table]


def without_empty_columns(table: Table) -> Table:
    """Such as the fifth birth of a table that stops at the fourth."""

    def is_filled(cell: str | Cell) -> bool:
        return bool(cell if isinstance(cell, str) else cell.source or cell.shown or cell.hidden)

    body = [row for row in table.rows if len(row) > 1]
    kept = [any(map(is_filled, column)) for column in zip(*body, strict=True)]
    spans, start = [], 0
    for text, width in table.spans:
        if left := sum(kept[start : start + width]):
            spans.append((text, left))
        start += width
    rows = [list(compress(row, kept)) for row in table.rows]
    return replace(table, header=list(compress(table.header, kept)), rows=rows, spans=spans)
