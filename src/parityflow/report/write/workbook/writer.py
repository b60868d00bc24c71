"""Writes sheets of tables. Text goes through `write_string`, so no label becomes a formula."""

import io
from collections.abc import Sequence
from datetime import datetime
from functools import cache
from itertools import accumulate, groupby
from textwrap import wrap

import xlsxwriter
from xlsxwriter.format import Format
from xlsxwriter.utility import quote_sheetname
from xlsxwriter.worksheet import Worksheet

from parityflow.report.tables.table import Sheet, Table
from parityflow.report.write.workbook.blocks import Block, Entry, as_block

Trait = str | int | bool  # the value of one property of a cell's format

_FIXED_DATE = datetime(2000, 1, 1)  # so that reruns give the same bytes
EXCEL_ROWS = 1_048_576  # the most that a sheet can hold, with its heading
_ROOM_FOR_NOTES = 100
_MOST_WITHOUT_INDEX = 6  # tables on one sheet
_NUMBER_WIDTH, _WIDEST, _PORTRAIT = 10, 60, 120  # in letters
_LINE = 13.5  # points
_LINK = "#0067a1"
_FULL = "The sheet is full. The CSV files hold every table."


@cache
def _lines(text: str, width: int) -> int:
    return max(len(wrap(text, width)), 1)


def _widths(blocks: Sequence[Block]) -> list[int]:
    """Each column is wide enough for its text, and for the longest word of its headings."""
    widths = [_NUMBER_WIDTH] * max(len(block.header) for block in blocks)
    for block in blocks:
        texts = {(i, word) for i, name in enumerate(block.header) for word in name.split()}
        starts = accumulate((width for _, width in block.spans), initial=0)
        for start, (text, width) in zip(starts, block.spans, strict=False):
            texts.update((start, word) for word in text.split() if width == 1)
        for row in (row for row in block.rows if len(row) > 1):
            texts.update((i, entry) for i, entry in enumerate(row) if isinstance(entry, str))
        for column, text in texts:
            widths[column] = min(max(widths[column], len(text) + 2), _WIDEST)
    return widths


def _index(tables: Sequence[Table]) -> dict[int, str]:
    """The text of a link to each table, by its position. A group's tables share one link."""
    links = {}
    for position, table in enumerate(tables if len(tables) > _MOST_WITHOUT_INDEX else ()):
        if not (table.group and table.whose):
            links[position] = table.full_title
        elif not position or table.whose != tables[position - 1].whose:
            links[position] = table.whose
    return links


def write_workbook(
    title: str, sheets: Sequence[Sheet], remarks: Sequence[str], *, as_data: bool = False
) -> bytes:
    """A workbook with a sheet of contents, and then each sheet that has a table to show.

    `as_data` is for long tables that are filtered and not printed: remarks and notes go above what
    they describe, and a sheet of one table gets filter buttons.
    """
    filled = [
        sheet._replace(tables=tables)
        for sheet in sheets
        if (tables := [*filter(None, sheet.tables)])
    ]
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"title": title, "created": _FIXED_DATE})
        writer = _Writer(book, as_data)
        writer.contents(title, filled, remarks)
        for sheet in filled:
            writer.sheet(sheet)
    return buffer.getvalue()


class _Writer:
    def __init__(self, book: xlsxwriter.Workbook, as_data: bool) -> None:
        self._book, self._as_data = book, as_data
        self._style = cache(self._new_style)
        self._number_style = cache(self._new_number_style)

    def _new_style(self, **traits: Trait) -> Format:
        return self._book.add_format(
            {"font_name": "Arial", "font_size": 10, "valign": "top"} | traits
        )

    def _new_number_style(self, form: str, bold: bool, rule: bool) -> Format:
        return self._style(num_format=form or "@_)", align="right", bold=bold, bottom=int(rule))

    def _new_sheet(self, name: str, widths: Sequence[int]) -> Worksheet:
        sheet = self._book.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        if sum(widths) > _PORTRAIT:
            sheet.set_landscape()
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        return sheet

    def _paragraphs(
        self,
        sheet: Worksheet,
        top: int,
        widths: Sequence[int],
        texts: Sequence[str],
        size: int,
        bold: bool = False,
    ) -> int:
        """Writes texts that wrap over the sheet's whole width, and returns the row after them."""
        style = self._style(text_wrap=True, font_size=size, bold=bold)
        for row, text in enumerate(texts, start=top):
            sheet.merge_range(row, 0, row, len(widths) - 1, "", style)
            sheet.write_string(row, 0, text, style)
            # Not every spreadsheet program makes room for wrapped text by itself.
            sheet.set_row(row, 2 + _LINE * size / 10 * _lines(text, sum(widths) * 10 // size))
        return top + len(texts)

    def _link(self, sheet: Worksheet, row: int, text: str, to_sheet: str, to_row: int = 0) -> None:
        style = self._style(font_color=_LINK, underline=1)
        sheet.write_url(row, 0, f"internal:{quote_sheetname(to_sheet)}!A{to_row + 1}", style, text)

    def contents(self, title: str, sheets: Sequence[Sheet], remarks: Sequence[str]) -> None:
        widths = [32, 90]
        page = self._new_sheet("Contents", widths)
        page.write_string(0, 0, title, self._style(bold=True, font_size=14))
        row = self._paragraphs(page, 2, widths, remarks, 9) + 1 if self._as_data else 2
        for section, members in groupby(sheets, key=lambda sheet: sheet.section):
            page.write_row(row, 0, [section, ""], self._style(bold=True, bottom=1))
            for sheet in members:
                row += 1
                self._link(page, row, sheet.name, sheet.name)
                page.write_string(row, 1, sheet.description, self._style())
            row += 2
        if not self._as_data:
            self._paragraphs(page, row, widths, remarks, 9)

    def sheet(self, given: Sheet) -> None:
        """Writes the tables one under another, after an index if there are many."""
        blocks = [as_block(table) for table in given.tables]
        widths = _widths(blocks)
        sheet = self._new_sheet(given.name, widths)
        index = _index(given.tables)
        row = len(index) + 2 if index else 0
        if index:
            sheet.write_string(0, 0, "On this sheet", self._style(bold=True))
        for position, block in enumerate(blocks):
            if row + len(block.rows) + _ROOM_FOR_NOTES > EXCEL_ROWS:
                sheet.write_string(row, 0, _FULL)
                break
            if position in index:
                self._link(sheet, 1 + [*index].index(position), index[position], given.name, row)
            row = self._block(sheet, row, block, widths, is_alone=len(blocks) == 1) + 2

    def _block(
        self, sheet: Worksheet, top: int, block: Block, widths: list[int], is_alone: bool
    ) -> int:
        """Returns the row after it."""
        above, below = (block.notes, []) if self._as_data else ([], block.notes)
        row = self._paragraphs(sheet, top, widths, [block.title], 11, bold=True)
        head = self._paragraphs(sheet, row, widths, above, 9)
        body = self._head(sheet, head, block, widths)
        end = self._body(sheet, body, block)
        if is_alone:
            sheet.freeze_panes(body, 0)
            sheet.repeat_rows(head, body - 1)
            if self._as_data:
                sheet.autofilter(body - 1, 0, end - 1, len(block.header) - 1)
        return self._paragraphs(sheet, end, widths, below, 8)

    def _head(self, sheet: Worksheet, row: int, block: Block, widths: list[int]) -> int:
        """Returns the row after it."""
        start, tallest = 0, 1
        for text, width in block.spans:
            style = self._style(
                bold=True, top=1, bottom=int(bool(text)), align="center", text_wrap=True
            )
            if width > 1:
                sheet.merge_range(row, start, row, start + width - 1, "", style)
            sheet.write_string(row, start, text, style)
            tallest = max(tallest, _lines(text, sum(widths[start : start + width])))
            start += width
        if block.spans:
            sheet.set_row(row, 2 + _LINE * tallest)
            row += 1
        example = next(each for each in block.rows if len(each) > 1)
        for column, name in enumerate(block.header):
            side = "left" if example[column] and isinstance(example[column], str) else "right"
            style = self._style(
                bold=True,
                top=0 if block.spans else 1,
                bottom=1,
                text_wrap=True,
                align=side,
                indent=int(side == "right"),
                valign="bottom",
            )
            sheet.write_string(row, column, name, style)
        if (lines := max(map(_lines, block.header, (width - 1 for width in widths)))) > 1:
            sheet.set_row(row, 2 + _LINE * lines)
        return row + 1

    def _body(self, sheet: Worksheet, top: int, block: Block) -> int:
        """Returns the row after it."""
        has_headings = any(len(entries) == 1 for entries in block.rows)
        for index, entries in enumerate(block.rows):
            if len(entries) == 1:
                self._heading(sheet, top + index, entries[0])
            else:
                bold, rule = index in block.totals, index == len(block.rows) - 1
                self._row(sheet, top + index, entries, bold, rule, indent=has_headings and not bold)
        return top + len(block.rows)

    def _heading(self, sheet: Worksheet, row: int, text: Entry) -> None:
        sheet.write_string(row, 0, text, self._style(bold=True, valign="vcenter"))
        sheet.set_row(row, 1.4 * _LINE)

    def _row(
        self, sheet: Worksheet, row: int, entries: list[Entry], bold: bool, rule: bool, indent: bool
    ) -> None:
        for column, entry in enumerate(entries):
            if not isinstance(entry, str):
                value, form = entry
                write = sheet.write_number if form else sheet.write_string
                write(row, column, value, self._number_style(form, bold, rule))
            elif entry:
                long = len(entry) > _WIDEST
                style = self._style(
                    align="left",
                    bold=bold,
                    bottom=int(rule),
                    text_wrap=long,
                    indent=int(indent and not column),
                )
                sheet.write_string(row, column, entry, style)
                if long:
                    longest = max((each for each in entries if isinstance(each, str)), key=len)
                    sheet.set_row(row, _LINE * _lines(longest, _WIDEST))
            elif rule:
                sheet.write_blank(row, column, None, self._style(bottom=1))
