"""Rows of text cells, and the ways of cutting a text file into them."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from parityflow.errors import ParityflowError
from parityflow.read.text import find_delimiter

MAX_MEGABYTES = 60
MAX_ROWS = 500_000
MAX_COLUMNS = 500
HEADER_WITHIN = 50  # rows that are not blank
ALIGNED = " "  # the delimiter of columns lined up with spaces
TOO_BIG = (
    "Keep only the table that you need. If these are survey records with their own variable "
    "names, give the survey a `columns:` mapping in the config."
)

_PLAIN = str.maketrans(
    dict.fromkeys("‐‑‒–—―−", "-") | dict.fromkeys("\u200b\u200e\u200f\u00ad\ufeff\x1a")
)


class Typed(str):
    """A cell that a workbook stores as a number, so that its decimal mark is not in doubt."""


class Date(str):
    """A workbook's date."""


class Uncomputed(str):
    """A workbook's formula, saved without its value."""


class Row(NamedTuple):
    number: int
    cells: list[str]

    @property
    def text(self) -> str:
        return " ".join(filter(None, self.cells))


@dataclass(frozen=True)
class Grid:
    """A file split at one delimiter. `rest` is read only if a header is found in `top`."""

    top: list[Row]
    rest: Iterator[Row]
    delimiter: str = ""  # empty for a workbook's own cells


def clean(text: str) -> str:
    """Normalise spaces and dashes. Superscripts are kept, so that 227¹ is not read as 2271."""
    if not (text.isascii() and text.isprintable()):
        text = text.translate(_PLAIN)
    return " ".join(text.split())


def make_grid(rows: Iterable[Row], delimiter: str = "") -> Grid:
    filled = (row for row in rows if any(row.cells))
    return Grid(list(islice(filled, HEADER_WITHIN)), filled, delimiter)


def text_grids(text: str, name: str) -> Iterator[Grid]:
    """Split the text at each possible delimiter in turn, starting with the most likely.

    The caller chooses among the resulting grids by looking for a header in each.
    """
    lines = list(islice(io.StringIO(text, newline=None), MAX_ROWS + 1))
    if len(lines) > MAX_ROWS:
        raise ParityflowError(f"{name} has over {MAX_ROWS:,} rows, a table's limit. {TOO_BIG}")
    likeliest = find_delimiter([line.rstrip("\n") for line in lines[:HEADER_WITHIN]])
    for delimiter in dict.fromkeys([likeliest or ",", ",", ";", "\t", "|"]):
        if delimiter != ALIGNED:
            yield make_grid(_delimited(lines, delimiter, name), delimiter)
    for gap in (r"\s{2,}|\t", r"\s+"):
        yield make_grid(_aligned(lines, re.compile(gap)), ALIGNED)


def _delimited(lines: list[str], delimiter: str, name: str) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            # A stray quotation mark swallows the rows below it into one cell.
            if reader.line_num > number and any(
                re.search(rf"\n.*\d\s*{re.escape(delimiter)}\s*\d", cell) for cell in cells
            ):
                raise csv.Error
            yield Row(number, [clean(cell) for cell in cells])
            number = reader.line_num + 1
    except csv.Error:
        raise ParityflowError(
            f"{name}, row {number}: a quotation mark is not closed, or a cell is far too long. "
            "Correct that row."
        ) from None


def _aligned(lines: list[str], gap: re.Pattern[str]) -> Iterator[Row]:
    for number, line in enumerate(lines, 1):
        yield Row(number, [clean(cell.strip('"')) for cell in gap.split(line.strip())])
