"""Reading GeoJSON."""

import json
from operator import itemgetter
from typing import Any

import numpy as np
import shapely

from parityflow.errors import ParityflowError
from parityflow.maps.read.layer import Layer, as_fields, as_ring, check_features, no_polygons
from parityflow.read.text import decode

_EXPORT = "Export it as GeoJSON from QGIS or mapshaper."


def read_geojson(data: bytes, name: str) -> Layer:
    text = decode(data).strip()
    if not text.startswith(("{", "[")):
        raise _not_geojson(name)
    try:
        whole = json.loads(text, object_hook=_with_geometry, strict=False)
    except json.JSONDecodeError as fault:
        if fault.msg == "Extra data" and text[fault.pos] in "{\x1e":
            raise ParityflowError(
                f"{name} is line-delimited GeoJSON (GeoJSONSeq), with a feature on each line. "
                "Export it from QGIS as ordinary GeoJSON, with one FeatureCollection."
            ) from None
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
    features = [feature for feature in features if _polygons(feature.get("geometry"))]
    if not features:
        raise no_polygons(name)
    fields = as_fields([_properties(feature) for feature in features])
    geometries = np.array([feature["geometry"] for feature in features])
    return Layer(name, len(features), fields, lambda: geometries)


def _not_geojson(name: str) -> ParityflowError:
    return ParityflowError(
        f"{name} is neither GeoJSON with features nor a shapefile. Export it as one of "
        "those from QGIS or mapshaper."
    )


def _features(whole: Any, name: str) -> list[dict[str, Any]]:
    if isinstance(whole, dict) and whole.get("type") == "Topology":
        raise ParityflowError(f"{name} is TopoJSON. {_EXPORT}")
    if isinstance(whole, dict):
        whole = [whole] if whole.get("type") == "Feature" else whole.get("features")
    if not isinstance(whole, list) or not all(isinstance(each, dict) for each in whole):
        raise _not_geojson(name)
    if any("attributes" in feature and "properties" not in feature for feature in whole):
        raise ParityflowError(
            f"{name} is Esri JSON, which is not GeoJSON. {_EXPORT} An ArcGIS server gives GeoJSON "
            "if its address has f=geojson."
        )
    return whole


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    properties = feature.get("properties")
    own_id = {"id": feature["id"]} if "id" in feature else {}
    return own_id | properties if isinstance(properties, dict) else own_id


def _with_geometry(item: dict[str, Any]) -> dict[str, Any] | shapely.MultiPolygon:
    """Convert each geometry as it is parsed, since lists of numbers take ten times the file's
    size in memory."""
    if item.get("type") == "GeometryCollection":
        parts = item.get("geometries", [])
        return shapely.MultiPolygon([polygon for part in parts for polygon in _polygons(part)])
    if item.get("type") not in ("Polygon", "MultiPolygon") or "coordinates" not in item:
        return item
    polygons = []
    for positions in [item["coordinates"]] if item["type"] == "Polygon" else item["coordinates"]:
        shell, *holes = [_ring(ring) for ring in positions] or [None]
        if shell is not None:
            polygons.append(shapely.Polygon(shell, [hole for hole in holes if hole is not None]))
    return shapely.MultiPolygon(polygons)


def _polygons(geometry: object) -> list[shapely.Polygon]:
    return list(geometry.geoms) if isinstance(geometry, shapely.MultiPolygon) else []


def _ring(positions: list[list[float]]) -> shapely.LinearRing | None:
    """Make a ring from GeoJSON positions, dropping any third number, which is a height."""
    columns = [np.fromiter(map(itemgetter(axis), positions), float) for axis in (0, 1)]
    return as_ring(np.column_stack(columns))
