"""Pairing places with features by code, and when a field of codes may be trusted."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

from parityflow.maps.names import is_placeholder, plain
from parityflow.maps.pairing import DHS_NAMES, Match, Pairing, Scopes, by_name
from parityflow.maps.places import Geography

_DHS_CODES = {"region": ("v024", "hv024"), "district": ("sdist", "sdistri", "shdist")}
_AGREEMENT = 0.95  # DHS's own file for NFHS-5 gives seven districts their namesakes' codes
_FEWEST_WITNESSES = 5


def as_codes(values: Sequence[str]) -> list[float | None] | None:
    """A field's numbers, or None if it is not a field of whole numbers."""
    if not any(values) or not all(value.isdecimal() for value in values if value):
        return None
    return [float(value) if value else None for value in values]


def by_code(
    codes: Sequence[float | None], names: Sequence[str], geography: Geography, scopes: Scopes
) -> Pairing:
    """A code that two places share, or features of two names, pairs nothing."""
    rows = defaultdict(list)
    for row, code in enumerate(codes):
        rows[scopes.of_row(row), code].append(row)
    uses = Counter((scopes.of_place(place), place.code) for place in geography.places)
    pairing = Pairing()
    for place in geography.places:
        key = scopes.of_place(place), place.code
        if place.code is None or key not in rows:
            continue
        called = sorted({names[row] for row in rows[key]})
        if uses[key] == 1 and len(set(map(plain, called))) == 1:
            pairing.add(rows[key], place.group, "code")
        else:
            pairing.doubt(place.group, called)
    return pairing


def add_trusted_codes(
    found: Match, fields: Mapping[str, list[float | None]], geography: Geography
) -> None:
    """Equal numbers prove nothing: any list of areas can be numbered from 1. A field's codes
    count if it bears the survey's own name for them, or if the pairs by name bear them out."""
    own = {"regcode", geography.by, geography.variable, *_DHS_CODES.get(geography.by, ())}
    named = found.pairing.groups
    nameless = all(is_placeholder(place.name) for place in geography.places)
    others = [name.lower() for name in found.layer.fields if name != found.scopes.field]
    has_names = any("nam" in name or name in DHS_NAMES for name in others)
    trusted = {}
    for name, codes in fields.items():
        pairing = by_code(codes, found.labels, geography, found.scopes)
        agreed = {g for row, g in found.pairing.group_of.items() if pairing.group_of.get(row) == g}
        tested = named & pairing.groups
        if len(agreed) < _AGREEMENT * len(tested):
            continue
        borne_out = 2 * len(agreed) >= len(pairing.groups) > 0
        if name.lower() in own:
            if borne_out or nameless or not (named or has_names):
                trusted[name] = pairing
        elif borne_out and _beyond_chance(agreed, geography):
            trusted[name] = pairing

    for name, pairing in trusted.items():
        if any(pairing.contradicts(other) for other in trusted.values()):
            return
        if not found.pairing.groups:
            found.used = name
            found.notes.append(
                f"Its areas are matched by the codes in {name} alone. Codes change between "
                "surveys, so check that the file is this survey's."
            )
        found.pairing.fill_from(pairing)


def _beyond_chance(agreed: set[str], geography: Geography) -> bool:
    """Two lists that are numbered alphabetically agree by themselves, up to the first change."""
    places = sorted((p for p in geography.places if p.group in agreed), key=lambda p: p.code or 0)
    steps = [(a, b) for a, b in pairwise(places) if a.region == b.region]
    backward = sum(plain(a.name) > plain(b.name) for a, b in steps)
    return len(places) >= _FEWEST_WITNESSES and backward > len(steps) / 5


def check_chosen_codes(found: Match, geography: Geography) -> None:
    """The user's choice stands, but not in silence where the names say otherwise."""
    named = by_name(found.labels, geography, found.scopes).group_of
    wrong = [row for row, g in found.pairing.group_of.items() if named.get(row, g) != g]
    if wrong:
        found.notes.append(
            f"The codes in {found.used} contradict the names of {len(wrong)} of its areas: "
            f"{found.labels[wrong[0]]} is drawn as {found.pairing.group_of[wrong[0]]}. "
            "Check `field`."
        )
