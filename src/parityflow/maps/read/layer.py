"""What a boundary file holds, whatever its format."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from parityflow.arrays import Array
from parityflow.errors import ParityflowError

LARGEST_FILE = 100 * 10**6  # bytes of a GeoJSON file, or of one file in a zip when unzipped
MOST_FEATURES = 20_000
SIMPLIFY = "Simplify it, or keep only the level that you need, in QGIS or mapshaper."
_UNWRITABLE = re.compile(r"[\x00-\x1f\ud800-\udfff]")  # control characters and lone surrogates


@dataclass(frozen=True)
class Layer:
    """A table of features. Geometries are read on demand, as a zip may hold many large layers."""

    name: str
    size: int
    fields: dict[str, list[str]]  # a value for each feature, "" where it has none
    geometries: Callable[[], Array]  # a MultiPolygon for each feature, which may be empty
    projected: bool = False  # True if the file says so; its coordinates may show it too

    def field_named(self, wanted: str) -> str | None:
        """The field with this name, in any case."""
        if wanted in self.fields:
            return wanted
        return next((name for name in self.fields if name.casefold() == wanted.casefold()), None)

    def subset(self, rows: list[int]) -> "Layer":
        fields = {name: [values[row] for row in rows] for name, values in self.fields.items()}
        return replace(
            self, size=len(rows), fields=fields, geometries=lambda: self.geometries()[rows]
        )


def as_ring(points: Array) -> shapely.LinearRing | None:
    """Make a ring from these points, or return None if they are too few to enclose an area."""
    if not np.isfinite(points).all() or (len(points) and abs(points).max() > 1e12):
        raise ValueError("a coordinate is not a number, or is far too large")
    return shapely.linearrings(points) if len(points) >= 3 else None


def as_fields(records: Sequence[Mapping[str, Any]]) -> dict[str, list[str]]:
    names = dict.fromkeys(name for record in records for name in record)
    return {name: [_text(record.get(name)) for record in records] for name in names}


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        return ""
    text = " ".join(_UNWRITABLE.sub(" ", str(value)).split())
    return "" if text == "NULL" else text


def check_bytes(name: str, size: int) -> None:
    if size > LARGEST_FILE:
        raise ParityflowError(
            f"{name} has {size / 1e6:,.0f} MB, over the limit of {LARGEST_FILE / 1e6:.0f} MB for "
            f"boundaries. {SIMPLIFY}"
        )


def check_features(name: str, count: int) -> None:
    if count > MOST_FEATURES:
        raise ParityflowError(
            f"{name} has {count:,} features, over the limit of {MOST_FEATURES:,}. {SIMPLIFY}"
        )


def no_polygons(name: str) -> ParityflowError:
    return ParityflowError(
        f"{name} holds no polygons. A map needs the areas' outlines, not points or lines."
    )
