"""Reading one shapefile from its parts."""

import codecs
import logging
import re
import struct
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from io import BytesIO
from typing import Any

import numpy as np
import shapefile
import shapely

from parityflow.arrays import Array
from parityflow.errors import ParityflowError
from parityflow.maps.read.layer import Layer, as_fields, as_ring, check_features, no_polygons

_POLYGONS = (shapefile.POLYGON, shapefile.POLYGONZ, shapefile.POLYGONM)
_FAULTS = (
    shapefile.ShapefileException,
    struct.error,
    ValueError,
    LookupError,
    OverflowError,
    shapely.errors.ShapelyError,
)

# A .dbf file's header names its code page by a "language driver", in this byte.
_LANGUAGE_DRIVER_BYTE = 29
_DRIVERS_OF_CODE_PAGE = {
    "cp437": "01 09 0b 0d 0f 11 15 18 19 1b",
    "cp737": "6a 86",
    "cp850": "02 0a 0e 10 12 14 16 1a 1d 25 37",
    "cp852": "1f 22 23 40 64 87",
    "cp857": "6b 88",
    "cp860": "24",
    "cp863": "1c 6c",
    "cp865": "08 17 66",
    "cp866": "26 65",
    "cp874": "50 7c",
    "cp932": "13 7b",
    "cp936": "4d 7a",
    "cp949": "4e 79",
    "cp950": "4f 78",
    "cp1250": "c8",
    "cp1251": "c9",
    "cp1253": "cb",
    "cp1254": "ca",
    "cp1255": "7d",
    "cp1256": "7e",
    "cp1257": "cc",
}
_CODE_PAGES = {
    driver: page
    for page, drivers in _DRIVERS_OF_CODE_PAGE.items()
    for driver in bytes.fromhex(drivers)
}


def read_shapefile(part: Callable[[str], bytes | None], name: str) -> Layer:
    """Read a shapefile. `part(suffix)` gives the bytes of one of its files, or None if absent."""
    table = part(".dbf")
    if table is None:
        raise ParityflowError(
            f"{name} lacks its .dbf file, which names the areas. Keep the .shp, .shx, .dbf and "
            ".prj files together, in one folder or one zip."
        )
    check_features(name, int.from_bytes(table[4:8], "little") if table[:1] == b"\x03" else 0)
    with _faults_as_damage(name):
        count, records = _records(table, part(".cpg") or b"")

    @cache
    def geometries() -> Array:
        index = part(".shx")
        files: dict[str, Any] = {"shp": BytesIO(part(".shp") or b"")}
        if index:
            files["shx"] = BytesIO(index)
        with _faults_as_damage(name), shapefile.Reader(**files) as reader:
            if reader.shapeType not in _POLYGONS:
                raise no_polygons(name)
            shapes = [_geometry(shape) for shape in reader.iterShapes()]
            if len(shapes) != count:
                raise ValueError(f"it has {len(shapes)} outlines for {count} names")
        return np.array(shapes)[list(records)]

    projected = (part(".prj") or b"").lstrip(codecs.BOM_UTF8 + b" ").upper().startswith(b"PROJ")
    return Layer(name, len(records), as_fields(list(records.values())), geometries, projected)


@contextmanager
def _faults_as_damage(name: str) -> Iterator[None]:
    logging.getLogger("shapefile").setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except _FAULTS as fault:
        raise ParityflowError(
            f"{name} is damaged ({str(fault)[:80].strip()}). Download or export it again."
        ) from None


def _records(table: bytes, declared: bytes) -> tuple[int, dict[int, dict[str, Any]]]:
    """Read a .dbf file: its number of rows, and the rows that are not marked as deleted."""

    def read(encoding: str, errors: str) -> tuple[int, dict[int, dict[str, Any]]]:
        with shapefile.Reader(dbf=BytesIO(table), encoding=encoding, encodingErrors=errors) as dbf:
            return len(dbf), {row.oid: row.as_dict() for row in dbf.iterRecords() if row}

    try:
        return read("utf-8", "strict")  # other encodings' accents are almost never valid UTF-8
    except (UnicodeError, shapefile.ShapefileException):
        return read(_encoding(table, declared), "replace")


def _encoding(table: bytes, declared: bytes) -> str:
    """The encoding that the .cpg file names, or else the code page in the .dbf file's header.

    A .cpg file often holds a bare number: 1252, ANSI 1251, 88591.
    """
    text = declared.decode("ascii", "ignore").strip()
    if number := re.fullmatch(r"(?:ANSI |OEM )?(8859)?-?(\d+)", text):
        text = f"iso8859-{number[2]}" if number[1] else f"cp{number[2]}"
    with suppress(LookupError, ValueError):
        "".encode(text)
        if codecs.lookup(text).name != "utf-8":  # the table has proved not to be UTF-8
            return text
    driver = int.from_bytes(table[_LANGUAGE_DRIVER_BYTE : _LANGUAGE_DRIVER_BYTE + 1])
    return _CODE_PAGES.get(driver, "cp1252")


def _geometry(shape: shapefile.Shape | None) -> shapely.MultiPolygon:
    """A shapefile lists a feature's rings in any order. Shells run clockwise, and holes the other
    way. A hole that lies in no shell is a shell that was drawn backward."""
    if shape is None or shape.shapeType not in _POLYGONS or not shape.points:
        return shapely.MultiPolygon()
    parts = np.split(np.array(shape.points, float)[:, :2], list(shape.parts)[1:])
    rings = np.array([ring for ring in map(as_ring, parts) if ring is not None], object)
    filled, is_hole = shapely.polygons(rings), shapely.is_ccw(rings)
    holes: dict[int, list[shapely.LinearRing]] = {i: [] for i in np.flatnonzero(~is_hole).tolist()}
    for i in np.flatnonzero(is_hole).tolist():
        inside, size = shapely.point_on_surface(filled[i]), filled[i].area
        around = np.flatnonzero(
            ~is_hole & (shapely.area(filled) > size) & shapely.intersects(filled, inside)
        )
        if len(around):
            holes[around[shapely.area(filled[around]).argmin()]].append(rings[i])
        else:
            holes[i] = []
    return shapely.MultiPolygon([shapely.Polygon(rings[i], own) for i, own in holes.items()])
