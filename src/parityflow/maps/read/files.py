"""Finding the layers in a boundary file. A zip is read in place, and never unpacked.

The errors raised here are printed in the report, which is shared, so they name no folder.
"""

import lzma
import zlib
from functools import partial
from pathlib import Path, PurePosixPath
from zipfile import BadZipFile, ZipFile, ZipInfo

from parityflow.errors import ParityflowError, suggest
from parityflow.maps.read.geojson import read_geojson
from parityflow.maps.read.layer import Layer, check_bytes
from parityflow.maps.read.shapefiles import read_shapefile
from parityflow.maps.settings import SHAPEFILE_SUFFIXES, shapefile_parts
from parityflow.read.archive import is_zip

MOST_LAYERS = 20
_SHAPEFILE_CODE = b"\x00\x00\x27\x0a"
_ZIP_FAULTS = (BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError, RuntimeError)


def read_layers(path: Path, wanted: str | None = None) -> tuple[list[Layer], list[str]]:
    """The layers that can be read, at least one, and why the others cannot."""
    try:
        if path.is_dir():
            raise ParityflowError(f"{path.name} is a folder. Name the .shp or GeoJSON file in it.")
        if not path.is_file():
            raise ParityflowError(
                f"There is no file {path.name}. Correct its path in `boundaries`."
            )
        with path.open("rb") as file:
            start = file.read(4)
        if is_zip(start):
            return _zipped(path, wanted)
        if start == _SHAPEFILE_CODE or path.suffix.lower() in SHAPEFILE_SUFFIXES:
            return [_unzipped_shapefile(path)], []
        return [read_geojson(_read(path), path.name)], []
    except OSError as error:
        raise ParityflowError(
            f"{Path(error.filename or path).name} cannot be opened ({error.strerror}). Close it "
            "in other programs, or check its permissions."
        ) from None


def _read(path: Path) -> bytes:
    check_bytes(path.name, path.stat().st_size)
    return path.read_bytes()


def _unzipped_shapefile(path: Path) -> Layer:
    parts = {suffix: _read(file) for suffix, file in shapefile_parts(path).items()}
    if ".shp" not in parts:
        raise ParityflowError(
            f"{path.name} is one part of a shapefile, whose .shp file is missing. Keep the .shp, "
            ".shx, .dbf and .prj files together, in one folder or one zip."
        )
    return read_shapefile(parts.get, f"{path.stem}.shp")


def _zipped(path: Path, wanted: str | None) -> tuple[list[Layer], list[str]]:
    members = _members(path)

    def part(layer: PurePosixPath, suffix: str) -> bytes | None:
        member = members.get(PurePosixPath(str(layer).lower()).with_suffix(suffix))
        return None if member is None else _unzip(path, member)

    layers, faults = [], []
    for layer in _layer_paths(path, members, wanted):
        try:
            if layer.suffix.lower() == ".shp":
                layers.append(read_shapefile(partial(part, layer), str(layer)))
            else:
                layers.append(read_geojson(part(layer, layer.suffix.lower()) or b"", str(layer)))
        except ParityflowError as fault:
            faults.append(str(fault))
    if not layers:
        raise ParityflowError(faults[0])
    return layers, faults


def _members(path: Path) -> dict[PurePosixPath, ZipInfo]:
    """The zip's members by their paths in lower case, leaving out hidden and macOS files."""
    try:
        with ZipFile(path) as archive:
            found = {PurePosixPath(str(_path(m)).lower()): m for m in archive.infolist()}
    except _ZIP_FAULTS:
        raise ParityflowError(f"{path.name} is cut short or damaged. Download it again.") from None
    return {
        place: member
        for place, member in found.items()
        if "__macosx" not in place.parts and not place.name.startswith(".")
    }


def _path(member: ZipInfo) -> PurePosixPath:
    return PurePosixPath(member.filename.replace("\\", "/"))


def _layer_paths(
    path: Path, members: dict[PurePosixPath, ZipInfo], wanted: str | None
) -> list[PurePosixPath]:
    def ending(*suffixes: str) -> list[PurePosixPath]:
        return [_path(member) for place, member in members.items() if place.suffix in suffixes]

    # Where a zip has shapefiles, its GeoJSON files are copies of them.
    found = ending(".shp") or ending(".geojson", ".json")
    if not found:
        raise ParityflowError(
            f"{path.name} holds no shapefile or GeoJSON. If it holds other zips, name one of those."
        )
    if wanted is not None:
        found = ending(".shp", ".geojson", ".json")
        named = [p for p in found if wanted.lower() in map(str.lower, (str(p), p.name, p.stem))]
        if not named:
            nearest = suggest(wanted, map(str, found))
            raise ParityflowError(f"{path.name} has no layer '{wanted}'. {nearest}")
        found = named
    if len(found) > MOST_LAYERS:
        raise ParityflowError(
            f"{path.name} has {len(found)} layers, over the limit of {MOST_LAYERS}. "
            "Choose one with `layer`."
        )
    return found


def _unzip(path: Path, member: ZipInfo) -> bytes:
    check_bytes(f"{_path(member).name}, unzipped,", member.file_size)
    if member.flag_bits & 1:
        raise ParityflowError(f"{path.name} is protected by a password. Zip it again without one.")
    try:
        with ZipFile(path) as archive, archive.open(member) as stream:
            return stream.read(member.file_size + 1)
    except _ZIP_FAULTS as fault:
        raise ParityflowError(
            f"{path.name} cannot be unzipped ({fault}). Download it again, or zip it again."
        ) from None
