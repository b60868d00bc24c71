"""Pictures as SVG, small enough for the report to hold one set for each group."""

import re
from functools import cache
from html import escape
from itertools import pairwise

from parityflow.report.charts.drawing.shapes import FONT_SIZE, Lines, Marks, Point, Sketch, Text

MARGIN = 12  # round a picture that is saved as a file
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def inline(picture: Sketch) -> str:
    box = f"0 0 {picture.width:.0f} {picture.height:.0f}"
    label = escape(picture.title)
    return f'<svg viewBox="{box}" role="img" aria-label="{label}">{_shapes(picture)}</svg>'


def document(picture: Sketch) -> str:
    width, height = (round(length) + 2 * MARGIN for length in (picture.width, picture.height))
    text = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="Arial, Helvetica, sans-serif">'
        f"<title>{escape(picture.title)}</title>"
        f'<rect width="{width}" height="{height}" fill="#fff"/>'
        f'<g transform="translate({MARGIN} {MARGIN})">{_shapes(picture)}</g></svg>\n'
    )
    return _NOT_IN_XML.sub(" ", text)


def _shapes(picture: Sketch) -> str:
    parts = []
    for shape in picture.shapes:
        if isinstance(shape, Text):
            parts.append(_text(shape))
        elif isinstance(shape, Lines) and shape.paths:
            parts.append(_lines(shape))
        elif isinstance(shape, Marks) and shape.points:
            parts.append(_marks(shape))
    return f'<g font-size="{FONT_SIZE}" stroke-linejoin="round">{"".join(parts)}</g>'


def _text(text: Text) -> str:
    style = f'text-anchor="{text.anchor}" fill="{text.colour}"'
    if text.size != FONT_SIZE:
        style += f' font-size="{text.size:g}"'
    if text.bold:
        style += ' font-weight="bold"'
    return f'<text x="{text.x:.0f}" y="{text.y:.0f}" {style}>{escape(text.text)}</text>'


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
    """Relative to the mark's centre."""
    if not corners:
        return f"m{-r:g} 0a{r:g} {r:g} 0 1 0 {2 * r:g} 0a{r:g} {r:g} 0 1 0 {-2 * r:g} 0"
    steps = pairwise([(0.0, 0.0), *corners])
    return (
        "m" + "l".join(f"{r * (b[0] - a[0]):.1f} {r * (b[1] - a[1]):.1f}" for a, b in steps) + "z"
    )
