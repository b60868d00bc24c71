"""Opening a data file, bare, zipped or gzipped, as one seekable stream of bytes."""

import io
import os
import shutil
import tempfile
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from parityflow.errors import ParityflowError
from parityflow.read import archive, compressed, limits
from parityflow.read.checksum import HashedFile
from parityflow.read.extract import FileInfo, Progress
from parityflow.read.names import normalise
from parityflow.read.signatures import START_BYTES, Kind, recognise

_BUFFER = 1 << 16


@dataclass(frozen=True)
class RawFile:
    stream: io.BufferedReader
    size: int  # decompressed; 0 for gzipped text, whose reader has no use for it
    kind: Kind
    name: str  # as messages give it
    member: str | None
    is_compressed: bool
    finish: Callable[[], str]  # checks the CRC, and returns the checksum of the file on disk

    def info(
        self, format: str, rows: int | None, names: Sequence[str], label: str = ""
    ) -> FileInfo:
        """What the header says. A table beyond the size limits is refused."""
        limits.check_shape(self.name, rows, len(names))
        return FileInfo(format, self.member, rows, tuple(map(normalise, names)), label.strip())


class ZipContents(NamedTuple):
    names: list[str]  # the names of all the files in the zip
    data: list[str]  # the names of the data files among them


def list_zip(path: Path, besides: Collection[str] = ()) -> ZipContents:
    """List a zip's members. The lists are empty for a file that is not a zip.

    The members named in `besides` are not counted as data files.
    """
    _check_exists(path)
    with path.open("rb") as stream:
        if not archive.is_zip(_start(stream)):
            return ZipContents([], [])
        with archive.open_zip(stream, path.name) as zipped:
            data = archive.data_members(zipped, path.name, besides)
            names = archive.member_names(zipped, path.name)
    return ZipContents(names, [member.filename for member in data])


@contextmanager
def open_source(
    path: Path, progress: Progress | None = None, member: str | None = None
) -> Iterator[RawFile]:
    """Open a file, or in a zip the named member or else the only data file."""
    _check_exists(path)
    with ExitStack() as stack:
        file = stack.enter_context(io.FileIO(path))
        size = os.fstat(file.fileno()).st_size
        limits.check(path.name, size, limits.MAX_BYTES, "bytes")
        hashed = HashedFile(file, size, progress)
        stream: io.BufferedReader = io.BufferedReader(hashed, _BUFFER)
        name, inner = path.name, None
        if archive.is_zip(start := _start(stream)):
            zipped = stack.enter_context(archive.open_zip(stream, path.name))
            member = member or archive.find_data(zipped, path.name).filename
            holder, entry = archive.find_member(zipped, member, path.name)
            if holder is zipped:
                hashed.hash_up_to(entry.header_offset)
            inner = archive.open_member(holder, entry, path.name)
            name = f"{PureWindowsPath(member).name} in {path.name}"
        elif compressed.is_gzip(start):
            inner = compressed.open_gzip(stream, path.name)

        def finish() -> str:
            if inner:
                inner.verify()
            return hashed.checksum()

        if inner:
            stream = io.BufferedReader(inner, _BUFFER)
        kind = recognise(_start(stream), member or without_gz(path.name), name)
        if inner:
            size = (inner.size or 0) if kind == "text" else inner.measure()
        if inner and kind == "sas7bdat":
            stream = stack.enter_context(_unpacked(stream, size, name))
        yield RawFile(stream, size, kind, name, member, inner is not None, finish)


def without_gz(name: str) -> str:
    return name[:-3] if name.lower().endswith(".gz") else name


def _check_exists(path: Path) -> None:
    if not path.is_file():
        problem = "is a folder, not a data file" if path.is_dir() else "does not exist"
        raise ParityflowError(f"{path} {problem}. Check the path.")


@contextmanager
def _unpacked(stream: io.BufferedReader, size: int, name: str) -> Iterator[io.BufferedReader]:
    """A temporary copy. ReadStat seeks backwards in SAS files, which is very slow in a zip."""
    if size > shutil.disk_usage(tempfile.gettempdir()).free:
        raise ParityflowError(
            f"{name} needs {size:,} bytes in {tempfile.gettempdir()}, which has less free. "
            "Unzip it on another disk, or use the Stata download."
        )
    with tempfile.TemporaryFile() as copy:
        shutil.copyfileobj(stream, copy)
        copy.seek(0)
        with open(copy.fileno(), "rb", closefd=False) as reader:
            yield reader


def _start(stream: io.BufferedReader) -> bytes:
    start = stream.read(START_BYTES)
    stream.seek(0)
    return start
