"""From a file to a PublishedTable: find the header, then let that kind's module read the rows."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from parityflow.errors import ParityflowError
from parityflow.published.read import births, moments, rates, recent, women
from parityflow.published.read.body import Body
from parityflow.published.read.grid import (
    MAX_COLUMNS,
    MAX_MEGABYTES,
    TOO_BIG,
    Grid,
    Row,
    text_grids,
)
from parityflow.published.read.headers import KINDS, Header, find_header
from parityflow.published.read.workbook import read_sheets, sheet_grids
from parityflow.read.table_or_records import LEGACY_EXCEL, ZIP, is_binary
from parityflow.read.text import decode

if TYPE_CHECKING:
    from pandas import DataFrame

# Each kind's module, and how many of its leading columns identify a row.
_READERS = {
    "period_rates": (rates, 4),
    "cohort_rates": (rates, 4),
    "births_by_order": (births, 2),
    "women_by_parity": (women, 4),
    "interval_moments": (moments, 2),
    "recent_intervals": (recent, 2),
}


@dataclass(frozen=True)
class PublishedTable:
    """A tidy, sorted table. `data.row` is the row in the user's file; `notes` are for the user."""

    kind: str
    data: "DataFrame"
    title: str
    notes: tuple[str, ...]


def read_table(
    path: Path, *, decimal: Literal[".", ","] | None = None, sheet: str | None = None
) -> PublishedTable:
    """Read any kind of table in docs/tables.md, or raise an error that names the faulty cell."""
    import pandas as pd

    body = _body(path, sheet)
    kind = body.kind
    if kind == "rates":
        kind = "period_rates" if "year" in body.columns else "cohort_rates"
    elif kind.endswith("_across"):
        kind = "women_by_parity"
    module, keys = _READERS[kind]
    data = pd.DataFrame(module.records(body, decimal), columns=module.COLUMNS)
    if data.empty:
        raise body.error(body.header, None, "only totals or unknowns follow. Add the other rows.")
    data = data.sort_values(list(module.COLUMNS[:keys]), ignore_index=True)
    if unused := body.unused():
        body.notes.append(f"Not used: {', '.join(map(body.column_name, unused))}.")
    return PublishedTable(kind, data, body.title, tuple(dict.fromkeys(body.notes)))


def _body(path: Path, sheet: str | None) -> Body:
    data = _bytes(path)
    if not data.startswith(ZIP):
        try:
            text = decode(data)
        except ParityflowError as error:
            raise ParityflowError(f"{path.name}: {error}") from error
        if is_binary(text):
            raise ParityflowError(f"{path.name} is not text. Save the table as CSV or .xlsx.")
        sources = {"": text_grids(text, path.name)}
    else:
        sheets = read_sheets(data, path.name, sheet)
        sources = {title: sheet_grids(rows, path.name) for title, rows in sheets.items()}

    seen: list[Row] = []
    found = {title: hit for title, grids in sources.items() if (hit := _first_known(grids, seen))}
    if not found:
        raise _unrecognised(path.name, seen)
    if len(found) > 1:
        raise ParityflowError(
            f"{path.name} has tables on several sheets. Set `sheet` to one of: {', '.join(found)}."
        )
    [(title, (grid, header))] = found.items()
    name = f"{path.name}, sheet '{title}'" if title else path.name
    if header.kind == "download":
        names = ", ".join(f"'{each[:30]}'" for each in header.names if len(each.split()) == 1)
        raise ParityflowError(
            f"{name} is a statistical office's download, such as Eurostat's, with one figure to a "
            f"row in OBS_VALUE; row {grid.top[header.position].number} has {names[:300]}. Keep the "
            f"rows that you need, and name the columns as in one of these tables: {KINDS}."
        )
    if header.refusal:
        raise ParityflowError(
            f"{name} holds the Human Fertility Database's {header.refusal}. Use its rates by age "
            "and birth order: asfrRRbo for years, or asfrVHbo for cohorts."
        )
    body = Body(name, grid, header)
    if len(sources) > 1:
        body.notes.insert(0, f"Sheet '{title}' was read; no other sheet has a known table.")
    return body


def _bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_MEGABYTES * 1e6:
            raise ParityflowError(
                f"{path.name} is over {MAX_MEGABYTES} MB, a table's limit. {TOO_BIG}"
            )
        data = path.read_bytes()
    except OSError as error:
        raise ParityflowError(
            f"Cannot read {path}: {error.strerror}. Check the path, and close the file if it is "
            "open in Excel."
        ) from error
    if data.startswith(LEGACY_EXCEL):
        raise ParityflowError(
            f"{path.name} is an Excel 97-2003 workbook (.xls), or has a password. Open it in "
            "Excel and save it as .xlsx, with no password, or as CSV."
        )
    return data


def _first_known(grids: Iterable[Grid], seen: list[Row]) -> tuple[Grid, Header] | None:
    for grid in grids:
        seen += grid.top
        if all(len(row.cells) <= MAX_COLUMNS for row in grid.top) and (
            header := find_header(grid.top)
        ):
            return grid, header
    return None


def _unrecognised(name: str, rows: list[Row]) -> ParityflowError:
    if not rows:
        return ParityflowError(f"{name} is empty. Check that it is the right file.")
    # The likeliest header is the first row of several names and no more figures than names.
    header = next((row for row in rows if _could_be_header(row)), rows[0])
    names = ", ".join(f"'{cell[:30]}'" for cell in [*filter(None, header.cells)][:12])
    return ParityflowError(
        f"{name}: no known header was found; row {header.number} has {names}. Name the columns "
        f"as in one of these tables: {KINDS}. If the file is a survey extract with its own "
        "variable names, give the survey a `columns:` mapping in the config, and `births` if the "
        "births are in a second table."
    )


def _could_be_header(row: Row) -> bool:
    cells = [cell for cell in row.cells if cell]
    return len(cells) > 1 and all(len(cell.split()) < 5 for cell in cells)
