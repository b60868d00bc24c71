"""The shapes that a chart on the page is made of. Lengths are CSS pixels, from the top left."""

import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import Literal, NamedTuple

Point = tuple[float, float]

INK, SOFT, RULE, PAPER = "#1d2430", "#5b6472", "#dfe3e8", "#ffffff"
FONT_SIZE = 12
_NARROW = " .,:;!'’()-/Ifijlrt"


class Lines(NamedTuple):
    """With a `fill`, each path is closed."""

    paths: Sequence[Sequence[Point]]
    colour: str
    width: float = 1.5
    dashes: tuple[float, ...] = ()
    fill: str = ""


class Marks(NamedTuple):
    """An `outline` goes round each point, at a radius of 1. Without one, the mark is a circle."""

    points: Sequence[Point]
    outline: tuple[Point, ...]
    radius: float
    colour: str
    fill: str


class Text(NamedTuple):
    x: float
    y: float  # of the baseline
    text: str
    anchor: Literal["start", "middle", "end"] = "start"
    colour: str = INK
    size: float = FONT_SIZE


class Tooltips(NamedTuple):
    """The text to show when the pointer is near a point, or over a box (x, y, width, height)."""

    points: Sequence[tuple[Point, str]]
    boxes: Sequence[tuple[tuple[float, float, float, float], str]]


Shape = Lines | Marks | Text | Tooltips


class Sketch(NamedTuple):
    title: str
    width: float
    height: float
    shapes: list[Shape]


@cache
def text_width(text: str, size: float = FONT_SIZE) -> float:
    """An estimate for fonts like Arial, since the reader's browser chooses the font."""
    return size * sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if letter in _NARROW:
        return 0.3
    if unicodedata.east_asian_width(letter) == "W":
        return 1.0
    return 0.76 if letter.isupper() or letter in "mw&%" else 0.57
