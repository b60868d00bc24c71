"""A map before it is coloured. Lengths are in 3,200ths of the page's width, with y downward."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from parityflow.maps.layer import Rings

PAGE_WIDTH = 3200
PAGE_INCHES = 6.5
MARGIN = 100
FEW_AREAS = 50  # so many get labels and heavy borders of their own
_LABEL_HEIGHT = 110
_SEAM = 4


@dataclass(frozen=True, eq=False)
class Outline:
    rings: Rings

    @cached_property
    def path(self) -> str:
        """As SVG, in steps from point to point, which are short."""
        parts = []
        for ring in self.rings:
            steps = " ".join(map(str, np.diff(ring, axis=0).ravel().tolist())).replace(" -", "-")
            if steps:
                parts.append(f"M{ring[0, 0]} {ring[0, 1]}l{steps}z")
        return "".join(parts)

    @cached_property
    def centre(self) -> tuple[int, int]:
        points = np.concatenate(self.rings)
        x, y = (points.min(axis=0) + points.max(axis=0)) // 2
        return int(x), int(y)

    @cached_property
    def room(self) -> tuple[float, float, float]:
        """The centre and the width of the widest place inside for two lines of words."""
        start = np.concatenate(self.rings)
        end = np.concatenate([np.roll(ring, -1, axis=0) for ring in self.rings])

        def spans(y: float) -> list[tuple[float, float]]:
            crossing = (start[:, 1] < y) != (end[:, 1] < y)
            (x1, y1), (x2, y2) = start[crossing].T, end[crossing].T
            edges: list[float] = []
            for x in np.sort(x1 + (y - y1) * (x2 - x1) / (y2 - y1)).tolist():
                if edges and x - edges[-1] < _SEAM:  # two parts of the area meet here
                    edges.pop()
                else:
                    edges.append(x)
            return list(zip(edges[::2], edges[1::2], strict=True))

        best, merit = (0.0, 0.0, 0.0), 0.0
        top, bottom = start[:, 1].min(), start[:, 1].max()
        for share in np.linspace(0.1, 0.9, 17):
            y = top + share * (bottom - top)
            inside = spans(y)
            for other in (spans(y - _LABEL_HEIGHT / 2), spans(y + _LABEL_HEIGHT / 2)):
                overlaps = [(max(a, c), min(b, d)) for a, b in inside for c, d in other]
                inside = [(left, right) for left, right in overlaps if left < right]
            for left, right in inside:
                # Of places that are nearly as wide, the one nearer the middle.
                if (found := (right - left) * (1 - abs(share - 0.5))) > merit:
                    best, merit = ((left + right) / 2, y, right - left), found
        return best


def box(x: float, y: float, width: float, height: float) -> Outline:
    corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]
    return Outline([np.rint(corners).astype(int)])


def disc(x: float, y: float, radius: float) -> Outline:
    angles = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    offsets = radius * np.column_stack([np.cos(angles), np.sin(angles)])
    return Outline([np.rint(np.add(offsets, (x, y))).astype(int)])


@dataclass(frozen=True)
class Shape:
    label: str
    group: str | None  # None if the survey has no such group
    outline: Outline
    lines: tuple[str, ...] = ()  # written on a tile
    dot: Outline | None = None  # stands for an area too small to see


@dataclass(frozen=True)
class BaseMap:
    """Shapes come in blocks, such as a state's districts, which share a heavier border."""

    blocks: list[list[Shape]]
    height: int
    is_tiles: bool = False
    notes: list[str] = field(default_factory=list)  # printed under the map

    @property
    def shapes(self) -> list[Shape]:
        return [shape for block in self.blocks for shape in block]
