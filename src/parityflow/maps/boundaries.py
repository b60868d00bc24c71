"""From the user's boundary file to the areas of one grouping, with an account of their matching."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from parityflow.arrays import Array
from parityflow.errors import ParityflowError
from parityflow.maps.coordinates import are_degrees, centred_on, equirectangular
from parityflow.maps.match.fields import match_layers
from parityflow.maps.match.names import SAME
from parityflow.maps.match.namesakes import check_namesakes, refuse_lower_level
from parityflow.maps.match.pairing import Match
from parityflow.maps.places import Geography
from parityflow.maps.read.files import read_layers
from parityflow.maps.read.layer import Layer, no_polygons
from parityflow.maps.settings import BoundaryFile
from parityflow.survey import india

_MOST_NAMED = 4  # if more areas than this are unmatched, a note gives their number
_NEARLY_ALL = 0.75
_ENCLOSED = 0.75  # the share of a feature's border that matched features must line


class Pair(NamedTuple):
    """A row of `map_<grouping>_matches.csv`. One side is empty where the other is unmatched."""

    group: str
    feature: str
    how: str


class Feature(NamedTuple):
    label: str
    group: str | None  # None if it matches no group of the survey
    state: str  # "" unless it is a district whose state is known
    geometry: shapely.Geometry  # valid, and in plane coordinates


@dataclass(frozen=True)
class Boundaries:
    features: list[Feature]  # those that belong on the survey's map
    source: str  # the layer and the field
    pairs: list[Pair]
    notes: list[str]  # for the user, on the file and its matching
    omissions: list[str]  # for the map's readers, on the areas that it lacks

    def within(self, geography: Geography, state: str) -> "Boundaries":
        """The part that lies in one state, whose districts are the places of `geography`."""
        features = [feature for feature in self.features if feature.state == state]
        drawn = {feature.group for feature in features if feature.group}
        return replace(self, features=features, omissions=_omissions(drawn, geography))


def match_boundaries(
    setting: BoundaryFile,
    geography: Geography,
    read: Callable[[Path, str | None], tuple[list[Layer], list[str]]] = read_layers,
) -> Boundaries:
    """Read a boundary file and match it. `read` may cache files, for a run of several surveys."""
    layers, faults = read(Path(setting.file), setting.layer)
    try:
        found = match_layers(layers, geography, setting)
    except ParityflowError as fault:
        raise ParityflowError(" ".join([*faults[:1], str(fault)])) from None
    pairing, geometries = found.pairing, found.layer.geometries()
    has_outline = shapely.area(shapely.envelope(geometries)) > 0
    no_outline = [row for row in pairing.group_of if not has_outline[row]]
    pairing.remove(no_outline, "the file has its name, but no outline")
    if not pairing.group_of:
        raise no_polygons(found.layer.name)
    geometries = np.where(has_outline, geometries, shapely.MultiPolygon())
    in_degrees = not found.layer.projected and are_degrees(geometries)
    if in_degrees:
        geometries = centred_on(geometries, list(pairing.group_of))

    check_namesakes(found, geography, geometries)
    if setting.field is None:
        refuse_lower_level(found, geography, geometries)
    if not pairing.group_of:
        raise ParityflowError(
            f"{found.layer.name} has the survey's names, but on areas that do not lie together. "
            "Use a file with a field of states, or pair the areas with `names`."
        )
    rows = np.flatnonzero(has_outline).tolist()
    shown = _rows_to_show(found, geography, geometries, rows)
    outlines = equirectangular(geometries[shown]) if in_degrees else geometries[shown]
    outlines = shapely.make_valid(outlines, method="structure", keep_collapsed=False)
    if shapely.is_empty(outlines).all():
        raise no_polygons(found.layer.name)
    region_of = {place.group: place.region for place in geography.places}
    features = []
    for row, outline in zip(shown, outlines, strict=True):
        group = pairing.group_of.get(row)
        state = region_of[group] if group else found.scopes.states[row]
        features.append(Feature(_label(found, row), group, state, outline))
    return Boundaries(
        [feature for feature in features if not feature.geometry.is_empty],
        f"{found.layer.name}, field {found.used}",
        _pairs(found, geography, rows),
        faults + found.notes,
        _omissions(pairing.groups, geography),
    )


def _rows_to_show(
    found: Match, geography: Geography, geometries: Array, rows: list[int]
) -> list[int]:
    """The matched features, and the unmatched ones that seem to be part of the survey's territory.

    A survey of one state gets a map of that state, without its neighbours.
    """
    matched, scopes = found.pairing.group_of, found.scopes
    if scopes.field:
        surveyed = {place.region for place in geography.places}
        surveyed |= {scopes.states[row] for row in matched}
        in_file = {scopes.states[row] for row in rows}
        if len(surveyed & in_file) > _NEARLY_ALL * len(in_file):
            return rows
        return [row for row in rows if scopes.states[row] in surveyed]

    is_one_state = len({place.region or place.group for place in geography.places}) == 1
    if len(matched) > (_NEARLY_ALL if is_one_state else 0.5) * len(rows):
        return rows
    own = geometries[list(matched)]
    gap = 0.02 * np.median(shapely.area(shapely.convex_hull(own))) ** 0.5
    tree = shapely.STRtree(own)
    others = np.array([row for row in rows if row not in matched])
    neighbours = others[np.unique(tree.query(geometries[others], "dwithin", gap)[0])].tolist()
    # If there are no more neighbours than unmatched places, they are probably those places, and are
    # all kept. Otherwise only those that the matched features enclose are kept.
    if len(neighbours) > len(geography.places) - len(found.pairing.groups):
        neighbours = [row for row in neighbours if _is_enclosed(geometries[row], tree, gap)]
    return sorted([*matched, *neighbours])


def _is_enclosed(geometry: shapely.Geometry, matched: shapely.STRtree, gap: float) -> bool:
    steps = np.linspace(0, 1, 40, endpoint=False) + 1 / 80
    points = shapely.line_interpolate_point(geometry.boundary, steps, normalized=True)
    return len(np.unique(matched.query(points, "dwithin", gap)[0])) > _ENCLOSED * len(steps)


def _label(found: Match, row: int) -> str:
    value = found.layer.fields.get(found.used, found.labels)[row]
    label = found.labels[row] or value or f"feature {row + 1}"
    return f"{label} ({found.layer.fields[state][row]})" if (state := found.scopes.field) else label


def _omissions(drawn: set[str], geography: Geography) -> list[str]:
    lacking = [place.group for place in geography.places if place.group not in drawn]
    if not lacking:
        return []
    which = f"{len(lacking)} of the survey's areas"
    if len(lacking) <= _MOST_NAMED:
        which = ", ".join(lacking)
    notes = [f"The boundaries have no match for {which}."]
    divided = [a for a in india.AREAS if a.name in drawn and set(a.states) & set(lacking)]
    if geography.are_states and divided:
        parents = " and ".join(each.name for each in divided)
        notes.append(f"The outline of {parents} may include land that its estimate does not.")
    elif not geography.are_states:
        notes.append("If an area has been divided, its old outline may show one part's estimate.")
    return notes


def _pairs(found: Match, geography: Geography, rows: list[int]) -> list[Pair]:
    """The unmatched groups, the unmatched features, and then the pairs, the least sure first."""
    pairing = found.pairing
    pairs = []
    drawn = pairing.groups
    for group in (place.group for place in geography.places if place.group not in drawn):
        reason = pairing.reasons.get(group)
        pairs.append(Pair(group, "", f"unmatched ({reason})" if reason else "unmatched"))
    unmatched = {_label(found, row) for row in rows if row not in pairing.group_of}
    pairs += [Pair("", label, "unmatched") for label in sorted(unmatched)]
    matched = {Pair(g, _label(found, row), pairing.how[row]) for row, g in pairing.group_of.items()}
    return pairs + sorted(matched, key=lambda pair: (pair.how == SAME, pair))
