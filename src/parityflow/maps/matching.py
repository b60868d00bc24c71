"""Choosing the layer and the field that match a survey's places. A wrong map is a wrong number,
so what is in doubt stays unmatched."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from parityflow.errors import ParityflowError, suggest
from parityflow.maps.layer import Layer
from parityflow.maps.names import is_name, is_placeholder, plain
from parityflow.maps.pairing import Pairing, Scopes, as_codes, by_code, by_name, find_scopes
from parityflow.maps.places import Geography
from parityflow.maps.settings import BoundaryFile

GIVEN = "your names"
_DHS_NAMES = ("regname", "dhsregen")
_DHS_CODES = {"region": ("v024", "hv024"), "district": ("sdist", "sdistri", "shdist")}
_AGREEMENT = 0.95  # DHS's own file for NFHS-5 gives seven districts their namesakes' codes
_FEWEST_WITNESSES = 5
_RIVAL = 0.8  # a field that pairs this share of what the best one does is a candidate too


@dataclass
class Match:
    layer: Layer
    used: str  # the field that paired most
    pairing: Pairing
    scopes: Scopes
    labels: list[str]  # what the file calls each feature
    notes: list[str] = field(default_factory=list)


def match_layers(layers: Sequence[Layer], geography: Geography, wish: BoundaryFile) -> Match:
    """The layer that pairs most places; of equals, the one with fewest features."""
    matches, faults = [], []
    for layer in sorted(layers, key=lambda layer: abs(layer.size - len(geography.places))):
        try:
            matches.append(match(layer, geography, wish))
        except ParityflowError as fault:
            faults.append(fault)
    if not matches:
        raise faults[0]

    def merit(found: Match) -> tuple[int, int]:
        return len(found.pairing.groups), -found.layer.size

    best = max(matches, key=merit)
    equals = [found.layer.name for found in matches if merit(found) == merit(best)]
    if len(equals) > 1:
        raise ParityflowError(
            f"The layers {' and '.join(equals)} match equally well. Choose one with `layer`."
        )
    return best


def match(layer: Layer, geography: Geography, wish: BoundaryFile) -> Match:
    scopes = find_scopes(layer, geography, wish.names)
    chosen = _named_field(layer, wish.field)
    fields = [chosen] if chosen else [name for name in layer.fields if name != scopes.field]
    codes = {name: numbers for name in fields if (numbers := as_codes(layer.fields[name]))}
    texts = [name for name in fields if name not in codes]

    used, pairing = _by_best_name(layer, texts, geography, scopes, wish.names)
    labels = layer.fields[used] if pairing.groups else _likely_names(layer, scopes)
    found = Match(layer, used, pairing, scopes, labels)
    if chosen in codes:
        found.used, found.pairing = str(chosen), by_code(codes[chosen], labels, geography, scopes)
        _check_chosen_codes(found, geography)
    else:
        _add_trusted_codes(found, codes, geography)
    _apply_names(found, geography, wish.names)

    needed = 1 if chosen or wish.names else min(len(geography.places), len(set(labels))) / 2
    if len(found.pairing.groups) < needed:
        raise _no_match(layer, geography, chosen, codes)
    return found


def _named_field(layer: Layer, wanted: str | None) -> str | None:
    if wanted is None or wanted in layer.fields:
        return wanted
    for name in layer.fields:
        if name.casefold() == wanted.casefold():
            return name
    raise ParityflowError(f"{layer.name} has no field '{wanted}'. {suggest(wanted, layer.fields)}")


def _by_best_name(
    layer: Layer,
    fields: Sequence[str],
    geography: Geography,
    scopes: Scopes,
    named: Mapping[str, list[str]],
) -> tuple[str, Pairing]:
    tried = {name: by_name(layer.fields[name], geography, scopes) for name in fields}
    given = {plain(name) for ours, theirs in named.items() for name in (ours, *theirs)}

    def merit(name: str) -> tuple[int, int, int, bool]:
        in_names = len(given.intersection(map(plain, layer.fields[name])))
        pairing = tried[name]
        return len(pairing.groups), in_names, len(pairing.group_of), name.lower() in _DHS_NAMES

    if not tried:
        return "", Pairing()
    best, *others = sorted(tried, key=merit, reverse=True)
    pairing = tried[best]
    rivals = [name for name in others if merit(name)[0] >= _RIVAL * merit(best)[0]]
    for name in rivals:
        if pairing.contradicts(tried[name]):
            raise ParityflowError(
                f"The fields {best} and {name} of {layer.name} both hold the survey's names, on "
                "different areas. Choose one with `field`."
            )
        pairing.fill_from(tried[name])
    return best, pairing


def _likely_names(layer: Layer, scopes: Scopes) -> list[str]:
    """For lists of features, where no field of names matched."""
    texts = {
        name: values
        for name, values in layer.fields.items()
        if name != scopes.field and any(map(is_name, values))
    }
    if not texts:
        return [""] * layer.size
    return texts[max(texts, key=lambda name: (name.lower() in _DHS_NAMES, len(set(texts[name]))))]


def _add_trusted_codes(
    found: Match, fields: Mapping[str, list[float | None]], geography: Geography
) -> None:
    """Equal numbers prove nothing: any list of areas can be numbered from 1. A field's codes
    count if it bears the survey's own name for them, or if the pairs by name bear them out."""
    own = {"regcode", geography.by, geography.variable, *_DHS_CODES.get(geography.by, ())}
    named = found.pairing.groups
    nameless = all(is_placeholder(place.name) for place in geography.places)
    others = [name.lower() for name in found.layer.fields if name != found.scopes.field]
    has_names = any("nam" in name or name in _DHS_NAMES for name in others)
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


def _check_chosen_codes(found: Match, geography: Geography) -> None:
    """The user's choice stands, but not in silence where the names say otherwise."""
    named = by_name(found.labels, geography, found.scopes).group_of
    wrong = [row for row, g in found.pairing.group_of.items() if named.get(row, g) != g]
    if wrong:
        found.notes.append(
            f"The codes in {found.used} contradict the names of {len(wrong)} of its areas: "
            f"{found.labels[wrong[0]]} is drawn as {found.pairing.group_of[wrong[0]]}. "
            "Check `field`."
        )


def _apply_names(found: Match, geography: Geography, named: Mapping[str, list[str]]) -> None:
    """The user's pairs overrule all others. They may be written either way round."""
    regions = {place.region for place in geography.places}
    pairs: dict[str, list[int]] = {}
    unused = []
    for left, right in named.items():
        group = _group_called(left, geography)
        rows = [_rows_called(name, group, found, geography) for name in right]
        if (group is None or not all(rows)) and len(right) == 1:
            group = _group_called(right[0], geography)
            rows = [_rows_called(left, group, found, geography)]
        if group is not None and all(rows):
            pairs.setdefault(group, []).extend(row for each in rows for row in each)
        elif left not in regions:
            unused.append(left)

    claims = Counter(row for rows in pairs.values() for row in set(rows))
    if twice := [row for row, count in claims.items() if count > 1]:
        raise ParityflowError(
            f"`names` gives {found.labels[twice[0]]} to two of the survey's areas. Keep one."
        )
    pairing = found.pairing
    pairing.group_of = {row: g for row, g in pairing.group_of.items() if g not in pairs}
    for group, own in pairs.items():
        pairing.add(own, group, GIVEN)
    if unused:
        found.notes.append(
            f"These entries of `names` pair no one area of the survey with the file's, and were "
            f"not used: {', '.join(unused)}."
        )


def _group_called(name: str, geography: Geography) -> str | None:
    for called in (
        [p for p in geography.places if name == p.group],
        [p for p in geography.places if plain(name) in (plain(p.name), plain(p.name + p.region))],
    ):
        if len(called) == 1:
            return called[0].group
    return None


def _rows_called(name: str, group: str | None, found: Match, geography: Geography) -> list[int]:
    """By name, name and state, or the value in the matching field. Of namesakes in several
    states, those in the place's own."""
    states, values = found.scopes.states, found.layer.fields.get(found.used, found.labels)
    rows = [
        row
        for row, label in enumerate(found.labels)
        if plain(name) in (plain(label), plain(label + states[row]), plain(values[row]))
    ]
    if len({states[row] for row in rows}) > 1:
        own = [found.scopes.of_place(p) for p in geography.places if p.group == group]
        return [row for row in rows if found.scopes.of_row(row) in own]
    return rows


def _no_match(
    layer: Layer, geography: Geography, chosen: str | None, codes: Mapping[str, list[float | None]]
) -> ParityflowError:
    ours = ", ".join(place.group for place in geography.places[:3])
    shown = [chosen] if chosen else sorted(layer.fields, key=lambda name: name in codes)[:8]
    theirs = "; ".join(f"{name} ({layer.fields[name][0][:30]})" for name in shown) or "none"
    survey_codes = {place.code for place in geography.places} - {None}
    alike = [
        n for n, found in codes.items() if 2 * len(survey_codes & {*found}) > len(survey_codes)
    ]
    hint = ""
    if alike and not chosen:
        hint = f" The numbers in {' and '.join(alike[:3])} may be the survey's codes, or chance."
    return ParityflowError(
        f"No field of {layer.name} clearly matches the survey's groups by {geography.by} "
        f"({ours}). Fields tried, with their first values: {theirs}.{hint} "
        "Say how they match with `field` or `names`."
    )
