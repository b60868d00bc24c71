"""From a figure to its shapes."""

from collections.abc import Iterator, Sequence
from math import isfinite
from textwrap import wrap
from typing import NamedTuple

from parityflow.report.charts.data import Chart, Line
from parityflow.report.charts.drawing.axes import Axes
from parityflow.report.charts.drawing.shapes import (
    INK,
    PAPER,
    SOFT,
    Lines,
    Marks,
    Point,
    Shape,
    Sketch,
    Text,
    text_width,
)

PAGE_WIDTH = 440  # narrow, so that the text can still be read on a phone
FILE_WIDTH = 540


class Style(NamedTuple):
    colour: str
    outline: tuple[Point, ...]
    dashes: tuple[float, ...]


# Okabe and Ito's palette, safe for colour blindness. Marks and dashes differ too, for print.
_STYLES = (
    Style("#0072b2", (), ()),
    Style("#d55e00", ((-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)), (6, 3)),
    Style("#009e73", ((0, -1.2), (1.15, 0.85), (-1.15, 0.85)), (2, 3)),
    Style("#b4558a", ((0, -1.25), (1.25, 0), (0, 1.25), (-1.25, 0)), (8, 3, 2, 3)),
    Style("#b87f00", ((0, 1.2), (1.15, -0.85), (-1.15, -0.85)), (4, 4)),
    Style("#3d9bd1", ((1.2, 0), (-0.85, 1.15), (-0.85, -1.15)), (12, 3)),
    Style("#555555", ((-1.2, 0), (0.85, 1.15), (0.85, -1.15)), (1, 2)),
)
_RADIUS = 3.2
_LEADING = 17


def _style(line: Line) -> Style:
    return _STYLES[line.style % len(_STYLES)]


def for_page(figure: Chart) -> Sketch:
    """The page gives the title and the note itself."""
    shapes, end = _plot(figure, 0, PAGE_WIDTH)
    return Sketch(figure.title, PAGE_WIDTH, end, shapes)


def for_file(figure: Chart, whose: str, source: str) -> Sketch:
    """With all that is needed to read it alone."""
    head, top = _paragraph(figure.title, 0, 13.5, INK, bold=True)
    subtitle, top = _paragraph(whose, top, 12, SOFT)
    plot, end = _plot(figure, top + 8, FILE_WIDTH)
    note, end = _paragraph(f"{figure.note} {source}", end + 2, 9.5, SOFT)
    return Sketch(figure.title, FILE_WIDTH, end + 4, [*head, *subtitle, *plot, *note])


def _paragraph(
    text: str, top: float, size: float, colour: str, bold: bool = False
) -> tuple[list[Shape], float]:
    letter = size * (0.58 if bold else 0.5)
    lines, leading = wrap(text.strip(), int(FILE_WIDTH / letter)), 1.35 * size
    shapes: list[Shape] = [
        Text(0, top + leading * row, line, "start", colour, size, bold)
        for row, line in enumerate(lines, start=1)
    ]
    return shapes, top + leading * len(lines)


def _plot(figure: Chart, top: float, width: float) -> tuple[list[Shape], float]:
    named = [line for line in figure.lines if line.label]
    shapes: list[Shape] = []
    margin = 14.0
    if figure.label_ends:
        margin += max(text_width(line.label) for line in named)
    elif named:
        shapes, top = _legend(named, top, width)
    axes = Axes(figure, top, width, margin)
    shapes += axes.shapes()
    for line, shift in zip(figure.lines, _shifts(axes), strict=True):
        shapes += _bars(axes, line, shift) if line.mark == "bars" else _series(axes, line, shift)
    if figure.label_ends:
        shapes += _end_labels(axes, named)
    return shapes, axes.end


def _legend(lines: list[Line], top: float, width: float) -> tuple[list[Shape], float]:
    shapes: list[Shape] = []
    x, y = 0.0, top + 9
    for line in lines:
        style = _style(line)
        swatch = 24 if line.mark in ("line", "both") else 11
        needed = swatch + 5 + text_width(line.label)
        if x and x + needed > width:
            x, y = 0, y + _LEADING
        if line.mark == "bars":
            box = _rectangle((x + 1, y - 5), (x + swatch, y + 5))
            shapes.append(Lines([box], style.colour, 1, fill=style.colour))
        if line.mark in ("line", "both"):
            shapes.append(Lines([[(x, y), (x + swatch, y)]], style.colour, dashes=style.dashes))
        if line.mark in ("points", "both"):
            middle = [(x + swatch / 2, y)]
            shapes.append(Marks(middle, style.outline, _RADIUS, style.colour, style.colour))
        shapes.append(Text(x + swatch + 5, y + 4, line.label))
        x += needed + 14
    return shapes, y + 12


def _end_labels(axes: Axes, lines: list[Line]) -> Iterator[Text]:
    """Beside each line's last point, pushed down where they would overlap."""
    free_from = 0.0
    for line in sorted(lines, key=lambda line: -line.y[-1]):
        y = max(axes.at(line.x[-1], line.y[-1])[1] + 4, free_from)
        yield Text(axes.right + 4, y, line.label, colour=_style(line).colour)
        free_from = y + 13


def _bar_width(axes: Axes) -> float:
    return 0.8 * axes.unit / max(len(_side_by_side(axes.figure)), 1)


def _side_by_side(figure: Chart) -> list[int]:
    """The lines whose bars or limits would cover each other. Unnamed bars are one series."""
    return [
        index
        for index, line in enumerate(figure.lines)
        if len(line.lower) or (line.mark == "bars" and line.label)
    ]


def _shifts(axes: Axes) -> list[float]:
    """Each line's move along x, in pixels."""
    lines = axes.figure.lines
    has_bars = any(line.mark == "bars" for line in lines)
    crowded = _side_by_side(axes.figure)
    step = _bar_width(axes) if has_bars else min(7, 0.8 * axes.unit / max(len(crowded), 1))
    shifts = [0.0] * len(lines)
    for place, index in enumerate(crowded):
        shifts[index] = (place - (len(crowded) - 1) / 2) * step
    return shifts


def _limits(axes: Axes, line: Line, shift: float, colour: str) -> Lines:
    spans = zip(line.x, line.lower, line.upper, strict=False)
    paths = [
        [axes.at(x, low, shift), axes.at(x, high, shift)] for x, low, high in spans if isfinite(low)
    ]
    return Lines(paths, colour, 1.1)


def _by_fill(line: Line, items: Sequence) -> Iterator[tuple[list, str]]:
    """The solid items with their colour, then the hollow ones."""
    hollow = line.hollow or [False] * len(items)
    for wanted, fill in ((False, _style(line).colour), (True, PAPER)):
        yield [item for item, each in zip(items, hollow, strict=True) if each == wanted], fill


def _series(axes: Axes, line: Line, shift: float) -> Iterator[Shape]:
    style = _style(line)
    points = [axes.at(x, y, shift) for x, y in zip(line.x, line.y, strict=True)]
    yield _limits(axes, line, shift, style.colour)
    if line.mark in ("line", "both"):
        yield Lines([points], style.colour, 1.7, style.dashes)
    if line.mark == "dots":
        yield Marks(points, (), 0.9, style.colour, style.colour)
        return
    radius = _RADIUS if len(points) <= 12 or axes.rows else 2.2
    for chosen, fill in _by_fill(line, points):
        if line.mark != "line" or fill == PAPER:  # a plain line still shows its doubtful points
            yield Marks(chosen, style.outline, radius, style.colour, fill)


def _bars(axes: Axes, line: Line, shift: float) -> Iterator[Shape]:
    half = 0.46 * _bar_width(axes)
    boxes = [
        _rectangle(axes.at(x, 0, shift - half), axes.at(x, y, shift + half))
        for x, y in zip(line.x, line.y, strict=True)
    ]
    for chosen, fill in _by_fill(line, boxes):
        yield Lines(chosen, _style(line).colour, 1, fill=fill)
    yield _limits(axes, line, shift, INK)


def _rectangle(corner: Point, opposite: Point) -> list[Point]:
    return [corner, (opposite[0], corner[1]), opposite, (corner[0], opposite[1])]
