"""CSV files at full precision, whose text no spreadsheet will take for a formula."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from parityflow.arrays import Array

# A leading apostrophe marks text. Text that begins with one gets a second, to read back whole.
_FORMULA = r"^([=+\-@\t\r'])"
_TEXT_COLUMNS = (
    *("survey", "by", "group", "case", "reference", "reference_case", "flag", "warning"),
    *("level", "covariate", "label", "name", "region", "caseid"),
)
_FEW = 0.1  # values for each row
_ROWS_AT_ONCE = 8192


class _Column(NamedTuple):
    """Audit tables repeat themselves, so a value is spelt once and its rows point to it."""

    spellings: pa.Array  # null for an empty field
    codes: Array
    is_text: bool = False


def write_csv(table: pd.DataFrame, path: Path) -> None:
    names = _of_any_type(pa.array([str(name) for name in table.columns], pa.string()))
    with path.open("wb") as file:
        _write([names._replace(codes=code) for code in names.codes[:, None]], file)
        if len(table):
            _write([_spelt(column) for _, column in table.items()], file)


def _spelt(column: pd.Series) -> _Column:
    if not (isinstance(column.dtype, np.dtype) and column.dtype.kind in "bif"):
        return _of_any_type(pa.array(column, from_pandas=True))
    values = column.to_numpy(np.int8 if column.dtype.kind == "b" else None)
    if values.min() >= 0 and values.max() < _FEW * len(values):
        codes = values.astype(np.int32)
        if np.array_equal(codes, values):
            return _Column(pa.array(np.arange(codes.max() + 1)).cast(pa.string()), codes)
    is_new = np.append(True, values[1:] != values[:-1])
    runs = values.compress(is_new) + 0  # which turns −0 into 0
    spellings = pa.array(runs, from_pandas=True).cast(pa.string())
    return _Column(spellings, is_new.cumsum(dtype=np.int32) - 1)


def _of_any_type(values: Any) -> _Column:
    if isinstance(values, pa.ChunkedArray):
        values = values.combine_chunks()
    encoded = values.dictionary_encode()
    distinct = encoded.dictionary
    is_text = pa.types.is_string(distinct.type) or pa.types.is_large_string(distinct.type)
    if pa.types.is_boolean(distinct.type):
        distinct = distinct.cast(pa.int8())
    spellings = distinct.cast(pa.string())
    if is_text:
        guarded = pc.replace_substring_regex(spellings, _FORMULA, r"'\1")
        spellings = pc.if_else(pc.equal(spellings, ""), None, guarded)
    codes = encoded.indices.cast(pa.int32()).fill_null(len(spellings)).to_numpy()
    return _Column(pa.concat_arrays([spellings, pa.nulls(1, pa.string())]), codes, is_text)


def _write(columns: list[_Column], file: BinaryIO) -> None:
    """Arrow keeps an array's texts end to end, so the fields picked in order are the file."""
    if not columns:
        return
    pieces = _merged(_punctuated(columns))
    every = pa.concat_arrays([piece.spellings for piece in pieces])
    starts = np.cumsum([0, *(len(piece.spellings) for piece in pieces[:-1])], dtype=np.int32)
    for first in range(0, len(pieces[0].codes), _ROWS_AT_ONCE):
        codes = [piece.codes[first : first + _ROWS_AT_ONCE] for piece in pieces]
        fields = every.take(np.add(codes, starts[:, None]).T.ravel())
        _, ends, text = fields.buffers()
        file.write(text[: np.frombuffer(ends, np.int32)[len(fields)]])


def _punctuated(columns: list[_Column]) -> Iterator[_Column]:
    """With what follows each field. If any text needs quotes, all text gets them."""
    texts = (column.spellings for column in columns if column.is_text)
    quoting = any(pc.any(pc.match_substring_regex(each, '[,"\r\n]')).as_py() for each in texts)
    for column, mark in zip(columns, [","] * (len(columns) - 1) + ["\n"], strict=True):
        fields = column.spellings
        if quoting and column.is_text:
            fields = _join('"', pc.replace_substring(fields, '"', '""'), '"')
        yield _Column(_join(fields, mark, null_handling="replace"), column.codes)


def _merged(columns: Iterable[_Column]) -> list[_Column]:
    """Neighbours with few values between them become one piece, which is picked once."""
    pieces: list[_Column] = []
    for column in columns:
        count = len(column.spellings)
        if pieces and count * len(pieces[-1].spellings) < _FEW * len(column.codes):
            before = pieces.pop()
            left, right = np.divmod(np.arange(count * len(before.spellings)), count)
            both = _join(before.spellings.take(left), column.spellings.take(right))
            column = _Column(both, before.codes * count + column.codes)
        pieces.append(column)
    return pieces


def _join(*texts: Any, **options: str) -> pa.Array:
    return pc.binary_join_element_wise(*texts, "", **options)


def read_csv(path: Path, *, all_text: bool = False) -> pd.DataFrame:
    """Read back what `write_csv` wrote. Labels stay text, even "2009" or "NA"; empty text is ""."""
    options = csv.ParseOptions(newlines_in_values=True)
    names = pd.read_csv(path, nrows=0).columns if all_text else _TEXT_COLUMNS
    convert = csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), null_values=[""])
    with path.open("rb") as file:
        table = csv.read_csv(file, parse_options=options, convert_options=convert)
    columns = [_as_read(column) for column in table.columns]
    return pa.table(columns, names=table.column_names).to_pandas()


def _as_read(column: Any) -> Any:
    if pa.types.is_null(column.type):
        return column.cast(pa.float64())
    if pa.types.is_string(column.type) and pc.any(pc.starts_with(column, "'")).as_py():
        return pc.replace_substring_regex(column, "^'", "", max_replacements=1)
    return column
