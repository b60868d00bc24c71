"""Tables as a spreadsheet shows them: text, numbers with their formats, and footnotes.

A block holds nothing that is hidden, and is plain JSON. So the job that makes a survey's listings
can store them, and the workbook need not make them again.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from math import isnan
from typing import Any, NamedTuple

import pydantic_core

from parityflow.report.cell import Cell
from parityflow.report.listings.labels import survey_label
from parityflow.report.results.survey import Results
from parityflow.report.wording.cells import Footnotes, Row, Table, Total, Withheld

# Text, or a number with its format (a list, once read from JSON). A mark such as * has no format.
Entry = str | tuple[Any, str]
FEW_GROUPS = 30  # a survey with more keeps its lesser listings in the CSV files
_RAISED = str.maketrans("abcdefghijklmnoprstuvwxyz", "ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ")
_ERROR_HEADINGS = {"se": "SE", "lower": "Lower limit", "upper": "Upper limit"}


class Block(NamedTuple):
    name: str
    whose: str  # the survey and group
    title: str
    spans: Sequence[tuple[str, int]]
    header: list[str]
    rows: list[list[Entry]]  # a row of one entry is a heading
    totals: list[int]  # the rows to set in bold
    notes: list[str]
    essential: bool = True  # kept even in a run of many surveys


def as_block(table: Table, title: str = "", whose: str = "", essential: bool = True) -> Block:
    """Standard errors and limits get columns of their own."""
    table = replace(table, rows=[row for row in table.rows if not isinstance(row[0], Withheld)])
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
    totals = [i for i, row in enumerate(table.rows) if isinstance(row[0], Total)]
    notes = [note for note in (table.note, *footnotes.lines) if note]
    return Block(
        table.name, whose, title or table.title, spans, header, rows, totals, notes, essential
    )


def _entries(row: Row, errors: list[tuple[str, ...]], footnotes: Footnotes) -> list[Entry]:
    entries: list[Entry] = []
    for cell, fields in zip(row, errors, strict=False):
        if isinstance(cell, str):
            entries.append("" if isinstance(cell, Withheld) else str(cell))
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
    marks = footnotes.marks(cell).translate(_RAISED)
    if cell.shown:
        signs = ("+" if cell.signed else "", "-") if round(cell.value, cell.digits) else ("", "")
        return cell.value, _format(cell.digits, signs, cell.is_small, marks)
    return (f"–{marks}", "") if cell.source else ""


@cache
def _format(digits: int, signs: tuple[str, str], bracketed: bool, marks: str) -> str:
    number = f"#,##0.{'0' * digits}" if digits else "#,##0"
    # Without brackets, _) leaves the room of one, so that the digits line up.
    before, after = ('"("', '")"') if bracketed else ("", "" if marks else "_)")
    if marks:
        after += f'"{marks}"'
    return ";".join(f"{before}{sign}{number}{after}" for sign in signs)


def listing_blocks(results: Results, tables: Iterable[Table]) -> Iterator[Block]:
    """Those of a survey's listings that go at the back of the workbook."""
    few_groups = len(results.groups) <= FEW_GROUPS
    for table in tables:
        group = table.group or results.main_group
        is_main = group == results.main_group
        if few_groups:
            wanted = not (table.minor and group.is_crossed)
        else:
            wanted = not (table.minor or group.is_crossed) or table.name == "headline"
        if table.group and results.is_too_small(group):
            continue
        if (is_main or wanted) and _has_something_to_show(table):
            whose = survey_label(results, table.group)
            yield as_block(table, whose=whose, essential=is_main and not table.minor)


def run_blocks(tables: Iterable[Table]) -> list[Block]:
    """For the listings that compare surveys."""
    return [as_block(table) for table in tables if _has_something_to_show(table)]


def _has_something_to_show(table: Table) -> bool:
    """A table of stars would still name its group."""
    cells = list(table.cells())
    return any(cell.shown for cell in cells) or not any(cell.hidden for cell in cells)


def as_json(blocks: Iterable[Block]) -> bytes:
    return pydantic_core.to_json(list(blocks))  # far faster with numbers than the json module


def from_json(text: bytes) -> list[Block]:
    return [Block(*fields) for fields in pydantic_core.from_json(text)]
