"""Pairing two lists of names: by equality, by other known names, and then by spelling."""

import re
import tomllib
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from parityflow.maps.match.spelling import (
    FILLERS,
    ParsedName,
    is_qualifier,
    parse,
    similar_spellings,
    words,
)
from parityflow.survey import india

SAME, OTHER_NAME, SPELLING = "name", "other name", "spelling"

# Our places by position, each with its name in the survey followed by its other names.
OurNames = Mapping[int, Sequence[str]]
Candidates = dict[int, list[str]]


def plain(name: str) -> str:
    """The name without capitals, accents, punctuation or spaces."""
    return "".join(words(name))


def is_name(text: str) -> bool:
    return any(letter.isalpha() for letter in text)


def is_placeholder(name: str) -> bool:
    """Whether a label is a bare number, as "7" or "Region 7"."""
    return not any(is_name(word) for word in words(name) if word not in FILLERS)


def _without_bracket(name: str) -> list[ParsedName]:
    """ "Kaimur (Bhabua)" is also called Kaimur, and "Davao (Region XI)" Davao. But the bracket of
    "Warangal (Urban)" makes it a part of Warangal, so it cannot be dropped."""
    parts = re.fullmatch(r"(.+?)\((.+)\)", name)
    if parts is None:
        return []
    inside = words(parts[2])
    qualifies = any(is_qualifier(word) or len(word) == 1 for word in inside[-1:])
    return [] if qualifies and inside[0] != "region" else [parse(parts[1])]


@cache
def _renamed_districts() -> dict[str, list[list[str]]]:
    return tomllib.loads(Path(__file__).with_name("other_names.toml").read_text(encoding="utf-8"))


def other_names(name: str, state: str, in_india: bool, file_has_states: bool) -> list[str]:
    """What else a boundary file may call a district of this state."""
    forms = {parse(name), *_without_bracket(name)}
    renamed = _renamed_districts().get(state, []) if in_india else []
    others = [other for names in renamed if forms & set(map(parse, names)) for other in names]
    qualifiers, stem = parse(name)
    if state and qualifiers and not is_placeholder(name):
        if not stem:  # Delhi's "East" is "East Delhi"
            others.append(f"{name} {state}")
        elif stem == parse(state).stem and file_has_states:
            others.append(" ".join(filter(is_qualifier, words(name))))
    return others


def equal_names(ours: OurNames, theirs: Iterable[str]) -> Candidates:
    by_plain = {plain(name): name for name in theirs}
    keys = {i: plain(names[0]) for i, names in ours.items()}
    return {i: [by_plain[key]] for i, key in keys.items() if key in by_plain}


def equivalent_names(ours: OurNames, theirs: Iterable[str], are_states: bool) -> Candidates:
    """Names that differ by translation, by a word such as "District", or by a known renaming.

    A bracket may be dropped from one side only, so that different brackets keep names apart.
    """

    def forms(name: str) -> list[ParsedName]:
        state = are_states and (india.state_name(name) or india.state_name(f"{name} Islands"))
        return [parse(name), parse(state)] if state else [parse(name)]

    whole, shortened = defaultdict(list), defaultdict(list)
    for name in theirs:
        for form in forms(name):
            whole[form].append(name)
        for form in _without_bracket(name):
            shortened[form].append(name)
    found: dict[int, set[str]] = defaultdict(set)
    for i, names in ours.items():
        for name in names:
            for form in forms(name):
                found[i].update(whole[form], shortened[form])
            for form in _without_bracket(name):
                found[i].update(whole[form])
    return {i: sorted(names) for i, names in found.items() if names}


def misspelt_names(ours: OurNames, theirs: Iterable[str]) -> Candidates:
    similar = similar_spellings((name for names in ours.values() for name in names), theirs)
    found = {i: {other for name in names for other in similar[name]} for i, names in ours.items()}
    return {i: sorted(names) for i, names in found.items() if names}


@dataclass
class Pairs:
    """The result of pairing names, keyed by the position of each of the survey's places.

    `found` holds the name in the file and how it was matched. `doubtful` holds the candidate names
    where no choice could be made.
    """

    found: dict[int, tuple[str, str]] = field(default_factory=dict)
    doubtful: dict[int, list[str]] = field(default_factory=dict)


def pair_names(ours: Sequence[Sequence[str]], theirs: Iterable[str], are_states: bool) -> Pairs:
    """Pair names where each is the other's only candidate, trying surer kinds of likeness first.

    Each of `ours` is a name followed by its other names. `theirs` must differ by `plain`.
    """
    pairs, names = Pairs(), [name for name in theirs if is_name(name)]
    unsettled, used = dict(enumerate(ours)), set[str]()
    for how in (SAME, OTHER_NAME, SPELLING):
        if not unsettled:
            break
        free = [name for name in names if name not in used]
        if how == SAME:
            candidates = equal_names(unsettled, free)
        elif how == OTHER_NAME:
            candidates = equivalent_names(unsettled, free, are_states)
        else:
            # A name that is already paired, on either side, still casts doubt on a misspelling.
            candidates = misspelt_names(unsettled, names)
            near = {name for found in candidates.values() for name in found}
            settled = {i: own for i, own in enumerate(ours) if i not in unsettled}
            candidates |= misspelt_names(settled, near) if near else {}
        claims = Counter(name for found in candidates.values() for name in found)
        for i, found in candidates.items():
            if i not in unsettled or used.issuperset(found):
                continue
            del unsettled[i]
            if len(found) == 1 and claims[found[0]] == 1:
                pairs.found[i] = found[0], how
            else:
                pairs.doubtful[i] = found
        used.update(claims)
    return pairs
