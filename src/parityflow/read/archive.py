"""Finding the data files in a zip."""

import io
import re
from collections.abc import Collection
from pathlib import PureWindowsPath
from typing import IO
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZIP_LZMA, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from parityflow.errors import ParityflowError
from parityflow.read import limits, refusals
from parityflow.read.compressed import Decompressed, faults_as_damage
from parityflow.read.signatures import BINARY_SUFFIXES, binary_kind

_NOTES = re.compile(r"read.?me|code.?book|dictionary|labels|variables|licen[cs]e|notes", re.I)
_TABLE_SUFFIXES = (".csv", ".tsv", ".tab")


def is_zip(start: bytes) -> bool:
    return start.startswith((b"PK\x03\x04", b"PK\x05\x06", b"PK\x07\x08"))


def open_zip(stream: IO[bytes], file: str) -> ZipFile:
    with faults_as_damage(file):
        try:
            archive = ZipFile(stream)
        except BadZipFile as fault:
            # A zip's table of contents is at its end.
            raise refusals.cut_short(file) from fault
    limits.check(file, len(archive.infolist()), limits.MAX_MEMBERS, "files")
    return archive


def open_member(archive: ZipFile, member: ZipInfo, file: str) -> Decompressed:
    if obstacle := _obstacle(member):
        raise ParityflowError(f"{file} {obstacle}. Unzip it, and give {_listed([member])}.")
    limits.check(file, member.file_size, limits.MAX_BYTES, "bytes when unzipped")
    return Decompressed(lambda: archive.open(member), member.file_size, file)


def member_names(archive: ZipFile, file: str) -> list[str]:
    """Every file in a zip. Those in an inner zip are listed too, as `inner.zip/name`."""
    members = _files(archive)
    names = [member.filename for member in members]
    if not _ending(members, *BINARY_SUFFIXES):
        for member in _ending(members, ".zip"):
            try:
                inner = _inner_zip(archive, member, file)
            except ParityflowError:
                if _ending(members, *_TABLE_SUFFIXES):
                    continue  # the tables beside it can be read without it
                raise
            names += [f"{member.filename}/{each.filename}" for each in _files(inner)]
    return names


def find_member(archive: ZipFile, name: str, file: str) -> tuple[ZipFile, ZipInfo]:
    """Find a member by its name in `member_names`, with the zip that directly holds it."""
    for member in _files(archive):
        if member.filename == name:
            return archive, member
        if name.startswith(f"{member.filename}/"):
            inner = _inner_zip(archive, member, file)
            return find_member(inner, name.removeprefix(f"{member.filename}/"), file)
    raise ParityflowError(f"{file} holds no {name}. Check the name.")


def data_members(archive: ZipFile, file: str, besides: Collection[str] = ()) -> list[ZipInfo]:
    """The members that hold data, leaving out codebooks and notes."""
    members = [member for member in _files(archive) if member.filename not in besides]
    if any(member.filename == "[Content_Types].xml" for member in members):
        raise ParityflowError(f"{file} is an Excel or Word file. Save the data as CSV.")
    binary = [member for member in members if _is_binary_data(archive, member, file)]
    return binary or _text_tables(members)


def find_data(archive: ZipFile, file: str) -> ZipInfo:
    """The only data file among the members."""
    found = data_members(archive, file)
    if not found:
        raise _no_data(_files(archive), file)
    if len(found) > 1:
        raise ParityflowError(
            f"{file} holds {len(found)} data files: {_listed(found)}. Unzip it, and give the one "
            "you want. If one is the women's table and another their births, name the second in "
            "the setting `births`."
        )
    return found[0]


def _files(archive: ZipFile) -> list[ZipInfo]:
    return [member for member in archive.infolist() if not _is_clutter(member)]


def _inner_zip(archive: ZipFile, member: ZipInfo, file: str) -> ZipFile:
    return open_zip(io.BufferedReader(open_member(archive, member, file)), file)


def _path(member: ZipInfo) -> PureWindowsPath:
    """A member's name, for comparison only. Some zips separate folders by backslashes."""
    return PureWindowsPath(member.filename.lower())


def _is_clutter(member: ZipInfo) -> bool:
    path = _path(member)
    is_folder = member.filename.endswith(("/", "\\"))
    return is_folder or "__macosx" in path.parts or path.name.startswith(".")


def _is_binary_data(archive: ZipFile, member: ZipInfo, file: str) -> bool:
    # The suffix is enough, so that a damaged data file is reported and not mistaken for a note.
    if _path(member).suffix in BINARY_SUFFIXES:
        return True
    if _obstacle(member):
        return False
    with faults_as_damage(file), archive.open(member) as stream:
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
