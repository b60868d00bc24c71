"""From the user's boundary file to a map of one grouping, with an account of its matching."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from parityflow.arrays import Array
from parityflow.errors import ParityflowError
from parityflow.maps.base import FEW_AREAS, PAGE_WIDTH, BaseMap, Outline, Shape, disc
from parityflow.maps.files import read_layers
from parityflow.maps.layer import Layer, Rings, no_polygons
from parityflow.maps.matching import match_layers
from parityflow.maps.names import OTHER_NAME, SAME, SPELLING
from parityflow.maps.outlines import GRID, area, extents, on_page
from parityflow.maps.pairing import Match
from parityflow.maps.places import Geography
from parityflow.maps.settings import BoundaryFile
from parityflow.survey import india

_NEAR = GRID / 40
_SMALLEST_SEEN = 14**2
_DOT = 11
_MOST_STRAYS = 300  # more unmatched features than this are drawn as one, to keep the report small


class Pair(NamedTuple):
    """A side is empty where the other is unmatched."""

    group: str
    feature: str
    how: str


@dataclass(frozen=True)
class Boundaries:
    base: BaseMap
    source: str  # the layer and the field
    pairs: list[Pair]
    notes: list[str]


def boundary_map(
    wish: BoundaryFile,
    geography: Geography,
    read: Callable[[Path, str | None], tuple[list[Layer], list[str]]] = read_layers,
) -> Boundaries:
    """`read` may remember its files, for a run of several surveys."""
    layers, faults = read(Path(wish.file), wish.layer)
    try:
        found = match_layers(layers, geography, wish)
    except ParityflowError as fault:
        raise ParityflowError(" ".join([*faults[:1], str(fault)])) from None
    features = dict(enumerate(found.layer.outlines()))
    for row in [row for row, rings in features.items() if not rings]:
        del features[row]
        if group := found.pairing.group_of.pop(row, None):
            found.pairing.reasons[group] = "the file has its name, but no outline"
    if not found.pairing.group_of:
        raise no_polygons(found.layer.name)

    boxes = dict(zip(features, extents([*features.values()], found.layer.projected), strict=True))
    _part_namesakes(found, geography, boxes)
    rows = _in_view(boxes, list(found.pairing.group_of))
    drawn = on_page([features[row] for row in rows], found.layer.projected)
    base = _base(dict(zip(rows, drawn, strict=True)), found, geography)
    source = f"{found.layer.name}, field {found.used}"
    return Boundaries(base, source, _pairs(found, geography, list(features)), faults + found.notes)


def _part_namesakes(found: Match, geography: Geography, boxes: dict[int, Array]) -> None:
    """Features of one name are usually parts of one area, but may be in different countries, or
    in different states that the file does not give."""
    pairing, rows_of = found.pairing, defaultdict(list)
    for row, group in pairing.group_of.items():
        if pairing.how[row] in (SAME, OTHER_NAME, SPELLING):
            rows_of[group].append(row)
    single = [rows[0] for rows in rows_of.values() if len(rows) == 1]
    shared = [
        values
        for values in found.layer.fields.values()
        if len(single) >= 3 and len({values[row] for row in single}) == 1
    ]
    state_unknown = found.scopes.field is None and any(p.region for p in geography.places)
    for group, rows in rows_of.items():
        own = [r for r in rows if all(values[r] == values[single[0]] for values in shared)] or rows
        if state_unknown and not _together([boxes[row] for row in own]):
            pairing.reasons[group] = f"in doubt: {len(own)} areas far apart have this name"
            own = []
        for row in set(rows).difference(own):
            del pairing.group_of[row]


def _together(boxes: list[Array]) -> bool:
    """Whether no wide gap parts them, from east to west or from north to south."""
    for axis in (0, 1):
        low, high = np.array(sorted(tuple(box[:, axis]) for box in boxes)).T
        if (low[1:] - np.maximum.accumulate(high)[:-1] > _NEAR).any():
            return False
    return True


def _in_view(boxes: dict[int, Array], matched: list[int]) -> list[int]:
    """Everything, unless the survey covers a small part of the file."""
    if not matched:
        return list(boxes)
    corners = np.concatenate([boxes[row] for row in matched])
    low, high = corners.min(axis=0), corners.max(axis=0)
    size = (high - low).max()
    if size > GRID / 3:
        return list(boxes)
    low, high = low - size / 10, high + size / 10
    return [row for row, box in boxes.items() if (box[0] >= low).all() and (box[1] <= high).all()]


def _label(found: Match, row: int) -> str:
    value = found.layer.fields.get(found.used, found.labels)[row]
    label = found.labels[row] or value or f"feature {row + 1}"
    return f"{label} ({found.layer.fields[state][row]})" if (state := found.scopes.field) else label


def _base(drawn: dict[int, Rings], found: Match, geography: Geography) -> BaseMap:
    width, height = np.concatenate([r for rings in drawn.values() for r in rings]).max(axis=0)
    shift = ((PAGE_WIDTH - width) // 2, 0)
    # Features of one area become one shape.
    areas: dict[tuple[str | None, str], list[int]] = defaultdict(list)
    strays = {row: _label(found, row) for row in drawn if row not in found.pairing.group_of}
    if len(set(strays.values())) > _MOST_STRAYS:
        strays = {row: f"Other areas {found.scopes.states[row]}".strip() for row in strays}
    for row in drawn:
        group = found.pairing.group_of.get(row)
        areas[group, group or strays[row]].append(row)

    regions = {place.group: place.region for place in geography.places}
    blocks: dict[object, list[tuple[float, Shape]]] = defaultdict(list)
    for (group, label), rows in areas.items():
        rings = [ring + shift for row in rows for ring in drawn[row]]
        largest, dot = max(rings, key=lambda ring: area([ring])), None
        if area([largest]) < _SMALLEST_SEEN:
            x, y = largest.mean(axis=0)
            dot = disc(x, y, _DOT)
        state = found.scopes.states[rows[0]] or regions.get(group or "")
        block = state or (None if len(areas) > FEW_AREAS else (group, label))
        blocks[block].append((area(rings), Shape(label, group, Outline(rings), dot=dot)))

    def beneath(members: list[tuple[float, Shape]]) -> tuple[bool, float]:
        """What is unmatched or large is drawn first, so that it covers nothing."""
        return any(shape.group for _, shape in members), -sum(size for size, _ in members)

    ordered = [
        [shape for _, shape in sorted(members, key=lambda member: beneath([member]))]
        for members in sorted(blocks.values(), key=beneath)
    ]
    return BaseMap(ordered, int(height), notes=_omissions(found, geography))


def _omissions(found: Match, geography: Geography) -> list[str]:
    drawn = found.pairing.groups
    lacking = [place.group for place in geography.places if place.group not in drawn]
    if not lacking:
        return []
    which = ", ".join(lacking) if len(lacking) <= 4 else f"{len(lacking)} of the survey's areas"
    notes = [f"The boundaries have no match for {which}."]
    divided = [a for a in india.AREAS if a.name in drawn and set(a.states) & set(lacking)]
    if geography.are_states and divided:
        parents = " and ".join(each.name for each in divided)
        notes.append(f"The outline of {parents} may include land that its figure does not.")
    elif not geography.are_states:
        notes.append("If an area has been divided, its old outline may show one part's figure.")
    return notes


def _pairs(found: Match, geography: Geography, rows: list[int]) -> list[Pair]:
    pairing = found.pairing
    pairs = []
    drawn = pairing.groups
    for group in (place.group for place in geography.places if place.group not in drawn):
        reason = pairing.reasons.get(group)
        pairs.append(Pair(group, "", f"unmatched ({reason})" if reason else "unmatched"))
    unmatched = Counter(_label(found, row) for row in rows if row not in pairing.group_of)
    pairs += [Pair("", label, "unmatched") for label in sorted(unmatched)]
    matched = {Pair(g, _label(found, row), pairing.how[row]) for row, g in pairing.group_of.items()}
    return pairs + sorted(matched, key=lambda pair: (pair.how == SAME, pair))
