"""Figures as small inline SVG. The report has one for each group, too many for matplotlib."""

from collections.abc import Iterator
from html import escape
from math import ceil, floor, isfinite, log, log10

import numpy as np

from parityflow.report.exhibits import COLOURS, DASHES, MARKERS, Figure, Line

WIDTH, HEIGHT, ROW = 520, 300, 17
_LETTER = 6.4  # the mean width of a character
_LONGEST_LABEL = 42
_SHAPES = {
    "o": "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0",
    "s": "m-3-3h6v6h-6z",
    "^": "m0-4l4 7h-8z",
    "D": "m0-4l4 4l-4 4l-4-4z",
    "v": "m0 4l4-7h-8z",
    "P": "m-1-4h2v3h3v2h-3v3h-2v-3h-3v-2h3z",
    "X": "m-3-3l6 6m0-6l-6 6",
}


def _ticks(low: float, high: float) -> list[float]:
    """Round numbers that span the range."""
    rough = (high - low or 1) / 6
    unit = 10 ** floor(log10(rough))
    step = next(unit * multiple for multiple in (1, 2, 5, 10) if unit * multiple >= rough)
    first = floor(low / step + 1e-9)
    return [round(step * i, 10) for i in range(first, max(ceil(high / step - 1e-9), first + 1) + 1)]


def _value_ticks(figure: Figure) -> list[float]:
    values = np.concatenate(
        [part for line in figure.lines for part in (line.y, line.lower, line.upper)]
    )
    values = np.append(values[np.isfinite(values)], figure.reference or [])
    if figure.log:
        low, high = (
            floor(np.log2(max(values.min(), 2**-10))),
            ceil(np.log2(min(values.max(), 2**10))),
        )
        return [2.0**power for power in range(low, max(high, low + 1) + 1, 1 + (high - low) // 8)]
    return _ticks(values.min() if figure.rows else min(values.min(), 0), values.max())


class _Canvas:
    """Maps (x, value) to the page, with values across it for a figure of rows."""

    def __init__(self, figure: Figure) -> None:
        self.figure, self.ticks = figure, _value_ticks(figure)
        self.labels = [
            n if len(n) <= _LONGEST_LABEL else n[: _LONGEST_LABEL - 1] + "…" for n in figure.rows
        ]
        pitch = ROW + 5 * (sum(bool(line.label) for line in figure.lines) > 1)
        self.height = 46 + pitch * len(self.labels) if self.labels else HEIGHT
        self.left = 12 + _LETTER * max(map(len, self.labels)) if self.labels else 54
        self.right, self.top, self.bottom = WIDTH - 16, 8, self.height - 38
        xs = np.concatenate([line.x for line in figure.lines])
        if self.labels:
            self.x_ticks, self.x_span = {}, (-0.5, len(self.labels) - 0.5)
        elif figure.x_ticks:
            self.x_ticks, self.x_span = (
                figure.x_ticks,
                (min(figure.x_ticks) - 0.5, max(figure.x_ticks) + 0.5),
            )
        else:
            self.x_ticks = {tick: f"{tick:g}" for tick in _ticks(xs.min(), xs.max())}
            self.x_span = min(self.x_ticks), max(self.x_ticks)

    def at(self, x: float, value: float) -> tuple[float, float]:
        scale = log if self.figure.log else float
        low, high = self.ticks[0], self.ticks[-1]
        up = (scale(min(max(value, low), high)) - scale(low)) / (scale(high) - scale(low))
        along = (x - self.x_span[0]) / (self.x_span[1] - self.x_span[0])
        width, height = self.right - self.left, self.bottom - self.top
        if self.labels:
            return self.left + up * width, self.top + along * height
        return self.left + along * width, self.bottom - up * height

    def path(self, *points: tuple[float, float]) -> str:
        return "M" + "L".join("{:.1f} {:.1f}".format(*self.at(*point)) for point in points)


def draw(figure: Figure) -> str:
    canvas = _Canvas(figure)
    marks = [mark for line in figure.lines for mark in _marks(canvas, line)]
    return (
        f'<svg viewBox="0 0 {WIDTH} {canvas.height}" role="img" '
        f'aria-label="{escape(figure.title)}">'
        f"{''.join([*_axes(canvas), *marks])}</svg>"
    )


def key(line: Line) -> str:
    """A line's swatch for the legend."""
    shape = (
        "m-6-5h12v10h-12z" if line.mark == "bars" else _SHAPES[MARKERS[line.style % len(MARKERS)]]
    )
    marks = _stroke("M0 7H28", line) * (line.mark in ("line", "both"))
    marks += _stroke(f"M14 7{shape}", line, _colour(line)) * (line.mark != "line")
    return f'<svg viewBox="0 0 28 14" aria-hidden="true">{marks}</svg>'


def _text(x: float, y: float, text: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{escape(text)}</text>'


def _axes(canvas: _Canvas) -> Iterator[str]:
    figure, (first, last) = canvas.figure, canvas.x_span
    grid = "".join(canvas.path((first, tick), (last, tick)) for tick in canvas.ticks)
    yield f'<path class="grid" d="{grid}"/>'
    for tick in canvas.ticks:
        x, y = canvas.at(first, tick)
        label = f"{tick:,.4g}" if tick < 1e4 else f"{tick / 1000:g}k"
        yield (
            _text(x, canvas.bottom + 15, label)
            if canvas.labels
            else _text(x - 6, y + 4, label, "end")
        )
    for row, label in enumerate(canvas.labels):
        yield _text(canvas.left - 8, canvas.at(row, canvas.ticks[0])[1] + 4, label, "end")
    for tick, label in canvas.x_ticks.items():
        yield _text(canvas.at(tick, canvas.ticks[0])[0], canvas.bottom + 15, label)
    middle = (canvas.left + canvas.right) / 2
    yield _text(middle, canvas.height - 5, figure.y_label if canvas.labels else figure.x_label)
    if not canvas.labels:
        yield f'<g transform="rotate(-90)">{_text(-canvas.bottom / 2, 12, figure.y_label)}</g>'
    if figure.reference is not None:
        across = canvas.path((first, figure.reference), (last, figure.reference))
        yield f'<path class="reference" d="{across}"/>'


def _colour(line: Line) -> str:
    return COLOURS[line.style % len(COLOURS)]


def _stroke(path: str, line: Line, fill: str = "") -> str:
    dashes = "" if fill else " ".join(str(1.5 * each) for each in DASHES[line.style % len(DASHES)])
    dashed = f' stroke-dasharray="{dashes}"' * bool(dashes)
    return f'<path d="{path}" stroke="{_colour(line)}" fill="{fill or "none"}"{dashed}/>' * bool(
        path
    )


def _marks(canvas: _Canvas, line: Line) -> Iterator[str]:
    shift = canvas.figure.dodge(line)
    points = [(x + shift, y) for x, y in zip(line.x, line.y, strict=True)]
    hollow = line.hollow or [False] * len(points)
    if line.mark in ("line", "both"):
        yield _stroke(canvas.path(*points), line)
    if line.mark == "bars":
        half = 0.45 * canvas.figure.bar_width
        shapes = [
            canvas.path((x - half, 0), (x - half, y), (x + half, y), (x + half, 0)) + "z"
            for x, y in points
        ]
    elif line.mark != "line":
        # Unlabelled points without limits are raw observations, and drawn small.
        shape = (
            _SHAPES[MARKERS[line.style % len(MARKERS)]]
            if line.label or len(line.lower)
            else "m-.7-.7h1.4v1.4h-1.4z"
        )
        shapes = [canvas.path(point) + shape for point in points]
    else:
        return
    spans = zip(points, line.lower, line.upper, strict=False)
    limits = "".join(
        canvas.path((x, low), (x, high)) for (x, _), low, high in spans if isfinite(low)
    )
    if line.mark != "bars":
        yield _stroke(limits, line, "none")
    for is_hollow, fill in ((False, _colour(line)), (True, "#fff")):
        yield _stroke(
            "".join(s for s, h in zip(shapes, hollow, strict=True) if h == is_hollow), line, fill
        )
    if line.mark == "bars" and limits:
        yield f'<path d="{limits}" stroke="#222"/>'
