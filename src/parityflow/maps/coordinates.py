"""From a file's coordinates to a plane on which a map can be drawn."""

import numpy as np
import shapely

from parityflow.arrays import Array


def are_degrees(geometries: Array) -> bool:
    west, south, east, north = shapely.total_bounds(geometries)
    return bool(max(-west, east) <= 361 and max(-south, north) <= 91)


def centred_on(geometries: Array, rows: list[int]) -> Array:
    """Move longitudes by whole turns to lie around these rows, so that the antimeridian does not
    cut a country such as Fiji in two."""
    if np.ptp(shapely.total_bounds(geometries)[::2]) <= 180:
        return geometries
    angles = np.radians(shapely.get_coordinates(geometries[rows])[:, 0])
    centre = np.degrees(np.arctan2(np.sin(angles).mean(), np.cos(angles).mean()))

    def turned(points: Array) -> Array:
        return points - np.outer(np.round((points[:, 0] - centre) / 360), (360, 0))

    moved = shapely.transform(geometries, turned)
    # A feature on the far side of the globe would now be cut in two, so it stays where it was.
    is_cut = np.ptp(shapely.bounds(moved)[:, ::2], axis=1) > 180
    return np.where(is_cut, geometries, moved)


def equirectangular(geometries: Array) -> Array:
    """Project degrees so that the scale is true at the middle latitude."""
    latitude = shapely.total_bounds(geometries)[1::2].mean()
    return shapely.transform(geometries, lambda points: points * (np.cos(np.radians(latitude)), 1))
