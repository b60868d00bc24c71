"""Reading a microdata file of any format, bare or zipped. See docs/formats.md."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Protocol, cast

from parityflow.errors import ParityflowError
from parityflow.read.extract import Extract, FileInfo, Wanted
from parityflow.read.signatures import Kind
from parityflow.read.source import RawFile, open_source

__all__ = ["Extract", "FileInfo", "describe", "peek", "read_columns"]

# Imported on use, since each brings its own heavy libraries.
_READERS: dict[Kind, str] = {
    "dta": "stata",
    "sav": "readstat",
    "sas7bdat": "readstat",
    "xport": "readstat",
    "parquet": "parquet",
    "text": "delimited",
}


class _Reader(Protocol):
    def describe(self, source: RawFile) -> FileInfo: ...

    def read(self, source: RawFile, wanted: Wanted, limit: int | None) -> Extract: ...


def describe(path: Path) -> FileInfo:
    """What the header says, without reading the rows."""
    with _opened(path) as (reader, source):
        return reader.describe(source)


def peek(path: Path, wanted: Wanted, rows: int = 2000) -> Extract:
    """The first rows of the wanted columns. A zipped Stata file may give no value labels."""
    if rows < 1:
        raise ValueError("rows must be at least 1")
    with _opened(path) as (reader, source):
        return reader.read(source, wanted, rows)


def read_columns(
    path: Path, wanted: Wanted, progress: Callable[[float], None] | None = None
) -> Extract:
    """Every row of the columns whose normalised names are wanted, and the file's checksum.

    `progress` is called with the share of the file read so far, rising to 1.
    """
    with _opened(path, progress) as (reader, source):
        extract = reader.read(source, wanted, None)
        info = replace(extract.info, rows=len(extract.data))
        return replace(extract, info=info, checksum=source.finish())


@contextmanager
def _opened(
    path: Path, progress: Callable[[float], None] | None = None
) -> Iterator[tuple[_Reader, RawFile]]:
    try:
        with open_source(path, progress) as source:
            yield cast(_Reader, import_module(f"{__package__}.{_READERS[source.kind]}")), source
    except OSError as fault:
        raise ParityflowError(
            f"{path} cannot be read ({fault.strerror or fault}). Close any program that has it "
            "open, or copy it to a local disk."
        ) from fault
    except MemoryError as fault:
        raise ParityflowError(
            f"There is not enough memory to read {path.name}. Close other programs, or use the "
            "file's Stata form, which needs the least."
        ) from fault
