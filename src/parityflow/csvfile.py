"""CSV files at full precision, whose text no spreadsheet will take for a formula."""

from pathlib import Path
from typing import BinaryIO

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

# Text that starts with one of these gets a leading apostrophe, which makes a spreadsheet show it as
# text. The apostrophe itself is among them, so that `read_csv` can always take one off.
_FORMULA = r"^([=+\-@\t\r'])"
_TEXT_COLUMNS = (
    *("survey", "by", "group", "case", "reference", "reference_case", "flag", "warning"),
    *("level", "covariate", "label", "name", "region", "caseid"),
)


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write a table with Arrow. True and false become 1 and 0, and a missing value is empty."""
    header = [pa.array([str(name)]) for name in table.columns]
    columns = [pa.array(column, from_pandas=True) for _, column in table.items()]
    with path.open("wb") as file:
        for arrays in (header, columns):
            rows = pa.table(list(map(_as_written, arrays)), names=list(map(str, table.columns)))
            # Arrow's "needed" quotes all text, so it is asked for only when some text needs it.
            quoting = "needed" if any(map(_needs_quotes, rows.columns)) else "none"
            options = csv.WriteOptions(
                include_header=False, batch_size=16384, quoting_style=quoting
            )
            csv.write_csv(rows, file, options)


def _is_text(values: pa.Array) -> bool:
    return bool(pa.types.is_string(values.type) or pa.types.is_large_string(values.type))


def _as_written(values: pa.Array | pa.ChunkedArray) -> pa.Array:
    if isinstance(values, pa.ChunkedArray):
        values = values.combine_chunks()
    if pa.types.is_boolean(values.type):
        return values.cast(pa.int8())
    if pa.types.is_floating(values.type):
        return pc.add(values, pa.scalar(0, values.type))  # which turns −0 into 0
    if _is_text(values):
        values = values.dictionary_encode()  # so that each distinct text is examined only once
    if not pa.types.is_dictionary(values.type):
        return values
    if not _is_text(values.dictionary):
        return _as_written(values.dictionary_decode())
    guarded = pc.replace_substring_regex(values.dictionary, _FORMULA, r"'\1").cast(pa.string())
    labels = pc.if_else(pc.equal(guarded, ""), None, guarded)
    return pa.DictionaryArray.from_arrays(values.indices, labels)


def _needs_quotes(column: pa.ChunkedArray) -> bool:
    return pa.types.is_dictionary(column.type) and any(
        pc.any(pc.match_substring_regex(chunk.dictionary, '[,"\r\n]')).as_py()
        for chunk in column.chunks
    )


def read_csv(source: Path | BinaryIO, *, all_text: bool = False) -> pd.DataFrame:
    """Read back what `write_csv` wrote. Labels stay text, even "2009" or "NA"; empty text is ""."""
    options = csv.ParseOptions(newlines_in_values=True)
    with source.open("rb") if isinstance(source, Path) else source as file:
        names = pd.read_csv(file, nrows=0).columns if all_text else _TEXT_COLUMNS
        file.seek(0)
        text_types = dict.fromkeys(names, pa.string())
        convert = csv.ConvertOptions(column_types=text_types, null_values=[""])
        table = csv.read_csv(file, parse_options=options, convert_options=convert)
    columns = [_as_read(column) for column in table.columns]
    return pa.table(columns, names=table.column_names).to_pandas()


def _as_read(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_null(column.type):
        return column.cast(pa.float64())
    if pa.types.is_string(column.type) and pc.any(pc.starts_with(column, "'")).as_py():
        return pc.replace_substring_regex(column, "^'", "", max_replacements=1)
    return column
