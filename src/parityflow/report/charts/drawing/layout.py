"""Laying a chart out as shapes: its legend, series and tooltips."""

from collections.abc import Iterator, Sequence
from math import isfinite
from textwrap import wrap
from typing import NamedTuple, TypeVar

from parityflow.report.charts.data import INTERVAL_KEY, Chart, Line, Mark
from parityflow.report.charts.drawing.axes import REFERENCE_DASHES, SLOT, Axes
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
    Tooltips,
    text_width,
)

PAGE_WIDTH = 440  # narrow, so that the text can still be read on a phone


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
_RADIUS, _DOT_RADIUS = 3.2, 0.9
_LONGEST_KEY = 68  # letters
Item = TypeVar("Item")
_LEADING = 17


def _style(line: Line) -> Style:
    return _STYLES[line.style % len(_STYLES)]


def for_page(chart: Chart) -> Sketch:
    """The page itself gives the title and the note."""
    shapes, top = _legend(chart)
    axes = Axes(chart, top, PAGE_WIDTH)
    shapes += axes.shapes()
    slots = chart.slots()
    room = 0.8 * axes.unit / (max(slots) - min(slots) + 1)
    step = room if any(line.mark == "bars" for line in chart.lines) else min(room, SLOT)
    tooltips = []
    for line, slot in zip(chart.lines, slots, strict=True):
        if line.mark == "bars":
            shapes += _bars(axes, line, slot * step, 0.46 * step)
        else:
            shapes += _series(axes, line, slot * step)
        if line.mark != "link":
            tooltips.append(_tooltips(axes, line, slot * step, step))
    return Sketch(chart.title, PAGE_WIDTH, axes.end, [*shapes, *tooltips])


def _legend(chart: Chart) -> tuple[list[Shape], float]:
    """The legend's shapes, and the height that they take."""
    keys = [(line.label, line.mark, _style(line), _style(line).colour) for line in chart.legend]
    if chart.reference is not None:
        keys.append((chart.reference.label, "line", Style(INK, (), REFERENCE_DASHES), INK))
    if chart.hollow_key:
        mark: Mark = "bars" if chart.lines[0].mark == "bars" else "points"
        keys.append((chart.hollow_key, mark, Style(SOFT, (), ()), PAPER))
    if chart.has_intervals:
        keys.append((INTERVAL_KEY, "link", Style(SOFT, (), ()), SOFT))

    shapes: list[Shape] = []
    x, y = 0.0, 9.0
    for label, mark, style, fill in keys:
        width = 24 if mark in ("line", "both") else 11
        if x and x + width + 5 + text_width(label) > PAGE_WIDTH:
            x, y = 0, y + _LEADING
        middle = x + width / 2
        if mark == "bars":
            box = _rectangle((x + 1, y - 5), (x + width, y + 5))
            shapes.append(Lines([box], style.colour, 1, fill=fill))
        if mark == "link":
            ends = [(x, y), (x + width, y)] if chart.rows else [(middle, y - 6), (middle, y + 6)]
            shapes.append(Lines([ends], style.colour, 1.1))
        if mark in ("line", "both"):
            shapes.append(Lines([[(x, y), (x + width, y)]], style.colour, dashes=style.dashes))
        if mark in ("points", "both"):
            shapes.append(Marks([(middle, y)], style.outline, _RADIUS, style.colour, fill))
        if mark == "dots":
            shapes.append(Marks([(middle, y)], (), _DOT_RADIUS, SOFT, SOFT))
        first, *others = wrap(label, _LONGEST_KEY) or [""]
        shapes.append(Text(x + width + 5, y + 4, first))
        for text in others:
            y += _LEADING
            shapes.append(Text(x + width + 5, y + 4, text))
        x += width + 19 + text_width(label)
    return shapes, y + 12 if keys else 0


def _tooltips(axes: Axes, line: Line, shift: float, bar_width: float) -> Tooltips:
    points, boxes = [], []
    name, digits = line.name, line.digits
    for x, value, lower, upper, doubt in line.points():
        where = axes.chart.x_name(x)
        text = f"{name}{', ' if name and where else ''}{where}: {value:,.{digits}f}"
        if isfinite(lower):
            text += f" ({INTERVAL_KEY} {lower:.{digits}f} to {upper:.{digits}f})"
        if doubt:
            text += f"; {doubt}"
        if line.mark == "bars":
            (left, top), (_, bottom) = axes.at(x, value, shift - bar_width / 2), axes.at(x, 0)
            boxes.append(((left, top - 4, bar_width, bottom - top + 4), text))
        else:
            points.append((axes.at(x, value, shift), text))
    return Tooltips(points, boxes)


def _intervals(axes: Axes, line: Line, shift: float, colour: str) -> Lines:
    spans = zip(line.x, line.lower, line.upper, strict=False)
    paths = [
        [axes.at(x, low, shift), axes.at(x, high, shift)] for x, low, high in spans if isfinite(low)
    ]
    return Lines(paths, colour, 1.1)


def _by_fill(line: Line, items: Sequence[Item]) -> Iterator[tuple[list[Item], str]]:
    """The solid items with their colour, then the hollow ones."""
    hollow = [bool(doubt) for doubt in line.doubts] or [False] * len(items)
    for wanted, fill in ((False, _style(line).colour), (True, PAPER)):
        yield [item for item, each in zip(items, hollow, strict=True) if each == wanted], fill


def _series(axes: Axes, line: Line, shift: float) -> Iterator[Shape]:
    style = _style(line)
    points = [axes.at(x, y, shift) for x, y in zip(line.x, line.y, strict=True)]
    yield _intervals(axes, line, shift, style.colour)
    if line.mark in ("line", "both", "link"):
        yield Lines([points], style.colour, 1.7, style.dashes)
    if line.mark == "dots":
        yield Marks(points, (), _DOT_RADIUS, style.colour, style.colour)
        return
    radius = _RADIUS if len(points) <= 12 or axes.rows else 2.2
    for chosen, fill in _by_fill(line, points):
        # A line without marks still shows its hollow ones.
        if line.mark in ("points", "both") or fill == PAPER:
            yield Marks(chosen, style.outline, radius, style.colour, fill)


def _bars(axes: Axes, line: Line, shift: float, half: float) -> Iterator[Shape]:
    boxes = [
        _rectangle(axes.at(x, 0, shift - half), axes.at(x, y, shift + half))
        for x, y in zip(line.x, line.y, strict=True)
    ]
    for chosen, fill in _by_fill(line, boxes):
        yield Lines(chosen, _style(line).colour, 1, fill=fill)
    yield _intervals(axes, line, shift, INK)


def _rectangle(corner: Point, opposite: Point) -> list[Point]:
    return [corner, (opposite[0], corner[1]), opposite, (corner[0], opposite[1])]
