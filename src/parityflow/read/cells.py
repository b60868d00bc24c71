"""Deciding whether a column of a text file holds numbers, and which ones."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from parityflow.read import columns

_MISSING = re.compile(r"|\.[a-z]?|NA|NaN|#?N/A|#NULL!", re.IGNORECASE)
_WHOLE = re.compile(r"[+-]?[0-9]+")


def _notation(decimal: str, thousands: str) -> re.Pattern[str]:
    plain = rf"(?:[0-9]+(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][+-]?[0-9]+)?"
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{thousands}][0-9]{{3}})+(?:[{decimal}][0-9]*)?"
    return re.compile(rf"[+-]?(?:{plain}|{grouped})")


_POINT, _COMMA = _notation(".", ","), _notation(",", ".")


class AmbiguousNumber(Exception):
    """Raised for a cell such as 1,234, whose separator could mark decimals or thousands."""

    def __init__(self, cell: str) -> None:
        self.cell = cell


def is_number(cell: str) -> bool:
    return bool(_POINT.fullmatch(cell) or _COMMA.fullmatch(cell))


def column(
    distinct: Sequence[str], positions: NDArray[np.integer], delimiter: str
) -> columns.Column:
    """Convert a column to numbers if every cell is a number or missing, and otherwise to text."""
    cells = [cell.strip() for cell in distinct]
    missing = np.array([bool(_MISSING.fullmatch(cell)) for cell in cells])
    filled = ["0" if absent else cell for cell, absent in zip(cells, missing, strict=True)]
    if all(map(_WHOLE.fullmatch, filled)):
        if max(map(len, filled)) > 18:  # an identifier, whose digits a number would lose
            return columns.texts(cells, positions)
        return columns.integers(np.array(filled, np.int64)[positions], missing[positions])
    if not all(map(is_number, filled)):
        return columns.texts(cells, positions)
    decimal, thousands = (",", ".") if _has_decimal_commas(filled, delimiter) else (".", ",")
    to_python = str.maketrans(decimal, ".", thousands)
    values = np.array([float(cell.translate(to_python)) for cell in filled])
    return columns.numbers(np.where(missing, np.nan, values)[positions])


def _has_decimal_commas(cells: Sequence[str], delimiter: str) -> bool:
    """Whether commas are decimal marks: they are in 0,5 and not in 1,234,567. 1,234 is unclear."""
    point, comma = all(map(_POINT.fullmatch, cells)), all(map(_COMMA.fullmatch, cells))
    if point != comma:
        return comma
    if not point:
        raise AmbiguousNumber(next(cell for cell in cells if not _POINT.fullmatch(cell)))
    # Where commas separate the cells, a point is always decimal.
    if delimiter == "," and not any("," in cell for cell in cells):
        return False
    if marked := next((cell for cell in cells if "," in cell or "." in cell), None):
        raise AmbiguousNumber(marked)
    return False
