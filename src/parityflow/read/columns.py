"""The three types of an extract's columns: nullable integers, floats and text."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from pandas.api.extensions import ExtensionArray

Column: TypeAlias = ExtensionArray | NDArray[np.float64]

TEXT = "string[pyarrow]"
_EXACT = 2**53  # beyond this a float no longer tells whole numbers apart


def integers(values: NDArray[np.integer], missing: NDArray[np.bool_]) -> Column:
    """Make a column of whole numbers, in the narrowest integer type that holds them."""
    values = values * ~missing
    low, high = int(values.min(initial=0)), int(values.max(initial=0))
    for dtype in (np.int8, np.int16, np.int32, np.int64):
        if np.iinfo(dtype).min <= low and high <= np.iinfo(dtype).max:
            return pd.arrays.IntegerArray(values.astype(dtype, copy=False), missing)
    return np.where(missing, np.nan, values)


def numbers(values: NDArray[np.float64]) -> Column:
    """Make a column from floats, where NaN is missing. It has integers if all of them are whole."""
    missing = np.isnan(values)
    filled = np.where(missing, 0, values)
    if (np.abs(filled) <= _EXACT).all() and (filled == np.trunc(filled)).all():
        return integers(filled.astype(np.int64), missing)
    return np.where(missing, np.nan, values)


def texts(distinct: Sequence[str], positions: NDArray[np.integer]) -> Column:
    """Make a text column from its distinct values and each row's index in them (-1 if missing)."""
    trimmed = pd.array([text.strip() or None for text in distinct], dtype=TEXT)
    return trimmed.take(positions, allow_fill=True)


def plain_texts(values: pa.Array) -> Column:
    """Make a text column from an array that has one value for each row."""
    trimmed = pc.utf8_trim_whitespace(values)
    return pd.array(pc.if_else(pc.equal(trimmed, ""), None, trimmed), dtype=TEXT)


def frame(columns: Mapping[str, Column], rows: int) -> pd.DataFrame:
    return pd.DataFrame(columns, index=pd.RangeIndex(rows), copy=False)
