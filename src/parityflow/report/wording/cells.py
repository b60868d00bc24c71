"""How a cell is printed, and which of its flags readers see."""

import re
from functools import cache

from parityflow.glossary import flag
from parityflow.methods import METHODS
from parityflow.report.evidence import is_shown
from parityflow.report.results.cell import Cell

_METHOD_CODES = re.compile("|".join(name for name in METHODS if "_" in name))
_SHOWN_BY_THE_NUMBER = ("small_sample", "very_small_sample")
# Where the file lacks what a figure needs, the flags that only follow from that would mislead.
_CAUSES = {"no_union_dates", "no_p0", "ages_not_sampled"}
_CONSEQUENCES = {"nobody_at_risk", "chain_incomplete", "no_intervals"}


@cache
def warnings(flags: str) -> tuple[str, ...]:
    """The flags that warn, other than those of a small sample."""
    words = (word for word in flags.split(";") if word and word not in _SHOWN_BY_THE_NUMBER)
    return tuple(word for word in words if flag(word).caution)


def cautions(cell: Cell) -> tuple[str, ...]:
    """The warnings that a reader sees. A hidden cell's would tell of the few women in it."""
    if cell.hidden or not cell.flags:
        return ()
    return _worth_showing(cell.flags, cell.measure)


@cache
def _worth_showing(flags: str, measure: str) -> tuple[str, ...]:
    words = [word for word in warnings(flags) if is_shown(word, measure)]
    if _CAUSES.intersection(words):
        return tuple(word for word in words if word not in _CONSEQUENCES)
    return tuple(words)


def is_doubtful(cell: Cell) -> bool:
    """Whether it has a caution. Every figure of a subset is flagged, so titles say that instead."""
    return any(word != "subset" for word in cautions(cell))


def cell_text(cell: Cell) -> str:
    """As in DHS's reports: brackets for a small sample, and a star for one too small to show."""
    if cell.hidden:
        return "*"
    if not cell.shown:
        return "" if cell.is_blank else "–"
    sign = "+" if cell.signed and round(cell.value, cell.digits) else ""
    text = f"{cell.value:{sign}z,.{cell.digits}f}"
    return f"({text})" if cell.is_small else text


@cache
def meaning(word: str) -> str:
    """A flag's meaning, with the title of any method in place of its code name."""
    return _METHOD_CODES.sub(lambda found: f"“{METHODS[found[0]].title}”", flag(word).meaning)
