"""CSV files at full precision, whose text no spreadsheet will take for a formula."""

from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

# A leading apostrophe marks text. Text that begins with one gets a second, to read back whole.
_FORMULA = r"^([=+\-@\t\r'])"
_TEXT_COLUMNS = (
    *("survey", "by", "group", "case", "reference", "reference_case", "flag", "warning"),
    *("level", "covariate", "label", "name", "region", "caseid"),
)


def write_csv(table: pd.DataFrame, path: Path) -> None:
    columns = [_as_written(pa.array(column, from_pandas=True)) for _, column in table.items()]
    header = _as_written(pa.array([str(name) for name in table.columns], pa.string()))
    with path.open("wb") as file:
        _write([pa.array([name], pa.string()) for name in header.to_pylist()], file)
        _write(columns, file)


def _as_written(column: Any) -> Any:
    if pa.types.is_dictionary(column.type):
        column = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
        return _as_written(column.dictionary).take(column.indices)
    if pa.types.is_boolean(column.type):
        return column.cast(pa.int8())
    if not (pa.types.is_string(column.type) or pa.types.is_large_string(column.type)):
        return column
    texts = pc.unique(column)  # labels repeat, and a pattern is slow to match
    guarded = pc.replace_substring_regex(texts, _FORMULA, r"'\1")
    return pc.if_else(pc.equal(texts, ""), None, guarded).take(pc.index_in(column, texts))


def _write(columns: list[Any], file: Any) -> None:
    table = pa.table(columns, names=[str(i) for i in range(len(columns))])
    start = file.tell()
    options = partial(csv.WriteOptions, include_header=False, batch_size=8192)
    try:
        csv.write_csv(table, file, options(quoting_style="none"))
    except pa.ArrowInvalid:  # some text holds a comma or a quote
        file.seek(start)
        file.truncate()
        csv.write_csv(table, file, options())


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
