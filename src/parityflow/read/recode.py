"""Reading a microdata file of any format, bare or compressed. See docs/formats.md."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Protocol, cast

import pandas as pd

from parityflow.errors import ParityflowError
from parityflow.read.extract import Extract, FileInfo, Progress, Wanted
from parityflow.read.signatures import Kind
from parityflow.read.source import RawFile, ZipContents, list_zip, open_source

__all__ = ["Extract", "FileInfo", "contents", "describe", "peek", "read_columns"]

# Each reader is imported only when it is used, because its libraries are slow to load.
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


def contents(path: Path, besides: Collection[str] = ()) -> ZipContents:
    """The members of a zip, and no members for any other file."""
    with _faults_explained(path):
        return list_zip(path, besides)


def describe(path: Path, member: str | None = None) -> FileInfo:
    """What the header says, without reading the rows."""
    with _opened(path, member) as (reader, source):
        return reader.describe(source)


def peek(path: Path, wanted: Wanted, rows: int = 2000, member: str | None = None) -> Extract:
    """The first rows of the wanted columns. A zipped Stata file may give no value labels."""
    if rows < 1:
        raise ValueError("rows must be at least 1")
    with _opened(path, member) as (reader, source):
        return reader.read(source, wanted, rows)


def read_columns(
    path: Path, wanted: Wanted, progress: Progress | None = None, member: str | None = None
) -> Extract:
    """Every row of the columns whose normalised names are wanted, and the file's checksum.

    `progress` is called with the share of the file read so far, rising to 1.
    """
    with _opened(path, member, progress) as (reader, source):
        extract = reader.read(source, wanted, None)
        info = replace(extract.info, rows=len(extract.data))
        return replace(extract, info=info, checksum=source.finish())


def read_text_columns(path: Path, wanted: Wanted, member: str | None = None) -> pd.DataFrame:
    """Columns of a CSV file as they are written, so that 012 and 12 stay different."""
    from parityflow.read import delimited

    with _opened(path, member) as (_, source):
        return delimited.read(source, wanted, None, as_text=True).data


@contextmanager
def _opened(
    path: Path, member: str | None, progress: Progress | None = None
) -> Iterator[tuple[_Reader, RawFile]]:
    with _faults_explained(path), open_source(path, progress, member) as source:
        yield cast(_Reader, import_module(f"{__package__}.{_READERS[source.kind]}")), source


@contextmanager
def _faults_explained(path: Path) -> Iterator[None]:
    try:
        yield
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
