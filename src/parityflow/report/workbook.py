"""tables.xlsx: a contents sheet, and a sheet for each kind of table."""

import io
from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from functools import cache
from textwrap import wrap
from typing import Any

import xlsxwriter

from parityflow.glossary import flag
from parityflow.report.exhibits import Table, cautions
from parityflow.report.flat import spread
from parityflow.report.results import Cell

LEGEND = (
    "Brackets: 25-49 women at risk. *: fewer than 25, not shown. †: see the notes under the table. "
    "Cells hold the full numbers; only their display is rounded."
)
_LONGEST_LINE = 68
_EXCEL_ROWS = 1_048_576
_FIXED_DATE = datetime(2000, 1, 1)  # so that reruns give the same bytes


def workbook(tables: Iterable[tuple[str, Table]], remarks: list[str]) -> bytes:
    """Each table comes with the survey and group that its title should name."""
    sheets = defaultdict(list)
    for whose, table in tables:
        sheets[table.name].append((whose, table))
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"title": "parityflow tables", "created": _FIXED_DATE})
        writer = _Writer(book)
        writer.contents(sheets, remarks)
        for name, blocks in sheets.items():
            writer.sheet(name, blocks)
    return buffer.getvalue()


class _Writer:
    """Text always goes through `write_string`, so that no label becomes a formula or a link."""

    def __init__(self, book: Any) -> None:
        self.book = book
        self.style = cache(lambda **traits: book.add_format({"valign": "top", **traits}))

    def contents(self, sheets: dict[str, list[tuple[str, Table]]], remarks: list[str]) -> None:
        sheet = self.book.add_worksheet("Contents")
        sheet.hide_gridlines(2)
        sheet.fit_to_pages(1, 0)
        sheet.set_column(0, 0, 28)
        sheet.set_column(1, 1, 90)
        sheet.write_string(
            0, 0, "Parity progression and total fertility", self.style(bold=True, font_size=14)
        )
        for row, text in enumerate([*remarks, LEGEND], start=1):
            sheet.write_string(row, 0, text)
        top = len(remarks) + 3
        for column, name in enumerate(("Sheet", "First table", "Tables")):
            sheet.write_string(top, column, name, self.style(bold=True, top=1, bottom=1))
        for row, (name, blocks) in enumerate(sheets.items(), start=top + 1):
            sheet.write_url(row, 0, f"internal:'{name}'!A1", string=name)
            sheet.write_string(row, 1, blocks[0][1].title)
            sheet.write_number(row, 2, len(blocks))

    def sheet(self, name: str, blocks: list[tuple[str, Table]]) -> None:
        sheet, row = self.book.add_worksheet(name), 0
        widths: dict[int, int] = defaultdict(lambda: 11)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        for whose, table in blocks:
            if row + len(table.rows) + 100 > _EXCEL_ROWS:
                sheet.write_string(row, 0, "The sheet is full. The CSV files hold every table.")
                break
            title = f"{whose}. {table.title}" if whose else table.title
            sheet.write_string(row, 0, title, self.style(bold=True))
            row = self._table(sheet, row + 1, table, widths) + 2
        for column, width in widths.items():
            sheet.set_column(column, column, min(width, _LONGEST_LINE + 2))

    def _table(self, sheet: Any, top: int, table: Table, widths: dict[int, int]) -> int:
        header, rows = spread(table)
        for column, name in enumerate(header):
            side = "left" if isinstance(rows[0][column], str) else "right"
            is_se = column > 0 and name == f"{header[column - 1]} SE"
            style = self.style(bold=True, top=1, bottom=1, text_wrap=True, align=side)
            sheet.write_string(top, column, "SE" if is_se else name, style)
            widths[column] = max(widths[column], *(len(word) + 2 for word in name.split() or [""]))
        named = ((name, widths[i]) for i, name in enumerate(header) if not name.endswith(" SE"))
        _fit_height(sheet, top, (_lines(name, width) for name, width in named))
        for row, cells in enumerate(rows, start=top + 1):
            rule = int(row == top + len(rows))
            for column, cell in enumerate(cells):
                if isinstance(cell, str):
                    sheet.write_string(
                        row,
                        column,
                        cell,
                        self.style(bottom=rule, text_wrap=len(cell) >= _LONGEST_LINE),
                    )
                    widths[column] = max(widths[column], len(cell) + 2)
                    _fit_height(sheet, row, [len(cell) // _LONGEST_LINE + 1])
                elif cell.shown:
                    form = _number_format(cell.digits, cell.signed, cell.flags)
                    sheet.write_number(
                        row, column, cell.value, self.style(bottom=rule, num_format=form)
                    )
                elif cell.source or cell.hidden or rule:
                    mark = "*" if cell.hidden else "–" if cell.source else ""
                    sheet.write_string(row, column, mark, self.style(bottom=rule, align="right"))
        notes = [
            table.note,
            *_legend(table),
            *(f"† {w}: {flag(w).meaning}" for w in table.cautions()),
        ]
        row = top + len(rows)
        for row, note in enumerate(filter(None, notes), start=top + len(rows) + 1):
            sheet.write_string(row, 0, note, self.style(italic=True, font_size=9))
        return row


@cache
def _lines(text: str, width: int) -> int:
    return len(wrap(text, width - 1))


def _fit_height(sheet: Any, row: int, lines: Iterable[int]) -> None:
    """Not every spreadsheet program makes room for wrapped text by itself."""
    if (most := max(lines)) > 1:
        sheet.set_row(row, 15 * most)


def _legend(table: Table) -> list[str]:
    small = any(
        isinstance(c, Cell) and "small_sample" in c.flags for row in table.rows for c in row
    )
    return ["Brackets: 25-49 women at risk. *: fewer than 25, not shown."] * small


@cache
def _number_format(digits: int, signed: bool, flags: str) -> str:
    number = "#,##0" + f".{'0' * digits}" * bool(digits)
    before, after = ('"("', '")"') if "small_sample" in flags else ("", "")
    after += '"†"' * bool(cautions(flags))
    return ";".join(f"{before}{sign}{number}{after}" for sign in ("+" * signed, "-", ""))
