"""Finding the layers in a boundary file. A zip is read where it lies, and never unpacked."""

import lzma
import zlib
from functools import partial
from pathlib import Path, PurePosixPath
from zipfile import BadZipFile, ZipFile, ZipInfo

from parityflow.errors import ParityflowError, explain_os_error, suggest
from parityflow.maps.geojson import read_geojson
from parityflow.maps.layer import Layer, check_bytes
from parityflow.maps.shapefiles import read_shapefile
from parityflow.read.archive import is_zip

MOST_LAYERS = 20
_SHAPEFILE_CODE = b"\x00\x00\x27\x0a"
_ZIP_FAULTS = (BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError, RuntimeError)


def read_layers(path: Path, wanted: str | None = None) -> tuple[list[Layer], list[str]]:
    """The layers that can be read, at least one, and why the others cannot."""
    try:
        if path.is_dir():
            raise ParityflowError(f"{path.name} is a folder. Zip it, and name the zip.")
        if not path.is_file():
            raise ParityflowError(f"There is no file {path}. Correct its path in `boundaries`.")
        with path.open("rb") as file:
            start = file.read(4)
        if is_zip(start):
            return _zipped(path, wanted)
        if start == _SHAPEFILE_CODE or path.suffix.lower() == ".dbf":
            raise ParityflowError(
                f"{path.name} is one part of a shapefile. Zip its .shp, .shx, .dbf and .prj files "
                "together, and name the zip."
            )
        check_bytes(path.name, path.stat().st_size)
        return [read_geojson(path.read_bytes(), path.name)], []
    except OSError as error:
        raise ParityflowError(explain_os_error(error)) from None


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
    """By their paths in lower case, without what macOS adds."""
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
