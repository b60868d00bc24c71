"""Finding the data file in a zip, and reading it there without unpacking it."""

import io
import lzma
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PureWindowsPath
from typing import IO, Any
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZIP_LZMA, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from parityflow.errors import ParityflowError
from parityflow.read import limits, refusals
from parityflow.read.signatures import BINARY_SUFFIXES, binary_kind

_ZIP_FAULTS = (BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError, RuntimeError)
_NOTES = re.compile(r"read.?me|code.?book|dictionary|labels|variables|licen[cs]e|notes", re.I)
_TABLE_SUFFIXES = (".csv", ".tsv", ".tab")
_BLOCK = 1 << 20
_RECENT = 1 << 17


def is_zip(start: bytes) -> bool:
    return start.startswith((b"PK\x03\x04", b"PK\x05\x06", b"PK\x07\x08"))


@contextmanager
def _faults_as_damage(file: str) -> Iterator[None]:
    try:
        yield
    except _ZIP_FAULTS as fault:
        raise refusals.damaged(file, fault) from fault


def open_zip(stream: IO[bytes], file: str) -> ZipFile:
    with _faults_as_damage(file):
        try:
            return ZipFile(stream)
        except BadZipFile as fault:
            # A zip's table of contents is at its end.
            raise refusals.cut_short(file) from fault


def find_data(archive: ZipFile, file: str) -> ZipInfo:
    """The one data file among the members."""
    limits.check(file, len(archive.infolist()), limits.MAX_MEMBERS, "files")
    members = [member for member in archive.infolist() if not _is_clutter(member)]
    if any(member.filename == "[Content_Types].xml" for member in members):
        raise ParityflowError(f"{file} is an Excel or Word file. Save the data as CSV.")
    found = [member for member in members if _is_binary_data(archive, member, file)]
    found = found or _text_tables(members)
    if not found:
        raise _no_data(members, file)
    if len(found) > 1:
        raise ParityflowError(
            f"{file} holds {len(found)} data files: {_listed(found)}. "
            "Unzip it, and give the one you want."
        )
    _check_readable(found[0], file)
    return found[0]


def _path(member: ZipInfo) -> PureWindowsPath:
    """Only ever matched against, never written to. Some zips use backslashes."""
    return PureWindowsPath(member.filename.lower())


def _is_clutter(member: ZipInfo) -> bool:
    path = _path(member)
    is_folder = member.filename.endswith(("/", "\\"))
    return is_folder or "__macosx" in path.parts or path.name.startswith(".")


def _is_binary_data(archive: ZipFile, member: ZipInfo, file: str) -> bool:
    # The name counts too, so that a broken data file is not passed over for a codebook.
    if _path(member).suffix in BINARY_SUFFIXES:
        return True
    if _obstacle(member):
        return False
    with _faults_as_damage(file), archive.open(member) as stream:
        return binary_kind(stream.read(64)) is not None


def _text_tables(members: list[ZipInfo]) -> list[ZipInfo]:
    tables = [member for member in members if not _NOTES.search(_path(member).stem)]
    # The data itself may be called something like `with_labels.csv`.
    plain = _ending(tables, *_TABLE_SUFFIXES) or _ending(members, *_TABLE_SUFFIXES)
    return plain or ([] if _ending(members, ".dat") else _ending(tables, ".txt"))


def _ending(members: list[ZipInfo], *suffixes: str) -> list[ZipInfo]:
    return [member for member in members if _path(member).suffix in suffixes]


def _obstacle(member: ZipInfo) -> str | None:
    if member.flag_bits & 1:
        return "is protected by a password"
    if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED, ZIP_BZIP2, ZIP_LZMA):
        return "uses a compression that cannot be read here, as Windows does for large files"
    return None


def _check_readable(member: ZipInfo, file: str) -> None:
    if obstacle := _obstacle(member):
        raise ParityflowError(f"{file} {obstacle}. Unzip it, and give {_listed([member])}.")
    limits.check(file, member.file_size, limits.MAX_BYTES, "bytes when unzipped")


def _no_data(members: list[ZipInfo], file: str) -> ParityflowError:
    if _ending(members, ".dat"):
        return refusals.flat_ascii(file)
    if inner := _ending(members, ".zip"):
        return ParityflowError(
            f"{file} holds other zips: {_listed(inner)}. Unzip it, and give the one you want."
        )
    contents = f", only {_listed(members)}" if members else ""
    return ParityflowError(
        f"{file} holds no Stata, SPSS, SAS, Parquet or CSV data{contents}. "
        + refusals.STATA_DOWNLOAD
    )


def _listed(members: list[ZipInfo]) -> str:
    names = ["".join(filter(str.isprintable, member.filename))[-100:] for member in members[:5]]
    return ", ".join(names) + (", ..." if len(members) > 5 else "")


class Member(io.RawIOBase):
    """A zip member in which a seek is free until the next read.

    Readers seek to the end just to learn the size, which would inflate the whole member.
    So would a short step back, if the latest bytes were not kept.
    No byte is ever skipped, so zipfile checks the CRC on reaching the end.
    """

    def __init__(self, archive: ZipFile, member: ZipInfo, file: str) -> None:
        self._archive, self._member, self._file = archive, member, file
        self._stream: IO[bytes] | None = None
        self._position = self._inflated = 0
        self._recent = b""  # ends at `_inflated`
        self._verified = False

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        position = offset + (0, self._position, self._member.file_size)[whence]
        if position < 0:
            raise refusals.cut_short(self._file)
        self._position = position
        return position

    def readinto(self, buffer: Any) -> int:
        if self._position >= self._member.file_size:
            return 0
        if 0 < (behind := self._inflated - self._position) <= len(self._recent):
            data = self._recent[-behind:][: len(buffer)]
        else:
            self._advance(self._position)
            data = self._inflate(min(len(buffer), _BLOCK))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)

    def verify(self) -> None:
        """Read whatever is left, so that the CRC gets checked."""
        if not self._verified:
            self._advance(self._member.file_size)

    def _advance(self, position: int) -> None:
        if position < self._inflated:
            self._stream, self._inflated = None, 0
        while self._inflated < position:
            self._inflate(min(position - self._inflated, _BLOCK))

    def _inflate(self, count: int) -> bytes:
        # zipfile reports a fault only once. Dropping the stream makes a later read meet it again.
        stream, inflated = self._stream, self._inflated
        self._stream, self._inflated = None, 0
        with _faults_as_damage(self._file):
            stream = stream or self._archive.open(self._member)
            data = stream.read(count)
        if not data:
            raise refusals.cut_short(self._file)
        self._stream, self._inflated = stream, inflated + len(data)
        self._recent = (self._recent + data[-_RECENT:])[-_RECENT:]
        self._verified |= self._inflated == self._member.file_size
        return data
