"""Reading GeoJSON."""

import json
from operator import itemgetter
from typing import Any

import numpy as np

from parityflow.arrays import Array
from parityflow.errors import ParityflowError
from parityflow.maps.layer import Layer, Rings, as_fields, check_features, no_polygons
from parityflow.read.text import decode


def read_geojson(data: bytes, name: str) -> Layer:
    text = decode(data).strip()
    if not text.startswith(("{", "[")):
        raise _not_geojson(name)
    try:
        whole = json.loads(text, object_hook=_with_rings, strict=False)
    except json.JSONDecodeError as fault:
        raise ParityflowError(
            f"{name} is cut short or damaged at line {fault.lineno}, column {fault.colno}. "
            "Download or export it again."
        ) from None
    except (ValueError, TypeError, LookupError, OverflowError, RecursionError):
        raise ParityflowError(
            f"{name} has a polygon whose coordinates are not pairs of numbers. Export it again."
        ) from None

    features = _features(whole, name)
    check_features(name, len(features))
    features = [feature for feature in features if _rings(feature.get("geometry"))]
    if not features:
        raise no_polygons(name)
    fields = as_fields([_properties(feature) for feature in features])
    return Layer(name, len(features), fields, lambda: [_rings(f["geometry"]) for f in features])


def _not_geojson(name: str) -> ParityflowError:
    return ParityflowError(
        f"{name} is neither GeoJSON with features nor a zipped shapefile. Export it as one of "
        "those from QGIS or mapshaper."
    )


def _features(whole: Any, name: str) -> list[dict[str, Any]]:
    if isinstance(whole, dict) and whole.get("type") == "Topology":
        raise ParityflowError(f"{name} is TopoJSON. Export it as GeoJSON from QGIS or mapshaper.")
    if isinstance(whole, dict):
        whole = [whole] if whole.get("type") == "Feature" else whole.get("features")
    if not isinstance(whole, list) or not all(isinstance(each, dict) for each in whole):
        raise _not_geojson(name)
    return whole


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    properties = feature.get("properties")
    own_id = {"id": feature["id"]} if "id" in feature else {}
    return own_id | properties if isinstance(properties, dict) else own_id


def _with_rings(item: dict[str, Any]) -> Any:
    """Turn each geometry into a tuple of arrays as it is parsed. Lists of numbers would take ten
    times the file's size."""
    if item.get("type") == "GeometryCollection":
        return tuple(ring for part in item.get("geometries", []) for ring in _rings(part))
    if item.get("type") not in ("Polygon", "MultiPolygon") or "coordinates" not in item:
        return item
    polygons = [item["coordinates"]] if item["type"] == "Polygon" else item["coordinates"]
    return tuple(
        _turned(ring, is_shell=place == 0)
        for polygon in polygons
        for place, ring in enumerate(polygon)
        if len(ring)
    )


def _rings(geometry: Any) -> Rings:
    return list(geometry) if isinstance(geometry, tuple) else []


def _turned(positions: list[list[float]], is_shell: bool) -> Array:
    """Shells clockwise, as in a shapefile. GeoJSON tells a hole by its place alone."""
    ring = np.column_stack([np.fromiter(map(itemgetter(i), positions), float) for i in (0, 1)])
    if not np.isfinite(ring).all():
        raise ValueError
    x, y = (ring - ring[0]).T
    if np.ptp(x) > 180 and abs(x).max() <= 360:
        x = np.unwrap(x, period=360)  # a ring may cross the antimeridian
    with np.errstate(all="ignore"):
        clockwise = x[:-1] @ y[1:] < x[1:] @ y[:-1]
    return ring if clockwise == is_shell else ring[::-1]
