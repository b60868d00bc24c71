"""From a file's coordinates to light outlines on the page."""

import numpy as np

from parityflow.arrays import Array
from parityflow.errors import ParityflowError
from parityflow.maps.layer import SIMPLIFY, Rings

GRID = 3000  # steps along the longer side: finer than a printer's dots
MOST_POINTS = 30_000  # about 150 kB of SVG
_TOLERANCE = 1.2  # steps
_WIDE_SEA = 60  # degrees


def on_page(features: list[Rings], projected: bool) -> list[Rings]:
    """Whole-number coordinates, with y downward. A ring does not repeat its first point, and a
    feature too small to have a shape keeps one point."""
    rings = [ring for feature in features for ring in feature]
    owner = np.repeat(np.arange(len(features)), [len(feature) for feature in features])
    ring = np.repeat(np.arange(len(rings), dtype=np.int32), [len(each) for each in rings])
    points = _on_grid(np.concatenate(rings), projected)
    firsts = points[_starts(ring)]

    # Neighbours' shared points land on the same step, so snapping opens no gaps between them.
    moved = (points != points[_along(ring, -1)]).any(axis=1)
    points, ring = points[moved], ring[moved]
    tolerance = _TOLERANCE
    while len(points):
        keep = _simplified(points, ring, tolerance)
        keep &= np.bincount(ring[keep], minlength=len(rings))[ring] >= 3
        points, ring = points[keep], ring[keep]
        if len(points) <= MOST_POINTS:
            break
        tolerance *= 1.5
        if tolerance > GRID / 100:
            raise ParityflowError(f"Its outlines are too many to draw on one page. {SIMPLIFY}")

    drawn: list[Rings] = [[] for _ in features]
    starts = _starts(ring)
    for number, outline in zip(ring[starts], np.split(points, starts[1:]), strict=False):
        drawn[owner[number]].append(outline)
    for feature, point in zip(owner, firsts, strict=True):
        if not drawn[feature]:
            drawn[feature].append(point[None])
    return drawn


def _on_grid(points: Array, projected: bool) -> Array:
    x, y = points.T
    if not projected and abs(x).max() <= 361 and abs(y).max() <= 91:
        x = _across_antimeridian(x) * np.cos(np.radians((y.min() + y.max()) / 2))
    with np.errstate(over="ignore"):
        extent = max(np.ptp(x), np.ptp(y))
    if not 1e-9 < extent < 1e12:
        raise ParityflowError("Its coordinates are not those of any place. Export it again.")
    return np.rint(np.column_stack([x - x.min(), y.max() - y]) * (GRID / extent)).astype(np.int32)


def _across_antimeridian(longitudes: Array) -> Array:
    """Keep Fiji in one piece, by cutting the globe in the widest sea instead."""
    if np.ptp(longitudes) <= 180:
        return longitudes
    met = np.unique(np.floor(longitudes))
    gaps = np.diff(met)
    if gaps.max() < max(_WIDE_SEA, met[0] + 360 - met[-1]):
        return longitudes
    return np.where(longitudes < met[gaps.argmax() + 1], longitudes + 360, longitudes)


def _starts(ring: Array) -> Array:
    return np.flatnonzero(np.diff(ring, prepend=-1))


def _along(ring: Array, step: int) -> Array:
    """The position of each point's next (1) or previous (-1) one, round its ring."""
    starts = _starts(ring)
    ends = np.append(starts[1:], len(ring)) - 1
    positions = np.arange(len(ring)) + step
    if step == 1:
        positions[ends] = starts
    else:
        positions[starts] = ends
    return positions


def _simplified(points: Array, ring: Array, tolerance: float) -> Array:
    """Which points Douglas and Peucker's rule keeps, for all rings at once. Junctions stay, and
    a point that one ring keeps is kept by all, so that a border is the same from both sides."""
    _, spot = np.unique(points[:, 0] * (GRID + 1) + points[:, 1], return_inverse=True)
    before, after = spot[_along(ring, -1)], spot[_along(ring, 1)]
    neighbours = np.minimum(before, after) * len(spot) + np.maximum(before, after)
    any_one = np.zeros(spot.max() + 1, np.int64)
    any_one[spot] = neighbours
    kept = np.zeros(len(any_one), bool)
    kept[spot[neighbours != any_one[spot]]] = True
    if kept.sum() > MOST_POINTS / 3:
        kept[:] = False  # borders that wind within a step seem to meet everywhere
    starts = _starts(ring)
    kept[spot[starts]] = True

    # Close each ring, so that every point lies between two kept ones.
    closed = np.insert(np.arange(len(ring)), np.append(starts[1:], len(ring)), starts)
    xy, at = points[closed].T.astype(np.float32, order="C"), spot[closed]
    free = np.flatnonzero(~kept[at])
    while len(free):
        fixed = np.flatnonzero(kept[at])
        span = np.searchsorted(fixed, free)
        error = _distance(*(xy.take(each, axis=1) for each in (free, fixed[span - 1], fixed[span])))
        worst = np.zeros(len(fixed), np.float32)
        np.maximum.at(worst, span, error)
        too_far = worst[span] > tolerance
        farthest = np.flatnonzero(too_far & (error == worst[span]))
        kept[at[free[farthest[_starts(span[farthest])]]]] = True
        free = free[too_far & ~kept[at[free]]]
    return kept[spot]


def _distance(point: Array, start: Array, end: Array) -> Array:
    """From each point to its chord. The arrays have a row for x and a row for y."""
    chord, offset = end - start, point - start
    share = (offset * chord).sum(axis=0) / np.maximum((chord**2).sum(axis=0), 1)
    return np.hypot(*(offset - share.clip(0, 1) * chord))


def area(rings: Rings) -> float:
    """Less its holes."""
    total = 0.0
    for ring in rings:
        x, y = (ring - ring[0]).astype(float).T
        total += x[:-1] @ y[1:] - x[1:] @ y[:-1]
    return abs(total) / 2


def extents(features: list[Rings], projected: bool) -> Array:
    """Each feature's lowest and highest corner on the page."""
    points = _on_grid(np.concatenate([ring for rings in features for ring in rings]), projected)
    starts = np.cumsum([0, *(sum(map(len, rings)) for rings in features[:-1])])
    return np.stack([np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)], 1)
