"""Pairing places with a layer's features, through one field of names."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from parityflow.maps.match.names import is_name, other_names, pair_names, plain
from parityflow.maps.places import Geography, Place, parts_of
from parityflow.maps.read.layer import Layer
from parityflow.survey import india

DHS_NAMES = ("regname", "dhsregen")
PART = "part of the state"


@dataclass
class Pairing:
    """Which group each feature (a row of the layer) is paired with, and how the pair was found."""

    group_of: dict[int, str] = field(default_factory=dict)
    how: dict[int, str] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)  # why a group has no feature

    @property
    def groups(self) -> set[str]:
        return set(self.group_of.values())

    def add(self, rows: Sequence[int], group: str, how: str) -> None:
        for row in rows:
            self.group_of[row], self.how[row] = group, how

    def rows_by_group(self) -> dict[str, list[int]]:
        rows = defaultdict(list)
        for row, group in self.group_of.items():
            rows[group].append(row)
        return dict(rows)

    def remove(self, rows: Iterable[int], reason: str) -> None:
        for row in rows:
            self.reasons[self.group_of.pop(row)] = reason

    def fill_from(self, other: "Pairing") -> None:
        """Take another's pairs where both the place and the feature are still free."""
        taken = self.groups
        for row, group in other.group_of.items():
            if group not in taken and row not in self.group_of:
                self.add([row], group, other.how[row])
        self.reasons = other.reasons | self.reasons

    def doubt(self, group: str, candidates: Sequence[str]) -> None:
        self.reasons[group] = f"in doubt: {', '.join(candidates)}"

    def contradicts(self, other: "Pairing") -> bool:
        return any(other.group_of.get(row, group) != group for row, group in self.group_of.items())


@dataclass(frozen=True)
class Scopes:
    """A place is looked for only among the features of its own state."""

    field: str | None
    states: list[str]  # of each feature, in the survey's spelling where it has one
    merged: Mapping[str, str]  # states whose borders differ between the survey and the file

    def of_place(self, place: Place) -> str:
        return self.merged.get(place.region, place.region) if self.field else ""

    def of_row(self, row: int) -> str:
        return self.merged.get(self.states[row], self.states[row])


@dataclass
class Match:
    """A layer, with all that was found in matching it."""

    layer: Layer
    used: str  # the field that paired the most places
    pairing: Pairing
    scopes: Scopes
    labels: list[str]  # what the file calls each feature
    notes: list[str] = field(default_factory=list)
    given: set[str] = field(default_factory=set)  # the groups that the user's `names` settles


def find_scopes(layer: Layer, geography: Geography, named: Mapping[str, list[str]]) -> Scopes:
    """Find the field of states, for places that lie within states."""
    best, most = Scopes(None, [""] * layer.size, {}), 0
    if all(plain(place.region) in ("", plain(place.name)) for place in geography.places):
        return best
    regions = {place.region for place in geography.places}
    known = sorted(regions.union(*india.ZONES.values()) if geography.in_india else regions)
    given = {plain(name): region for region in known for name in named.get(region, [])}
    own_names = {plain(place.name) for place in geography.places}
    for name, values in layer.fields.items():
        spellings = {plain(value): value for value in values}
        pairs = pair_names([[region] for region in known], spellings.values(), geography.in_india)
        state_of = {plain(theirs): known[i] for i, (theirs, _) in pairs.found.items()} | given
        found = {state_of[key] for key in spellings if key in state_of}
        as_states = sum(plain(value) in state_of for value in values)
        as_places = sum(plain(value) in own_names for value in values)
        enough = 2 * len(found) >= min(len(regions), len(spellings))
        # A few districts bear a state's name, as Chandigarh does. A state's name is on many rows.
        is_repeated = as_states >= min(2 * len(found), layer.size / 2)
        if enough and is_repeated and as_states > most and as_states >= as_places:
            states = [state_of.get(plain(value), value) for value in values]
            best, most = Scopes(name, states, _merged(regions, found)), as_states
    return best


def _merged(ours: set[str], theirs: set[str]) -> dict[str, str]:
    """Map each state that the survey and the file divide differently to its merged area.

    For example, Hyderabad is in Telangana in NFHS-5, and in Andhra Pradesh in a file of 2011.
    """
    changed = [a for a in india.AREAS if ours.intersection(a.states) != theirs & set(a.states)]
    return {state: area.name for area in changed for state in area.states}


def names_of(place: Place, geography: Geography, scopes: Scopes) -> list[str]:
    """The place's name in the survey, followed by its other names."""
    others = other_names(place.name, place.region, geography.in_india, bool(scopes.field))
    return [place.name, *others]


def by_name(values: Sequence[str], geography: Geography, scopes: Scopes) -> Pairing:
    """Pair places with the features whose `values` are their names."""
    rows: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for row, value in enumerate(values):
        rows[scopes.of_row(row)][plain(value)].append(row)
    sought: dict[str, list[tuple[Place, list[str], bool]]] = defaultdict(list)
    surveyed = [place.name for place in geography.places]
    for place in geography.places:
        within = sought[scopes.of_place(place)]
        if geography.are_states:
            parts = parts_of(place.name, surveyed, geography.round)
            within += [(place, [part], True) for part in parts]
        if is_name(place.name):
            within.append((place, names_of(place, geography, scopes), False))

    pairing = Pairing()
    for scope, places in sought.items():
        theirs = [values[same[0]] for same in rows[scope].values()]
        pairs = pair_names([names for _, names, _ in places], theirs, geography.are_states)
        for i, (name, how) in pairs.found.items():
            place, _, is_part = places[i]
            pairing.add(rows[scope][plain(name)], place.group, PART if is_part else how)
        for i, candidates in pairs.doubtful.items():
            pairing.doubt(places[i][0].group, candidates)
    return pairing
