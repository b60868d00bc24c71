"""Choosing the layer and the field that match a survey's places."""

from collections.abc import Mapping, Sequence

import shapely

from parityflow.errors import ParityflowError, suggest
from parityflow.maps.match.codes import (
    add_trusted_codes,
    as_codes,
    by_code,
    check_chosen_codes,
    other_variable_note,
    own_level,
)
from parityflow.maps.match.given_names import apply_names
from parityflow.maps.match.names import is_name, plain
from parityflow.maps.match.pairing import DHS_NAMES, Match, Pairing, Scopes, by_name, find_scopes
from parityflow.maps.places import Geography
from parityflow.maps.read.layer import Layer
from parityflow.maps.settings import BoundaryFile

_RIVAL = 0.8  # a field that pairs this share of what the best one does is a candidate too
_COPY_TOLERANCE = 0.05  # simplifying outlines moves or resizes areas by less than this share


def match_layers(layers: Sequence[Layer], geography: Geography, setting: BoundaryFile) -> Match:
    """The layer that pairs the most places. A tie goes to the layer with the fewest features."""
    matches, faults = [], []
    for layer in sorted(layers, key=lambda layer: abs(layer.size - len(geography.places))):
        try:
            matches.append(match(own_level(layer, geography), geography, setting))
        except ParityflowError as fault:
            faults.append(fault)
    if not matches:
        raise faults[0]

    def score(found: Match) -> tuple[int, int]:
        return len(found.pairing.groups), -found.layer.size

    best = max(matches, key=score)
    equals = [found for found in matches if score(found) == score(best)]
    if not all(found is best or _is_copy(found, best) for found in equals):
        names = " and ".join(found.layer.name for found in equals)
        raise ParityflowError(f"The layers {names} match equally well. Choose one with `layer`.")
    return best


def _is_copy(first: Match, second: Match) -> bool:
    """Whether two layers draw the same groups in the same places, as a layer and its simplified
    copy do. Areas count by their size, since simplifying may change a small island a great deal."""
    if first.pairing.groups != second.pairing.groups:
        return False
    outlines = []
    for found in (first, second):
        geometries, rows = found.layer.geometries(), found.pairing.rows_by_group()
        outlines.append([shapely.geometrycollections(geometries[rows[g]]) for g in sorted(rows)])
    sizes, other_sizes = shapely.area(outlines)
    moved = shapely.distance(*shapely.centroid(outlines)) > _COPY_TOLERANCE * sizes**0.5
    resized = abs(sizes - other_sizes) > _COPY_TOLERANCE * sizes
    return bool(sizes[moved | resized].sum() <= _COPY_TOLERANCE * sizes.sum())


def match(layer: Layer, geography: Geography, setting: BoundaryFile) -> Match:
    scopes = find_scopes(layer, geography, setting.names)
    chosen = _named_field(layer, setting.field)
    fields = [chosen] if chosen else [name for name in layer.fields if name != scopes.field]
    codes = {name: numbers for name in fields if (numbers := as_codes(layer.fields[name]))}
    texts = [name for name in fields if name not in codes]

    used, pairing = _by_best_name(layer, texts, geography, scopes, setting.names)
    labels = layer.fields[used] if pairing.groups else _likely_names(layer, scopes)
    found = Match(layer, used, pairing, scopes, labels)
    if chosen in codes:
        found.used, found.pairing = str(chosen), by_code(codes[chosen], labels, geography, scopes)
        check_chosen_codes(found, geography)
    else:
        add_trusted_codes(found, codes, geography)
    apply_names(found, geography, setting.names)

    needed = 1 if chosen or setting.names else min(len(geography.places), len(set(labels))) / 2
    if len(found.pairing.groups) < needed:
        raise _no_match(layer, geography, chosen, codes)
    return found


def _named_field(layer: Layer, wanted: str | None) -> str | None:
    if wanted is None:
        return None
    if name := layer.field_named(wanted):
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

    def score(name: str) -> tuple[int, int, int, bool]:
        in_names = len(given.intersection(map(plain, layer.fields[name])))
        pairing = tried[name]
        return len(pairing.groups), in_names, len(pairing.group_of), name.lower() in DHS_NAMES

    if not tried:
        return "", Pairing()
    best, *others = sorted(tried, key=score, reverse=True)
    pairing = tried[best]
    rivals = [name for name in others if score(name)[0] >= _RIVAL * score(best)[0]]
    for name in rivals:
        if pairing.contradicts(tried[name]):
            raise ParityflowError(
                f"The fields {best} and {name} of {layer.name} both hold the survey's names, on "
                "different areas. Choose one with `field`."
            )
        pairing.fill_from(tried[name])
    return best, pairing


def _likely_names(layer: Layer, scopes: Scopes) -> list[str]:
    """What to call the features when no field of names matched."""
    texts = {
        name: values
        for name, values in layer.fields.items()
        if name != scopes.field and any(map(is_name, values))
    }
    if not texts:
        return [""] * layer.size
    return texts[max(texts, key=lambda name: (name.lower() in DHS_NAMES, len(set(texts[name]))))]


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
    if note := other_variable_note(layer, geography):
        hint = f" {note}"
    elif alike and not chosen:
        hint = f" The numbers in {' and '.join(alike[:3])} may be the survey's codes, or chance."
        hint += f" If they are its codes, set boundaries.{geography.by}.field to that field."
    return ParityflowError(
        f"No field of {layer.name} clearly matches the survey's groups by {geography.by} "
        f"({ours}). Fields tried, with their first values: {theirs}.{hint} "
        "Say how they match with `field` or `names`."
    )
