"""Reading one shapefile from its parts."""

import codecs
import logging
import re
import struct
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from io import BytesIO
from typing import Any

import numpy as np
import shapefile

from parityflow.errors import ParityflowError
from parityflow.maps.layer import Layer, Rings, as_fields, check_features, no_polygons

_POLYGONS = (shapefile.POLYGON, shapefile.POLYGONZ, shapefile.POLYGONM)
_FAULTS = (shapefile.ShapefileException, struct.error, ValueError, LookupError, OverflowError)


def read_shapefile(part: Callable[[str], bytes | None], name: str) -> Layer:
    """`part` gives the bytes of the file with a suffix, or None if there is none."""
    table = part(".dbf")
    if table is None:
        raise ParityflowError(
            f"{name} lacks its .dbf file, which names the areas. Zip the .shp, .shx, .dbf and "
            ".prj files together."
        )
    check_features(name, int.from_bytes(table[4:8], "little") if table[:1] == b"\x03" else 0)
    with _faults_as_damage(name):
        count, records = _records(table, part(".cpg") or b"")

    def outlines() -> list[Rings]:
        index = part(".shx")
        files: dict[str, Any] = {"shp": BytesIO(part(".shp") or b"")}
        if index:
            files["shx"] = BytesIO(index)
        with _faults_as_damage(name), shapefile.Reader(**files) as reader:
            if reader.shapeType not in _POLYGONS:
                raise no_polygons(name)
            shapes = [_rings(shape) for shape in reader.iterShapes()]
            if len(shapes) != count:
                raise ValueError(f"it has {len(shapes)} outlines for {count} names")
        return [shapes[row] for row in records]

    projected = (part(".prj") or b"").lstrip(codecs.BOM_UTF8 + b" ").upper().startswith(b"PROJ")
    return Layer(name, len(records), as_fields(list(records.values())), outlines, projected)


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
    """The number of rows, and those that are not deleted."""

    def read(encoding: str, errors: str) -> tuple[int, dict[int, dict[str, Any]]]:
        with shapefile.Reader(dbf=BytesIO(table), encoding=encoding, encodingErrors=errors) as dbf:
            return len(dbf), {row.oid: row.as_dict() for row in dbf.iterRecords() if row}

    try:
        return read("utf-8", "strict")  # other encodings' accents are almost never valid UTF-8
    except (UnicodeError, shapefile.ShapefileException):
        return read(_encoding(declared), "replace")


def _encoding(declared: bytes) -> str:
    """A .cpg file names the encoding, often as a bare number: 1252, ANSI 1251, 88591."""
    text = declared.decode("ascii", "ignore").strip()
    if number := re.fullmatch(r"(?:ANSI |OEM )?(8859)?-?(\d+)", text):
        text = f"iso8859-{number[2]}" if number[1] else f"cp{number[2]}"
    try:
        "".encode(text)
    except (LookupError, ValueError):
        return "cp1252"
    return text


def _rings(shape: Any) -> Rings:
    if shape.shapeType not in _POLYGONS or not shape.points:
        return []
    points = np.array(shape.points, float)[:, :2]
    if not np.isfinite(points).all():
        raise ValueError("a coordinate is not a number")
    return [ring for ring in np.split(points, list(shape.parts)[1:]) if len(ring)]
