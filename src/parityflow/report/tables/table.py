"""A table as plain data, which the HTML, workbook, CSV and terminal writers share."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from math import isnan
from typing import Literal, NamedTuple

from parityflow.report.results.cell import Cell
from parityflow.report.results.survey import Group

Row = list[str | Cell]
Errors = Literal["se", "interval", "none"]  # what is printed beside each estimate


class TotalLabel(str):
    """The label of a row that sums up the others."""


class CsvOnly(str):
    """Text about too few women, which only CSV files print. As a label, it hides its row."""


@dataclass
class Table:
    """A table. A row that holds only one text is a heading for the rows under it."""

    name: str
    title: str
    header: Sequence[str]
    rows: list[Row]
    note: str = ""
    errors: Errors = "se"
    spans: Sequence[tuple[str, int]] = ()  # headings over the header, and the columns under each
    # Tables of one name share a CSV file, where the group and the keys tell them apart.
    group: Group | None = None
    keys: dict[str, str] = field(default_factory=dict)
    whose: str = ""  # the survey and group, which a workbook adds to the title

    def __bool__(self) -> bool:
        return any(isinstance(c, str) or c.source or c.shown for row in self.rows for c in row[1:])

    @property
    def full_title(self) -> str:
        return f"{self.title}: {self.whose}" if self.whose else self.title

    def noted(self, *notes: str) -> "Table":
        return replace(self, note=" ".join(filter(None, (self.note, *notes))))

    def cells(self) -> Iterator[Cell]:
        return (cell for row in self.rows for cell in row if isinstance(cell, Cell))

    def errors_of(self, column: int, hidden_too: bool = False) -> tuple[str, ...]:
        """The fields of a column's cells to give beside them. Hazard ratios have no SE."""
        found: tuple[str, ...] = ()
        for row in self.rows if self.errors != "none" else ():
            cell = row[column] if len(row) > column else ""
            if isinstance(cell, Cell) and (cell.shown or hidden_too):
                if self.errors == "se" and not isnan(cell.se):
                    return ("se",)
                if not isnan(cell.lower):
                    found = ("lower", "upper")
        return found


class Sheet(NamedTuple):
    """A sheet of the workbook, with its tables one under another."""

    name: str  # at most 31 characters, as Excel requires
    description: str  # its line in the contents
    tables: Sequence[Table]
    section: str = "Sheets"  # the heading that it is listed under in the contents


def without_empty_columns(table: Table) -> Table:
    """Drops the columns that are blank in every row."""

    def is_filled(cell: str | Cell) -> bool:
        return bool(cell if isinstance(cell, str) else not cell.is_blank)

    body = [row for row in table.rows if len(row) > 1]
    if not body:
        return table
    kept = [any(map(is_filled, column)) for column in zip(*body, strict=True)]
    spans, start = [], 0
    for text, width in table.spans:
        if left := sum(kept[start : start + width]):
            spans.append((text, left))
        start += width
    rows = [list(compress(row, kept)) for row in table.rows]
    return replace(table, header=list(compress(table.header, kept)), rows=rows, spans=spans)


def rows_of(labels: Iterable[str], columns: Iterable[Sequence[Cell]]) -> list[Row]:
    return [[label, *cells] for label, *cells in zip(labels, *columns, strict=True)]


def _shows_number(row: Row) -> bool:
    return any(isinstance(cell, Cell) and cell.shown for cell in row)


def without_empty_rows(rows: Sequence[Row]) -> list[Row]:
    """Keeps the rows that show a number, so a row of only stars and dashes is dropped."""
    return [row for row in rows if _shows_number(row)]


def without_blank_rows(rows: Sequence[Row]) -> list[Row]:
    """Keeps the rows that show a number, a star or a dash."""
    return [row for row in rows if any(isinstance(c, Cell) and not c.is_blank for c in row)]


def without_trailing_rows(rows: Sequence[Row]) -> list[Row]:
    """Drops the rows after the last one that shows a number."""
    kept = list(rows)
    while kept and not _shows_number(kept[-1]):
        kept.pop()
    return kept
