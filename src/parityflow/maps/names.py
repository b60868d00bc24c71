"""Whether two names are of one place."""

import re
import tomllib
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from parityflow.survey import india

SAME, OTHER_NAME, SPELLING = "name", "other name", "spelling"

_FILLERS = {"and", "the", "of", "district", "region", "province", "state", "county", "division"}
# Words that tell neighbours apart, in the languages of DHS's labels. No misspelling changes them.
_QUALIFIERS = {
    word: words.split()[0]
    for words in (
        "north northern nord norte uttar uttara utara",
        "south southern sud sur sul dakshin dakshina selatan",
        "east eastern est este leste purba purbi timur",
        "west western ouest oeste pashchim paschim pashchimi paschimi barat",
        "central centre center centro tengah",
        "upper haut haute alto alta",
        "lower bas basse bajo baja",
        *("northeast", "northwest", "southeast", "southwest", "middle", "new", "old"),
        *("urban", "rural", "city", "metropolitan metro", "suburban", "ii", "iii", "iv", "vi"),
    )
    for word in words.split()
}
_CONFUSED = ("aeiouy", "ckq", "jz", "sz", "bv", "dr")
# One sound that is written in several ways.
_SOUNDS = (("ee", "i"), ("oo", "u"), ("w", "v"), (r"(?<=[^aeiou])h|h$", ""), (r"(.)\1+", r"\1"))


@cache
def _words(name: str) -> tuple[str, ...]:
    """Without case, accents, punctuation, or DHS's "[up]" prefix."""
    text = re.sub(r"^\[.*?\]|[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name)).casefold()
    text = text.replace("&", " and ")
    # Unlike \w, this keeps the vowel signs of Indian scripts.
    kept = (letter if unicodedata.category(letter)[0] in "LMN" else " " for letter in text)
    return tuple("".join(kept).replace("twenty four", "24").split())


def plain(name: str) -> str:
    return "".join(_words(name))


def is_name(text: str) -> bool:
    return any(letter.isalpha() for letter in text)


def is_placeholder(name: str) -> bool:
    """Whether a label is a bare number, as "7" or "Region 7"."""
    return not any(is_name(word) for word in _words(name) if word not in _FILLERS)


@cache
def _essence(name: str) -> tuple[str, str]:
    """The words that qualify a name, and the rest of it."""
    if is_placeholder(name):
        return plain(name), ""
    qualifiers, rest = [], []
    for word in _words(name):
        if word in _QUALIFIERS or word.isdigit():
            qualifiers.append(_QUALIFIERS.get(word, word))
        elif word not in _FILLERS:
            rest.append(word)
    if len(rest) > 1 and len(rest[-1]) == 1 and len(rest[-2]) > 1:  # Kaskazini A, Kaskazini B
        qualifiers.append(rest.pop())
    return "".join(qualifiers), "".join(rest)


def _forms(name: str) -> set[tuple[str, str]]:
    """ "Kaimur (Bhabua)" is Kaimur too, but "Warangal (Urban)" is not Warangal."""
    forms = {_essence(name)}
    if (parts := re.fullmatch(r"(.+?)\((.+)\)", name)) and all(
        word not in _QUALIFIERS and len(word) > 1 for word in _words(parts[2])[-1:]
    ):
        forms.add(_essence(parts[1]))
    return forms


@cache
def _renamed() -> dict[str, list[list[str]]]:
    return tomllib.loads(Path(__file__).with_name("other_names.toml").read_text(encoding="utf-8"))


def other_district_names(name: str, state: str) -> list[str]:
    known = _renamed().get(state, [])
    return [n for names in known if _forms(name) & set(map(_essence, names)) for n in names]


@cache
def _sound(name: str) -> tuple[str, str]:
    qualifiers, rest = _essence(name)
    for written, sound in _SOUNDS:
        rest = re.sub(written, sound, rest)
    return qualifiers, rest


def spelt_alike(first: str, second: str) -> bool:
    """One slip is allowed from six letters, and two from twelve, but none in the first."""
    (qualifiers, a), (other_qualifiers, b) = _sound(first), _sound(second)
    if qualifiers != other_qualifiers or not a or a[:1] != b[:1]:
        return False
    length = max(len(a), len(b))
    return _within(a, b, min(length // 6, 2), is_long=length >= 10)


def _within(a: str, b: str, slips: int, is_long: bool) -> bool:
    """Whether so many letters added, dropped, changed or swapped turn one into the other."""
    if a == b or slips == 0 or abs(len(a) - len(b)) > slips:
        return a == b
    same = next((i for i, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), None)
    if same is None:
        return True
    a, b = a[same:], b[same:]
    rests = [(a[1:], b), (a, b[1:])]
    # In a short name, another consonant makes another place: Nagpur and Nagaur.
    if is_long or any(a[0] in letters and b[0] in letters for letters in _CONFUSED):
        rests.append((a[1:], b[1:]))
    if a[:2] == b[1::-1]:
        rests.append((a[2:], b[2:]))
    return any(_within(*rest, slips - 1, is_long) for rest in rests)


@dataclass
class Pairs:
    """By position among our names: the name of theirs and how it was found, or its rivals."""

    found: dict[int, tuple[str, str]] = field(default_factory=dict)
    doubtful: dict[int, list[str]] = field(default_factory=dict)


def pair_names(ours: Sequence[Sequence[str]], theirs: Iterable[str], in_india: bool) -> Pairs:
    """Each of ours is a name followed by its other names. Theirs must differ by `plain`.

    A pair is made only where each is the other's one candidate, and surer kinds of likeness go
    first.
    """

    def same(names: Sequence[str]) -> set[object]:
        return {plain(names[0])}

    def known(names: Sequence[str]) -> set[object]:
        states = filter(None, [india.state_name(names[0]) if in_india else None])
        return {form for name in (*names, *states) for form in _forms(name)}

    def initial(names: Sequence[str]) -> set[object]:
        return {(qualifiers, rest[:1]) for qualifiers, rest in map(_sound, names)}

    pairs, names = Pairs(), [name for name in theirs if is_name(name)]
    used: set[str] = set()
    for how, keys in ((SAME, same), (OTHER_NAME, known), (SPELLING, initial)):
        settled = pairs.found.keys() | pairs.doubtful.keys()
        if len(settled) == len(ours):
            break
        if how == SPELLING:
            # A name that is already paired still casts doubt on a misspelling that is near it.
            near = _candidates(dict(enumerate(ours)), names, keys)
            candidates = {
                i: [n for n in found if any(spelt_alike(own, n) for own in ours[i])]
                for i, found in near.items()
            }
        else:
            unsettled = {i: own for i, own in enumerate(ours) if i not in settled}
            candidates = _candidates(unsettled, [n for n in names if n not in used], keys)
        claims: dict[str, int] = defaultdict(int)
        for found in candidates.values():
            for name in found:
                claims[name] += 1
        for i, found in candidates.items():
            if i in settled or used.issuperset(found):
                continue
            if len(found) == 1 and claims[found[0]] == 1:
                pairs.found[i] = found[0], how
            else:
                pairs.doubtful[i] = found
        used.update(claims)
    return pairs


def _candidates(
    ours: Mapping[int, Sequence[str]],
    theirs: Sequence[str],
    keys: Callable[[Sequence[str]], set[object]],
) -> dict[int, list[str]]:
    index = defaultdict(list)
    for name in theirs:
        for key in keys([name]):
            index[key].append(name)
    return {i: sorted({n for key in keys(own) for n in index[key]}) for i, own in ours.items()}
