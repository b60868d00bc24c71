"""Blocks onto sheets. Text goes through `write_string`, so no label becomes a formula or a link."""

from collections.abc import Mapping, Sequence
from functools import cache
from textwrap import wrap
from typing import Any

from parityflow.report.write.workbook.blocks import Block, Entry

_EXCEL_ROWS = 1_048_576
_NUMBER_WIDTH, _WIDEST, _PORTRAIT = 10, 60, 120  # in letters
_LINE = 13.5  # points
_LINK = "#0067a1"
_FULL = "The sheet is full. The CSV files hold every table."


@cache
def _lines(text: str, width: int) -> int:
    return max(len(wrap(text, width)), 1)


def _widths(blocks: Sequence[Block]) -> list[int]:
    widths = [_NUMBER_WIDTH] * max(len(block.header) for block in blocks)
    for block in blocks:
        texts = {(i, word) for i, name in enumerate(block.header) for word in name.split()}
        for row in (row for row in block.rows if len(row) > 1):
            texts.update((i, entry) for i, entry in enumerate(row) if isinstance(entry, str))
        for column, text in texts:
            widths[column] = min(max(widths[column], len(text) + 2), _WIDEST)
    return widths


class Writer:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._style = cache(self._new_style)
        self._number_style = cache(self._new_number_style)

    def _new_style(self, **traits: Any) -> Any:
        return self._book.add_format(
            {"font_name": "Arial", "font_size": 10, "valign": "top"} | traits
        )

    def _new_number_style(self, form: str, bold: bool, rule: bool) -> Any:
        return self._style(num_format=form or "@_)", align="right", bold=bold, bottom=int(rule))

    def _sheet(self, name: str, widths: Sequence[int]) -> Any:
        sheet = self._book.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        return sheet

    def _across(
        self, sheet: Any, row: int, widths: Sequence[int], text: str, **traits: Any
    ) -> None:
        """Text that wraps over a table's whole width."""
        style, size = self._style(text_wrap=True, **traits), traits.get("font_size", 10)
        sheet.merge_range(row, 0, row, len(widths) - 1, "", style)
        sheet.write_string(row, 0, text, style)
        # Not every spreadsheet program makes room for wrapped text by itself.
        sheet.set_row(row, 2 + _LINE * size / 10 * _lines(text, sum(widths) * 10 // size))

    def contents(
        self, numbered: Mapping[str, Block], papers: Mapping[str, str], remarks: Sequence[str]
    ) -> None:
        widths = [24, 90]
        sheet = self._sheet("Contents", widths)
        title = "Parity progression and total fertility"
        sheet.write_string(0, 0, title, self._style(bold=True, font_size=14))
        titles = {name: block.title.removeprefix(f"{name}. ") for name, block in numbered.items()}
        row = self._links(sheet, 2, "Tables for a paper", titles) + 1
        if papers:
            row = self._links(sheet, row, "The papers’ tables", papers) + 1
        for text in remarks:
            self._across(sheet, row, widths, text, font_size=9)
            row += 1

    def _links(self, sheet: Any, top: int, heading: str, titles: Mapping[str, str]) -> int:
        sheet.write_row(top, 0, [heading, ""], self._style(bold=True, bottom=1))
        link = self._style(font_color=_LINK, underline=1)
        for row, (name, title) in enumerate(titles.items(), start=top + 1):
            sheet.write_url(row, 0, f"internal:'{name}'!A1", link, name)
            sheet.write_string(row, 1, title, self._style())
        return top + len(titles) + 1

    def paper_sheet(self, name: str, block: Block) -> None:
        widths = _widths([block])
        sheet = self._sheet(name, widths)
        sheet.set_tab_color(_LINK)
        if sum(widths) > _PORTRAIT:
            sheet.set_landscape()
        self._across(sheet, 0, widths, block.title, bold=True, font_size=11)
        first_row = self._head(sheet, 1, block, widths)
        sheet.freeze_panes(first_row, 0)
        sheet.repeat_rows(1, first_row - 1)
        end = self._body(sheet, first_row, block, widths)
        for row, note in enumerate(block.notes, start=end):
            self._across(sheet, row, widths, note, font_size=8)

    def stacked_sheet(self, name: str, blocks: Sequence[Block]) -> None:
        widths = _widths(blocks)
        sheet, row = self._sheet(name, widths), 0
        sheet.set_landscape()
        for block in blocks:
            if row + len(block.rows) + 100 > _EXCEL_ROWS:
                sheet.write_string(row, 0, _FULL)
                break
            sheet.write_string(row, 0, block.title, self._style(bold=True))
            row = self._body(sheet, self._head(sheet, row + 1, block, widths), block, widths)
            for note in block.notes:
                self._across(sheet, row, widths, note, font_size=8)
                row += 1
            row += 1

    def _head(self, sheet: Any, row: int, block: Block, widths: list[int]) -> int:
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

    def _body(self, sheet: Any, top: int, block: Block, widths: list[int]) -> int:
        """Returns the row after it."""
        has_headings = any(len(entries) == 1 for entries in block.rows)
        for index, entries in enumerate(block.rows):
            if len(entries) == 1:
                self._heading(
                    sheet, top + index, entries[0], len(widths) if index in block.totals else 0
                )
            else:
                bold, rule = index in block.totals, index == len(block.rows) - 1
                self._row(sheet, top + index, entries, bold, rule, indent=has_headings and not bold)
        return top + len(block.rows)

    def _heading(self, sheet: Any, row: int, text: Entry, shaded_columns: int) -> None:
        """A grouping's heading is plain, and a survey's is shaded."""
        shade = {"bg_color": "#e8edf2"} if shaded_columns else {}
        style = self._style(bold=True, valign="vcenter", **shade)
        sheet.write_row(row, 0, [None] * shaded_columns, style)
        sheet.write_string(row, 0, text, style)
        sheet.set_row(row, 1.4 * _LINE)

    def _row(
        self, sheet: Any, row: int, entries: list[Entry], bold: bool, rule: bool, indent: bool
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
