"""Reducing a name to the words that matter, and telling a misspelling from another place."""

import re
import tomllib
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

_TABLES = tomllib.loads(Path(__file__).with_name("qualifiers.toml").read_text(encoding="utf-8"))
_QUALIFIERS = {
    word: meaning
    for meaning, others in _TABLES["translations"].items()
    for word in (meaning, *others.split())
}
_NUMBERS = {word: number for number, words in _TABLES["numbers"].items() for word in words.split()}
_ROMAN = "(?=[ivx])x{0,3}(?:ix|iv|v?i{0,3})"
_ROMAN_NUMERAL = re.compile(f"{_ROMAN}(?:er|ere|e|eme|o)?")  # also as an ordinal: Ier, IIe, IIº
# Finds a qualifier at the end of a name that is written without spaces.
_JOINED_ENDING = re.compile(
    f"(?:{'|'.join(word for word in _QUALIFIERS if len(word) >= 4)}|(?=[ivx]{{2}}){_ROMAN})$"
)
_KINDS_OF_AREA = {
    *("district", "region", "province", "state", "county", "division", "governorate"),
    *("departement", "departamento", "distrito", "provincia", "regiao"),
}
FILLERS = {"and", "the", "of", *_KINDS_OF_AREA}
# The words for "of the" in "Région de l'Est" and "Província do Niassa".
_KIND_AND_PREPOSITION = re.compile(
    rf"^({'|'.join(sorted(_KINDS_OF_AREA))}) (?:de l|de la|de|des|del|du|d|do|da) (?=\w\w)"
)
_UNDECOMPOSED = str.maketrans("ıđ", "id")  # Unicode does not treat these as accented letters

# Letters that transliterations exchange, and sounds that are written in several ways.
_CONFUSED = ("aeiouy", "ckq", "jz", "sz", "bv", "dr")
_SOUNDS = (("ee", "i"), ("oo", "u"), ("w", "v"), (r"(?<=[^aeiou])h|h$", ""), (r"(.)\1+", r"\1"))
_LETTERS_FOR_AN_EDIT = 6
_MOST_EDITS = 2
_LONG_NAME = 10


class ParsedName(NamedTuple):
    """ "Nord Kivu Province" has the qualifiers "north" and the stem "kivu"."""

    qualifiers: str
    stem: str


@cache
def words(name: str) -> tuple[str, ...]:
    """A name's words, without case, accents, punctuation, or a prefix such as DHS's "[up]"."""
    text = re.sub(r"^\[.*?\]|[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name))
    # GADM's GeoJSON files leave out spaces, as in "NegrosOriental".
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=\D)(?=\d)|(?<=\d)(?=\D)", " ", text)
    text = text.casefold().translate(_UNDECOMPOSED).replace("&", " and ")
    # Unlike \w, this keeps the vowel signs of Indian scripts.
    kept = (letter if unicodedata.category(letter)[0] in "LMN" else " " for letter in text)
    return tuple("".join(kept).replace("twenty four", "24").split())


@cache
def is_qualifier(word: str) -> bool:
    return word in _QUALIFIERS or word.isdigit() or _ROMAN_NUMERAL.fullmatch(word) is not None


@cache
def _split(name: str) -> tuple[str, tuple[str, ...]]:
    """The qualifiers, joined, and the other words."""
    text = _KIND_AND_PREPOSITION.sub(r"\1 ", " ".join(words(name)))
    significant = [word for word in text.split() if word not in FILLERS]
    if all(word.isdigit() for word in significant):  # "Region 7" is not "District 7"
        return "".join(words(name)), ()
    qualifiers = [_QUALIFIERS.get(word, f"{word} ") for word in significant if is_qualifier(word)]
    rest = [word for word in significant if not is_qualifier(word)]
    if len(rest) > 1 and len(rest[-1]) == 1 and len(rest[-2]) > 1:  # Chake A, Chake B
        qualifiers.append(rest.pop())
    return "".join(qualifiers), tuple(rest)


def parse(name: str) -> ParsedName:
    qualifiers, rest = _split(name)
    return ParsedName(qualifiers, "".join(rest))


@cache
def _sound(text: str) -> str:
    for written, sound in _SOUNDS:
        text = re.sub(written, sound, text)
    return text


def _allowed_edits(length: int) -> int:
    return min(length // _LETTERS_FOR_AN_EDIT, _MOST_EDITS)


def spelt_alike(first: str, second: str) -> bool:
    """Whether one name may be a misspelling of the other.

    The qualifiers and the first letter must agree. One edit is allowed from six letters, and two
    from twelve.
    """
    (qualifiers, ours), (other_qualifiers, theirs) = _split(first), _split(second)
    stems = "".join(ours), "".join(theirs)
    a, b = map(_sound, stems)
    if qualifiers != other_qualifiers or not a or a[:1] != b[:1]:
        return False
    length = max(len(a), len(b))
    if not _within(a, b, _allowed_edits(length), length >= _LONG_NAME):
        return False
    if len(ours) == len(theirs) > 1:
        return all(map(_words_alike, ours, theirs))
    endings = [found[0] for found in map(_JOINED_ENDING.search, stems) if found]
    return len({_QUALIFIERS.get(ending, ending) for ending in endings}) < 2


def _words_alike(first: str, second: str) -> bool:
    """Whether two single words may be spellings of the same word.

    Words are checked one by one because the edits allowed in a long name could turn one word into
    another, such as a direction or a number in a language that qualifiers.toml lacks.
    """
    if first in _NUMBERS and second in _NUMBERS:
        return _NUMBERS[first] == _NUMBERS[second]
    a, b = _sound(first), _sound(second)
    length = max(len(a), len(b))
    return _within(a, b, max(_allowed_edits(length), 1), length >= _LETTERS_FOR_AN_EDIT)


def _within(a: str, b: str, edits: int, is_long: bool) -> bool:
    """Whether so many letters added, dropped, changed or swapped turn one into the other."""
    if a == b or edits == 0 or abs(len(a) - len(b)) > edits:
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
    return any(_within(*rest, edits - 1, is_long) for rest in rests)


def similar_spellings(sought: Iterable[str], among: Iterable[str]) -> dict[str, set[str]]:
    """For each name sought, the names that are `spelt_alike`.

    Two names within k edits of each other become equal when at most k letters are deleted from
    each. Indexing those shortened forms avoids comparing every name with every other.
    """
    sought, among = set(sought), set(among)
    found: dict[str, set[str]] = defaultdict(set)
    if len(sought) > len(among):  # likeness is symmetric, and the shorter list is quicker to index
        for other, names in similar_spellings(among, sought).items():
            for name in names:
                found[name].add(other)
        return found

    index: dict[ParsedName, list[str]] = defaultdict(list)
    plausible: set[tuple[str, str, int]] = set()
    for name in sought:
        qualifiers, sound = _parsed_sound(name)
        lengths = range(len(sound) - _MOST_EDITS, len(sound) + _MOST_EDITS + 1)
        plausible.update((qualifiers, sound[:1], length) for length in lengths)
        for shortened in _deletions(sound):
            index[ParsedName(qualifiers, shortened)].append(name)

    for other in among if index else ():
        qualifiers, sound = _parsed_sound(other)
        if (qualifiers, sound[:1], len(sound)) in plausible:
            keys = (ParsedName(qualifiers, shortened) for shortened in _deletions(sound))
            for name in {name for key in keys for name in index.get(key, ())}:
                if spelt_alike(name, other):
                    found[name].add(other)
    return found


def _parsed_sound(name: str) -> ParsedName:
    qualifiers, stem = parse(name)
    return ParsedName(qualifiers, _sound(stem))


def _deletions(text: str) -> set[str]:
    forms = {text}
    for _ in range(_allowed_edits(len(text) + 1)):
        forms |= {form[:i] + form[i + 1 :] for form in forms for i in range(len(form))}
    return forms
