"""The pairs that the user gives in `names`."""

from collections import Counter
from collections.abc import Mapping

from parityflow.errors import ParityflowError
from parityflow.maps.match.names import plain
from parityflow.maps.match.pairing import Match
from parityflow.maps.places import Geography

GIVEN = "your names"


def apply_names(found: Match, geography: Geography, named: Mapping[str, list[str]]) -> None:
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
    pairing, found.given = found.pairing, set(pairs)
    pairing.group_of = {row: g for row, g in pairing.group_of.items() if g not in pairs}
    for group, own in pairs.items():
        pairing.add(own, group, GIVEN)
    if unused:
        found.notes.append(
            "These entries of `names` do not name one area of the survey and one of the file, and "
            f"were not used: {', '.join(unused)}."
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
    """The features with this name, name and state, or value in the matching field. If they lie in
    several states, only those in the group's own state."""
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
