"""What a label says: an order, an age group, a class, a total, or "not stated"."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

_NUMBER = r"(\d{1,4}(?:[.,]\d+)?)"
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉₋₊", "0123456789-+")
_WORDS = re.compile(
    r"^(?:parity|order|aged?|ceb|p)(?=[ _]?\d)|(?<=\d)(?:st|nd|rd|th)\b"
    r"|\b(?:years?|yrs?|child(?:ren)?|births?)\b|_"
)
_SPELT = {
    word: str(number)
    for words in (
        "one two three four five six seven eight nine ten",
        "first second third fourth fifth sixth seventh eighth ninth tenth",
    )
    for number, word in enumerate(words.split(), 1)
}
_SINGLE = re.compile(_NUMBER)
_RANGE = re.compile(rf"{_NUMBER} ?(?:-+>?|to|→) ?{_NUMBER}")
_ABOVE = re.compile(
    rf"{_NUMBER} ?(?:\+|p|plus|(?:and|or|&) (?:more|over|above|higher|older|up))"
    rf"|(?:>=|≥) ?{_NUMBER}\+?"
)
_BEYOND = re.compile(rf"(?:>|over|above|more than) ?{_NUMBER}")
_BELOW = re.compile(rf"(?:<|under|below|less than) ?{_NUMBER}")
_TOTAL = re.compile(
    r"(?:grand)?(?:totals?|all|sum|overall)(?:(?:birth)?orders?|births|ages|women|parities)?|tfr"
)
_UNKNOWN = re.compile(
    r"(?:parity|order|age)?(?:na|nan|ns|nk|dk|unk|unknown|missing|dontknow|unspecified|unstated"
    r"|not(?:stated|known|reported|specified|declared|available))(?:parity|order|age)?"
)


class Span(NamedTuple):
    """The range that a label covers: `3` is (3, 3), `15-19` is (15, 19) and `10+` is (10, inf)."""

    low: float
    high: float

    @property
    def is_open(self) -> bool:
        return self.high == math.inf

    @property
    def is_single(self) -> bool:
        return self.low == self.high


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """Reduce a name to its letters and digits, so that E(Tᵢ²), E(T_i^2) and e(ti2) are equal."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def is_total(label: str) -> bool:
    return _TOTAL.fullmatch(key(label)) is not None


def is_unknown(label: str) -> bool:
    # Excel's #N/A is a failed look-up, not an answer.
    return not label.startswith("#") and _UNKNOWN.fullmatch(key(label)) is not None


@lru_cache(maxsize=4096)
def parse_span(label: str, whole: bool = True) -> Span | None:
    """The range of values that a label covers. `>5` starts at 6 if `whole`, and otherwise at 5."""
    text = label.casefold().translate(_SUBSCRIPTS)
    text = re.sub("[a-z]+", lambda word: _SPELT.get(word[0], word[0]), text)
    text = _WORDS.sub("", text).strip()
    step = 1 if whole else 0
    if text in ("none", "no", "childless"):
        return Span(0, 0)
    for pattern in (_SINGLE, _RANGE, _ABOVE, _BEYOND, _BELOW):
        if match := pattern.fullmatch(text):
            ends = [float(end.replace(",", ".")) for end in match.groups() if end]
            if whole and not all(end.is_integer() for end in ends):
                return None
            if pattern is _BELOW:
                return Span(0, ends[0] - step)
            if pattern is _BEYOND:
                return Span(ends[0] + step, math.inf)
            span = Span(ends[0], math.inf if pattern is _ABOVE else ends[-1])
            return span if span.low <= span.high else None
    return None
