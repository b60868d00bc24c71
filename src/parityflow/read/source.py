"""Opening a data file, bare or zipped, as one seekable stream of bytes."""

import io
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from parityflow.errors import ParityflowError
from parityflow.read import archive, limits
from parityflow.read.checksum import HashedFile
from parityflow.read.extract import FileInfo
from parityflow.read.names import normalise
from parityflow.read.signatures import START_BYTES, Kind, recognise

_BUFFER = 1 << 16


@dataclass(frozen=True)
class RawFile:
    stream: io.BufferedReader
    size: int  # unzipped
    kind: Kind
    name: str  # as messages give it
    member: str | None
    finish: Callable[[], str]  # checks a zip's CRC, and returns the checksum of the file on disk

    def info(
        self, format: str, rows: int | None, names: Sequence[str], label: str = ""
    ) -> FileInfo:
        """A header's facts, once they are known to be within the limits."""
        limits.check_shape(self.name, rows, len(names))
        return FileInfo(format, self.member, rows, tuple(map(normalise, names)), label.strip())


@contextmanager
def open_source(path: Path, progress: Callable[[float], None] | None = None) -> Iterator[RawFile]:
    if not path.is_file():
        problem = "is a folder, not a data file" if path.is_dir() else "does not exist"
        raise ParityflowError(f"{path} {problem}. Check the path.")
    with ExitStack() as stack:
        file = stack.enter_context(io.FileIO(path))
        size = os.fstat(file.fileno()).st_size
        limits.check(path.name, size, limits.MAX_BYTES, "bytes")
        hashed = HashedFile(file, size, progress)
        stream: io.BufferedReader = io.BufferedReader(hashed, _BUFFER)
        name, member_name, member = path.name, None, None
        if archive.is_zip(_start(stream)):
            zipped = stack.enter_context(archive.open_zip(stream, path.name))
            entry = archive.find_data(zipped, path.name)
            hashed.hash_up_to(entry.header_offset)
            member = archive.Member(zipped, entry, path.name)
            stream, size = io.BufferedReader(member, _BUFFER), entry.file_size
            member_name = entry.filename
            name = f"{PureWindowsPath(member_name).name} in {path.name}"

        def finish() -> str:
            if member:
                member.verify()
            return hashed.checksum()

        kind = recognise(_start(stream), member_name or path.name, name)
        if member and kind == "sas7bdat":
            stream = stack.enter_context(_unpacked(stream, size, name))
        yield RawFile(stream, size, kind, name, member_name, finish)


@contextmanager
def _unpacked(stream: io.BufferedReader, size: int, name: str) -> Iterator[io.BufferedReader]:
    """ReadStat walks a SAS file's pages backwards, which would inflate a zip once for each."""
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
