"""SPSS and SAS files, and the Stata files that `stata` cannot read itself, through pyreadstat."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from parityflow.errors import ParityflowError
from parityflow.read import columns, limits, refusals, spss, transport
from parityflow.read.extract import Extract, FileInfo, Wanted
from parityflow.read.names import choose
from parityflow.read.source import RawFile

_FORMATS = {"dta": "Stata", "sav": "SPSS", "sas7bdat": "SAS", "xport": "SAS"}
_BEST_COMPRESSION = 1100  # values for each byte of the file; zlib's highest ratio is 1,032


def describe(source: RawFile) -> FileInfo:
    return _header(source)[0]


def read(source: RawFile, wanted: Wanted, limit: int | None) -> Extract:
    info, names = _header(source)
    chosen = {name: names[i] for name, i in choose(names, wanted, source.name).items()}
    if source.kind == "xport" and limit is None:
        transport.check_rows(source)
    # With no column at all, pyreadstat would not count the rows.
    table, meta = _parse(
        source, usecols=list(chosen.values()) or names[:1], row_limit=limit or limits.MAX_ROWS + 1
    )
    if not set(chosen.values()) <= set(table):
        raise refusals.damaged(source.name, "the names of its columns cannot be read")
    rows = len(table)
    limits.check_shape(source.name, rows, len(names))
    if info.rows is not None and rows != min(info.rows, limit or info.rows):
        raise refusals.cut_short(source.name)
    data, value_labels, variable_labels = {}, {}, {}
    for name, theirs in chosen.items():
        data[name] = _column(table.pop(theirs), meta.readstat_variable_types[theirs])
        labels = meta.variable_value_labels.get(theirs, {}).items()
        if coded := {float(code): text.strip() for code, text in labels if _is_number(code)}:
            value_labels[name] = coded
        if label := (meta.column_names_to_labels[theirs] or "").strip():
            variable_labels[name] = label
    return Extract(info, columns.frame(data, rows), value_labels, variable_labels)


def _header(source: RawFile) -> tuple[FileInfo, list[str]]:
    meta = _parse(source, metadataonly=True, output_format="dict")[1]
    if not all(meta.column_names):
        raise refusals.damaged(source.name, "a column has no name")
    # pyreadstat renames the second of two equal names, which would hide the clash.
    names = [name.removesuffix("_duplicated1") for name in meta.column_names]
    info = source.info(_FORMATS[source.kind], meta.number_rows, names, meta.file_label or "")
    # pyreadstat allocates memory for every declared row, so an impossible count is refused first.
    source.stream.seek(0)
    packed = source.kind == "sas7bdat" or source.stream.read(4) == b"$FL3"
    if (info.rows or 0) * len(names) > source.size * (_BEST_COMPRESSION if packed else 1):
        raise refusals.cut_short(source.name)
    if source.kind == "xport":
        transport.check_size(source)
    return info, names


def _parse(source: RawFile, **options: Any) -> tuple[Any, Any]:
    import pyreadstat

    reader = getattr(pyreadstat, f"read_{source.kind}")
    for encoding in _encodings(source):
        source.stream.seek(0)
        try:
            with warnings.catch_warnings(action="ignore"):
                return reader(
                    source.stream, encoding=encoding, disable_datetime_conversion=True, **options
                )
        except MemoryError:
            raise
        except Exception as error:  # damaged files raise all kinds, from deep in the library
            fault = error
            if not isinstance(error, UnicodeError) and not _is_about_encoding(str(error)):
                break
    if isinstance(fault, UnicodeError) and source.kind == "dta":
        raise ParityflowError(
            f"{source.name} is damaged, or has accents in a strL variable that are not UTF-8. "
            "In Stata, run `compress` and save it again."
        ) from fault
    raise refusals.damaged(source.name, fault) from fault


def _encodings(source: RawFile) -> list[str | None]:
    """The encodings to try in turn, since files often declare none or the wrong one."""
    fallbacks = ["WINDOWS-1252", "ISO-8859-1"]
    codes = b" ".join(spss.labelled_texts(source)) if source.kind == "sav" else b""
    if codes.isascii():
        return [None, *fallbacks]
    return [
        each for each in ("UTF-8", *fallbacks) if codes.decode(each, "ignore").encode(each) == codes
    ]


def _is_about_encoding(message: str) -> bool:
    return "encoding" in message or "character set" in message


def _is_number(code: object) -> bool:
    return isinstance(code, int | float) and not np.isnan(code)


def _column(values: pd.Series, type_: str) -> columns.Column:
    if type_ == "string":
        positions, distinct = pd.factorize(values)
        return columns.texts(distinct, positions)
    return columns.numbers(values.to_numpy(np.float64, na_value=np.nan))
