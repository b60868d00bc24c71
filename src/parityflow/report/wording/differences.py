"""Sentences on a difference in total fertility."""

from parityflow.report.results.contrasts import Split
from parityflow.report.wording import caveats, words

_MINOR_PART = 0.2  # of a difference; a sentence does not name a second birth that adds less


def by_birth(split: Split) -> str:
    """Ends a sentence on a difference: ", and 0.24 of that is stopping at two"."""
    births = split.main_births()
    if not births:
        return ""

    def cause(parity: int) -> str:
        if split.total.value > 0:
            return f"going on to a {words.ordinal(parity + 1)} birth"
        return f"stopping at {words.number(parity)}" if parity else "staying childless"

    def size(parity: int) -> str:
        return f"{abs(split.parts[parity].value):.2f}"

    first, second = births[0], births[min(1, len(births) - 1)]
    if split.share(first) > 1:
        return f", all of it from {cause(first)}"
    if second == first or not _MINOR_PART <= split.share(second) <= 1 - split.share(first):
        return f", and {size(first)} of that is {cause(first)}"
    return f": {size(first)} of that is {cause(first)}, and {size(second)} {cause(second)}"


def difference_in_words(who: str, than: str, split: Split, verb: str = "have") -> str:
    """ "Urban women have 0.84 fewer children than rural women, and 0.24 of that is …" """
    total = split.total
    sign = -1 if total.value < 0 else 1
    amount = f"{abs(total.value):.2f} {'fewer' if sign < 0 else 'more'} children"
    sentence = f"{who} {verb} {amount} than {than}{caveats.qualified(total, scale=sign)}"
    if caveats.is_clear(total):
        return f"{sentence}{by_birth(split)}."
    if total.upper > total.lower:
        return f"{sentence}, which could be chance."
    return f"{sentence}."
