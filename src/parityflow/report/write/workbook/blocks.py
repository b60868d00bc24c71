"""Tables as a spreadsheet shows them: text, numbers with their formats, and footnotes."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from math import isnan
from typing import NamedTuple

from parityflow.report.results.cell import Cell
from parityflow.report.tables.footnotes import Footnotes
from parityflow.report.tables.table import CsvOnly, Row, Table, TotalLabel
from parityflow.report.wording import words

# Text, or a number with its format. A mark such as * has no format.
Entry = str | tuple[float | str, str]
_RAISED = str.maketrans("abcdefghijklmnoprstuvwxyz", "ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ")
_ERROR_HEADINGS = {"se": "SE", "lower": "95% CI, lower", "upper": "95% CI, upper"}
_ABBREVIATIONS = {"se": "SE: standard error.", "lower": "CI: confidence interval."}


class Block(NamedTuple):
    title: str
    spans: Sequence[tuple[str, int]]
    header: list[str]
    rows: list[list[Entry]]  # a row of one entry is a heading
    totals: list[int]  # the rows to set in bold
    notes: list[str]


def as_block(table: Table) -> Block:
    """Standard errors and confidence intervals get columns of their own."""
    table = replace(table, rows=[row for row in table.rows if not isinstance(row[0], CsvOnly)])
    errors = [table.errors_of(column) for column in range(len(table.header))]
    header = []
    for name, fields in zip(table.header, errors, strict=True):
        header += [name, *(_ERROR_HEADINGS[field] for field in fields)]
    spans, start = [], 0
    for text, width in table.spans:
        spans.append((text, width + sum(map(len, errors[start : start + width]))))
        start += width
    footnotes = Footnotes(table)
    rows = [_entries(row, errors, footnotes) for row in table.rows]
    totals = [i for i, row in enumerate(table.rows) if isinstance(row[0], TotalLabel)]
    abbreviations = words.sentences(
        *(
            text
            for field, text in _ABBREVIATIONS.items()
            if any(field in fields for fields in errors)
        )
    )
    notes = [note for note in (table.note, abbreviations, *footnotes.lines) if note]
    return Block(table.full_title, spans, header, rows, totals, notes)


def _entries(row: Row, errors: list[tuple[str, ...]], footnotes: Footnotes) -> list[Entry]:
    entries: list[Entry] = []
    for cell, fields in zip(row, errors, strict=False):
        if isinstance(cell, str):
            entries.append("" if isinstance(cell, CsvOnly) else str(cell))
        else:
            entries.append(_estimate(cell, footnotes))
        for field in fields if len(row) > 1 else ():
            if (
                isinstance(cell, Cell)
                and cell.is_measured
                and not isnan(error := getattr(cell, field))
            ):
                entries.append((error, _format(cell.digits, ("", "-"), False, "")))
            else:
                entries.append("")
    return entries


def _estimate(cell: Cell, footnotes: Footnotes) -> Entry:
    if cell.hidden:
        return "*", ""
    marks = footnotes.marks(cell).translate(_RAISED) if cell.flags else ""
    if cell.shown:
        signs = ("+" if cell.signed else "", "-") if round(cell.value, cell.digits) else ("", "")
        return cell.value, _format(cell.digits, signs, cell.is_small, marks)
    return "" if cell.is_blank else (f"–{marks}", "")


@cache
def _format(digits: int, signs: tuple[str, str], bracketed: bool, marks: str) -> str:
    number = f"#,##0.{'0' * digits}" if digits else "#,##0"
    # Without brackets, _) leaves the room of one, so that the digits line up.
    before, after = ('"("', '")"') if bracketed else ("", "" if marks else "_)")
    if marks:
        after += f'"{marks}"'
    return ";".join(f"{before}{sign}{number}{after}" for sign in signs)
