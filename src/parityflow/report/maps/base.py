"""A map before it is coloured: simplified outlines in map units, with y upward."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from parityflow.arrays import Array
from parityflow.errors import ParityflowError
from parityflow.maps.boundaries import Boundaries, Feature
from parityflow.maps.match.names import is_placeholder
from parityflow.maps.read.layer import SIMPLIFY

EXTENT = 3000  # map units along the longer side, which are finer than a printer's dots
MOST_POINTS = 30_000  # about 150 kB of SVG
_FEW_AREAS = 50
_TOLERANCE = 2.5
_TOO_SMALL_TO_SEE = 14**2
_MOST_UNMATCHED = 300  # more than this are merged, to keep the report small


@dataclass(frozen=True, eq=False)
class Area:
    label: str
    group: str | None  # None if the survey has no such group
    geometry: shapely.Geometry
    lines: tuple[str, ...] = ()  # the name as it is written on a tile
    short_lines: tuple[str, ...] = ()  # the same in shorter lines, for a small map

    @cached_property
    def centre(self) -> tuple[float, float]:
        """The point inside that is farthest from the border."""
        return shapely.maximum_inscribed_circle(self.geometry, 3).coords[0]

    @cached_property
    def is_tiny(self) -> bool:
        """Whether no part of it is large enough to see, so that a dot must stand for it."""
        return bool(shapely.area(shapely.get_parts(self.geometry)).max() < _TOO_SMALL_TO_SEE)

    def has_room(self, width: float, height: float) -> bool:
        """Whether a label of this size fits at the centre."""
        x, y = self.centre
        label = shapely.box(x - width / 2, y - height / 2, x + width / 2, y + height / 2)
        return bool(self.geometry.covers(label))


@dataclass(frozen=True)
class BaseMap:
    areas: list[Area]  # in the order in which to draw them
    states: list[shapely.Geometry] = field(default_factory=list)  # heavier borders over districts
    is_tiles: bool = False
    notes: list[str] = field(default_factory=list)

    @property
    def is_labelled(self) -> bool:
        """Whether the areas are few enough to carry their names and values."""
        return len(self.areas) <= _FEW_AREAS

    @cached_property
    def size(self) -> tuple[float, float]:
        """The width and the height. The map's lower left corner is at the origin."""
        _, _, width, height = shapely.total_bounds([area.geometry for area in self.areas])
        return width, height


def rings(geometry: shapely.Geometry) -> list[Array]:
    """The closed rings' coordinates. Holes run the other way round from their shells."""
    oriented = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(geometry)))
    return [shapely.get_coordinates(ring) for ring in oriented]


def outline_map(boundaries: Boundaries) -> BaseMap:
    """The features of each group become one area."""
    features = boundaries.features
    merge_unmatched = len({f.label for f in features if f.group is None}) > _MOST_UNMATCHED
    members: dict[tuple[str | None, str], list[Feature]] = defaultdict(list)
    for feature in features:
        other = f"Other areas {feature.state}".strip() if merge_unmatched else feature.label
        members[feature.group, feature.group or other].append(feature)
    merged = [_union([feature.geometry for feature in own]) for own in members.values()]
    outlines = _simplified(_in_map_units(np.array(merged)))

    by_state = defaultdict(list)
    for own, outline in zip(members.values(), outlines, strict=True):
        by_state[own[0].state].append(outline)
    states = [_state_border(own) for state, own in by_state.items() if state]
    areas = [
        Area(_name(label, own), group, outline)
        for ((group, label), own), outline in zip(members.items(), outlines, strict=True)
    ]
    # Where features overlap, an unmatched or a large one must not cover the others.
    areas.sort(key=lambda area: (area.group is not None, -area.geometry.area))
    dots = ["A circle marks an area that is too small to see."] * any(a.is_tiny for a in areas)
    return BaseMap(areas, states, notes=boundaries.omissions + dots)


def _name(label: str, features: list[Feature]) -> str:
    """Where the survey has only a code for an area, the boundary file's name is added to it."""
    theirs = features[0].label
    return f"{theirs} ({label})" if is_placeholder(label) and not is_placeholder(theirs) else label


def _union(geometries: Sequence[shapely.Geometry]) -> shapely.Geometry:
    return geometries[0] if len(geometries) == 1 else shapely.union_all(geometries)


def _in_map_units(geometries: Array) -> Array:
    lower, upper = shapely.total_bounds(geometries).reshape(2, 2)
    scale = EXTENT / (upper - lower).max()
    return shapely.transform(geometries, lambda points: (points - lower) * scale)


def _simplified(geometries: Array) -> Array:
    """Simplify all the outlines together, so that no gap opens between neighbours."""
    tolerance = _TOLERANCE
    while tolerance < EXTENT / 50:
        visible = [_without_specks(geometry, tolerance**2 / 2) for geometry in geometries]
        geometries = shapely.coverage_simplify(visible, tolerance)
        if shapely.get_num_coordinates(geometries).sum() <= MOST_POINTS:
            # Simplifying outlines that overlap can make one cross itself.
            valid = shapely.make_valid(geometries, method="structure", keep_collapsed=False)
            return np.where(shapely.is_empty(valid), shapely.convex_hull(visible), valid)
        tolerance *= 1.6
    raise ParityflowError(f"It has too many outlines to draw on one page. {SIMPLIFY}")


def _without_specks(geometry: shapely.Geometry, smallest: float) -> shapely.MultiPolygon:
    """Drop the islands and holes that are smaller than this, but always keep the largest part."""
    parts = shapely.get_parts(geometry)
    sizes = shapely.area(parts)
    return shapely.MultiPolygon(
        [
            shapely.Polygon(
                part.exterior, [h for h in part.interiors if shapely.Polygon(h).area >= smallest]
            )
            for part in parts[sizes >= min(smallest, sizes.max())]
        ]
    )


def _state_border(districts: list[shapely.Geometry]) -> shapely.Geometry:
    """Growing the districts a little closes the slivers between outlines that do not quite meet."""
    grown = shapely.buffer(districts, _TOLERANCE, join_style="mitre", mitre_limit=2)
    whole = shapely.union_all(grown).buffer(-_TOLERANCE, join_style="mitre", mitre_limit=2)
    return whole.simplify(0.5)
