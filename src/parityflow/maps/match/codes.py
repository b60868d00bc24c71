"""Pairing places with features by code, and when a field of codes may be trusted."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

from parityflow.maps.match.names import is_placeholder, plain
from parityflow.maps.match.pairing import DHS_NAMES, Match, Pairing, Scopes, by_name
from parityflow.maps.places import Geography
from parityflow.maps.read.layer import Layer

_DHS_CODES = {"region": ("v024", "v101"), "district": ("sdist", "sdistri")}
_AGREEMENT = 0.95  # DHS's own file for NFHS-5 gives seven districts their namesakes' codes
_FEWEST_AGREEING = 5


def _is_own_variable(name: str, geography: Geography) -> bool:
    """Whether this is the variable of the survey's grouping. DHS gives it a slightly different name
    in the household and men's files: hv024 and mv024 for v024, and shdist for sdist."""
    own = {geography.by, geography.variable.lower(), *_DHS_CODES.get(geography.by, ())} - {""}
    name = name.lower()
    return not own.isdisjoint([name, re.sub(r"^[hm](?=v\d)|(?<=^s)[hm]", "", name)])


def coded_variables(layer: Layer) -> list[str]:
    """In DHS's boundary files, REGVAR names the variable whose codes are in REGCODE."""
    name = layer.field_named("REGVAR")
    return layer.fields[name] if name else []


def own_level(layer: Layer, geography: Geography) -> Layer:
    """A DHS layer may hold several levels of regions. Keep the level of the survey's grouping."""
    variables = coded_variables(layer)
    rows = [row for row, name in enumerate(variables) if _is_own_variable(name, geography)]
    others = set(variables) - {variables[row] for row in rows} - {""}
    return layer.subset(rows) if rows and others else layer


def other_variable_note(layer: Layer, geography: Geography) -> str:
    """Why REGCODE does not hold the codes of this grouping, or "" if it may."""
    variables = sorted(set(coded_variables(layer)) - {""})
    if not variables or any(_is_own_variable(name, geography) for name in variables):
        return ""
    return (
        f"Its field REGVAR says that REGCODE holds the codes of {' and '.join(variables)}, which "
        f"is not the survey's variable for {geography.by}."
    )


def _holds_own_codes(field: str, layer: Layer, geography: Geography) -> bool:
    """Whether the field's name says that it holds the survey's codes."""
    if field.lower() == "regcode":
        return geography.has_dhs_codes and not other_variable_note(layer, geography)
    if geography.has_dhs_codes:
        return _is_own_variable(field, geography)
    return field.lower() in (geography.by, geography.variable.lower())


def as_codes(values: Sequence[str]) -> list[float | None] | None:
    """A field's numbers, or None if it is not a field of whole numbers."""
    if not any(values) or not all(value.isdecimal() for value in values if value):
        return None
    return [float(value) if value else None for value in values]


def by_code(
    codes: Sequence[float | None], names: Sequence[str], geography: Geography, scopes: Scopes
) -> Pairing:
    """Pair equal codes, unless two places share the code, or features of different names do."""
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
    """Pair the remaining places by code, where a field's codes can be trusted.

    Equal numbers prove nothing, as any list of areas can be numbered from 1. A field is trusted if
    it is named for the survey's variable, or if the pairs made by name confirm its codes.
    """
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
        confirmed = 2 * len(agreed) >= len(pairing.groups) > 0
        if _holds_own_codes(name, found.layer, geography):
            if confirmed or nameless or not (named or has_names):
                trusted[name] = pairing
        elif confirmed and _beyond_chance(agreed, geography):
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
    """Whether the agreement of codes is evidence. Two lists that are both numbered alphabetically
    agree up to the first added or renamed area, whatever their source."""
    places = sorted((p for p in geography.places if p.group in agreed), key=lambda p: p.code or 0)
    steps = [(a, b) for a, b in pairwise(places) if a.region == b.region]
    backward = sum(plain(a.name) > plain(b.name) for a, b in steps)
    return len(places) >= _FEWEST_AGREEING and backward > len(steps) / 5


def check_chosen_codes(found: Match, geography: Geography) -> None:
    """Add a note if the file's names or its REGVAR contradict the codes that the user chose."""
    if found.used.lower() == "regcode" and (note := other_variable_note(found.layer, geography)):
        found.notes.append(f"{note} Check `field`.")
    named = by_name(found.labels, geography, found.scopes).group_of
    wrong = [row for row, g in found.pairing.group_of.items() if named.get(row, g) != g]
    if wrong:
        found.notes.append(
            f"The codes in {found.used} contradict the names of {len(wrong)} of its areas: "
            f"{found.labels[wrong[0]]} is drawn as {found.pairing.group_of[wrong[0]]}. "
            "Check `field`."
        )
