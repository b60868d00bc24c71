"""Writing a chart's shapes as SVG, small enough for the report to hold a set for each group."""

from functools import cache
from html import escape
from itertools import pairwise

from parityflow.report.charts.drawing.shapes import (
    FONT_SIZE,
    Lines,
    Marks,
    Point,
    Shape,
    Sketch,
    Text,
    Tooltips,
)

_TOOLTIP_RADIUS = 6


def inline(sketch: Sketch) -> str:
    return (
        f'<svg viewBox="0 0 {sketch.width:.0f} {sketch.height:.0f}" role="img" '
        f'aria-label="{escape(sketch.title)}"><g font-size="{FONT_SIZE}" stroke-linejoin="round">'
        f"{''.join(map(_shape, sketch.shapes))}</g></svg>"
    )


def _shape(shape: Shape) -> str:
    if isinstance(shape, Text):
        return _text(shape)
    if isinstance(shape, Tooltips):
        return _tooltips(shape)
    if isinstance(shape, Lines):
        return _lines(shape) if shape.paths else ""
    return _marks(shape) if shape.points else ""


def _text(text: Text) -> str:
    style = f'text-anchor="{text.anchor}" fill="{text.colour}"'
    if text.size != FONT_SIZE:
        style += f' font-size="{text.size:.3g}"'
    return f'<text x="{text.x:.0f}" y="{text.y:.0f}" {style}>{escape(text.text)}</text>'


def _tooltips(tooltips: Tooltips) -> str:
    """A browser shows the title of the invisible shape under the pointer."""
    parts = [
        f'<rect x="{x:.0f}" y="{y:.0f}" width="{width:.0f}" height="{height:.0f}">'
        f"<title>{escape(text)}</title></rect>"
        for (x, y, width, height), text in tooltips.boxes
    ]
    parts += [
        f'<circle cx="{x:.0f}" cy="{y:.0f}" r="{_TOOLTIP_RADIUS}"><title>{escape(text)}</title>'
        "</circle>"
        for (x, y), text in tooltips.points
    ]
    return f'<g fill="none" pointer-events="all">{"".join(parts)}</g>'


def _lines(lines: Lines) -> str:
    end = "z" if lines.fill else ""
    path = "".join(
        "M" + "L".join([f"{x:.1f} {y:.1f}" for x, y in points]) + end for points in lines.paths
    )
    style = f'stroke="{lines.colour}" stroke-width="{lines.width:g}" fill="{lines.fill or "none"}"'
    if lines.dashes:
        style += f' stroke-dasharray="{" ".join(map(str, lines.dashes))}"'
    return f'<path d="{path}" {style}/>'


def _marks(marks: Marks) -> str:
    outline = _outline(marks.outline, marks.radius)
    path = "".join([f"M{x:.1f} {y:.1f}{outline}" for x, y in marks.points])
    return f'<path d="{path}" stroke="{marks.colour}" stroke-width="1.2" fill="{marks.fill}"/>'


@cache
def _outline(corners: tuple[Point, ...], r: float) -> str:
    """The SVG path of a mark, relative to its centre. A mark with no corners is a circle."""
    if not corners:
        return f"m{-r:g} 0a{r:g} {r:g} 0 1 0 {2 * r:g} 0a{r:g} {r:g} 0 1 0 {-2 * r:g} 0"
    steps = pairwise([(0.0, 0.0), *corners])
    return (
        "m" + "l".join(f"{r * (b[0] - a[0]):.1f} {r * (b[1] - a[1]):.1f}" for a, b in steps) + "z"
    )
