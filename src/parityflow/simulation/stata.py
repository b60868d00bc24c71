"""The sections of a Stata 114 file, the format of DHS's own.

pandas writes a file from one table in memory; these sections let the rows be written in blocks.
"""

import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

BYTE, INT, LONG = np.dtype("i1"), np.dtype("<i2"), np.dtype("<i4")
# Stata codes missing values just above each type's largest valid value.
MISSING: dict[np.dtype, int] = {BYTE: 101, INT: 32_741, LONG: 2_147_483_621}
_TYPE_CODES: dict[np.dtype, int] = {BYTE: 251, INT: 252, LONG: 253}
_TIMESTAMP = "01 Jan 2000 00:00"  # fixed, so that the bytes can be reproduced


@dataclass(frozen=True)
class Variable:
    """One column of the file."""

    name: str
    dtype: np.dtype
    label: str
    value_labels: Mapping[int, str] = field(default_factory=dict)


def smallest_type(column: pd.Series) -> np.dtype:
    """The smallest Stata type for a column of ASCII text or of non-negative whole numbers."""
    if not pd.api.types.is_numeric_dtype(column):
        return np.dtype(f"S{max(map(len, column))}")
    largest = np.fmax.reduce(column.to_numpy(), initial=0)
    return next(dtype for dtype, missing in MISSING.items() if largest < missing)


def row_type(variables: Sequence[Variable]) -> np.dtype:
    return np.dtype([(variable.name, variable.dtype) for variable in variables])


def stored(values: np.ndarray, dtype: np.dtype) -> np.ndarray:
    """The values with Stata's code in place of NaN."""
    if values.dtype.kind != "f":
        return values
    return np.where(np.isnan(values), MISSING[dtype], values.astype(float))


def header(variables: Sequence[Variable], rows: int, label: str) -> bytes:
    """Everything before the first row."""
    formats = [f"%{v.dtype.itemsize}s" if v.dtype.kind == "S" else "%12.0g" for v in variables]
    return b"".join(
        [
            struct.pack("<4Bhi", 114, 2, 1, 0, len(variables), rows),
            _text(label, 81),
            _text(_TIMESTAMP, 18),
            bytes(_TYPE_CODES.get(v.dtype, v.dtype.itemsize) for v in variables),
            *(_text(v.name, 33) for v in variables),
            bytes(2 * (len(variables) + 1)),  # no sort order
            *(_text(each, 49) for each in formats),
            *(_text(v.name.upper() if v.value_labels else "", 33) for v in variables),
            *(_text(v.label, 81) for v in variables),
            bytes(5),  # no notes
        ]
    )


def value_labels(variables: Sequence[Variable]) -> bytes:
    """Everything after the last row."""
    return b"".join(_label_table(variable) for variable in variables if variable.value_labels)


def _label_table(variable: Variable) -> bytes:
    codes = sorted(variable.value_labels)
    texts = [variable.value_labels[code].encode("ascii") + b"\0" for code in codes]
    *starts, length = np.cumsum([0, *map(len, texts)])
    table = np.array([len(codes), length, *starts, *codes], LONG).tobytes() + b"".join(texts)
    return struct.pack("<i", len(table)) + _text(variable.name.upper(), 33) + bytes(3) + table


def _text(text: str, width: int) -> bytes:
    return text.encode("ascii")[: width - 1].ljust(width, b"\0")
