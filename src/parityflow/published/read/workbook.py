"""The sheets of an .xlsx workbook as rows of text cells."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from parityflow.errors import ParityflowError, suggest
from parityflow.published.read.grid import (
    MAX_COLUMNS,
    MAX_ROWS,
    TOO_BIG,
    Date,
    Grid,
    Row,
    Typed,
    Uncomputed,
    clean,
    make_grid,
    text_grids,
)

MAX_UNPACKED_MEGABYTES = 200


def read_sheets(data: bytes, name: str, sheet: str | None) -> dict[str, list[Row]]:
    """Every sheet, or just the one named."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_MEGABYTES * 1e6:
                raise ParityflowError(
                    f"{name} unpacks to over {MAX_UNPACKED_MEGABYTES} MB, a workbook's limit. "
                    + TOO_BIG
                )
            never_calculated = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
        with warnings.catch_warnings(action="ignore"):  # openpyxl's, about styles
            sheets = _load(data, name, sheet, values=False)
            if any(_formulas(rows) for rows in sheets.values()):
                for title, rows in _load(data, name, sheet, values=True).items():
                    _fill_in(sheets[title], rows, never_calculated)
    except ParityflowError:
        raise
    except Exception as error:  # A damaged workbook fails in zip, XML or openpyxl, in many ways.
        raise ParityflowError(
            f"{name} is damaged, or is not an .xlsx workbook. Open it in Excel and save it again "
            "as .xlsx or CSV."
        ) from error
    return sheets


def sheet_grids(rows: list[Row], name: str) -> Iterator[Grid]:
    yield make_grid(rows)
    # Excel puts whole lines into column A when it does not know a text file's delimiter.
    if not any(any(row.cells[1:]) for row in rows):
        yield from text_grids("\n".join(row.text for row in rows), name)


def _load(data: bytes, name: str, sheet: str | None, values: bool) -> dict[str, list[Row]]:
    import openpyxl

    with closing(openpyxl.load_workbook(io.BytesIO(data), True, data_only=values)) as book:
        titles = [page.title for page in book.worksheets]
        wanted = [title for title in titles if sheet is None or _same(title, sheet)]
        if not wanted:
            raise ParityflowError(
                f"{name} has no sheet '{sheet}'. Set `sheet` to one of: {', '.join(titles)}. "
                + suggest(sheet or "", titles)
            )
        return {title: list(_rows(book[title], name)) for title in wanted}


def _same(title: str, sheet: str) -> bool:
    return title.strip().casefold() == sheet.strip().casefold()


def _rows(page: Any, name: str) -> Iterator[Row]:
    page.reset_dimensions()  # Some programs record too small a range, which would cut the table.
    for number, cells in enumerate(page.iter_rows(), 1):
        if number > MAX_ROWS or any(cell.value is not None for cell in cells[MAX_COLUMNS:]):
            raise ParityflowError(
                f"{name}, sheet '{page.title}' has over {MAX_ROWS:,} rows or {MAX_COLUMNS} "
                f"columns, a table's limits. {TOO_BIG}"
            )
        yield Row(number, [_text(cell) for cell in cells[:MAX_COLUMNS]])


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "f":
        return Uncomputed(value if isinstance(value, str) else "=")
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Date(str(value).removesuffix(" 00:00:00"))
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Typed(repr(value).removesuffix(".0"))
    return clean(str(value))


def _formulas(rows: list[Row]) -> list[tuple[int, int]]:
    return [
        (i, j)
        for i, row in enumerate(rows)
        for j, cell in enumerate(row.cells)
        if isinstance(cell, Uncomputed)
    ]


def _fill_in(rows: list[Row], saved: list[Row], never_calculated: bool) -> None:
    values = {(i, j): saved[i].cells[j] for i, j in _formulas(rows)}
    if never_calculated and set(values.values()) <= {"", "0"}:
        return  # Libraries that cannot calculate store 0 for every formula.
    for (i, j), value in values.items():
        rows[i].cells[j] = value or rows[i].cells[j]
