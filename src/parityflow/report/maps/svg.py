"""Maps as light SVG for the report's page, where the maps of one grouping share their outlines."""

from collections.abc import Iterator
from html import escape
from math import isnan

import numpy as np
import shapely

from parityflow.report.maps.base import EXTENT, Area, BaseMap, rings
from parityflow.report.maps.choropleth import (
    BORDER_COLOUR,
    HATCH_COLOUR,
    STATE_BORDER_COLOUR,
    Choropleth,
    Label,
    NoValue,
)
from parityflow.report.maps.scale import Scale
from parityflow.report.wording.cells import cell_text

_WIDTH = EXTENT + 200
_LABEL_SIZE, _LEGEND_SIZE = 50, 62
_DOT_RADIUS = 11
_INK = "#111111"
_PATTERNS = {
    NoValue.HIDDEN: f'<path d="M8 0v16" stroke="{HATCH_COLOUR}" stroke-width="4"/>',
    NoValue.MISSING: f'<circle cx="8" cy="8" r="3" fill="{HATCH_COLOUR}"/>',
    NoValue.UNMATCHED: f'<path d="M8 0v16M0 8h16" stroke="{HATCH_COLOUR}" stroke-width="4"/>',
}


class SharedOutlines:
    """Draws maps of one base. `prefix` keeps its ids apart from those of the page's other maps."""

    def __init__(self, base: BaseMap, prefix: str) -> None:
        self._base, self._prefix = base, prefix
        width, self._height = base.size
        self._left = (_WIDTH - width) / 2

    def definitions(self) -> str:
        parts = [
            f'<pattern id="{self._prefix}{reason.name}" width="16" height="16" '
            'patternUnits="userSpaceOnUse" patternTransform="rotate(45)">'
            f'<rect width="16" height="16" fill="#fff"/>{figure}</pattern>'
            for reason, figure in _PATTERNS.items()
        ]
        for number, area in enumerate(self._base.areas):
            outline = shapely.Point(area.centre).buffer(_DOT_RADIUS, 4) if area.is_tiny else None
            path = self._path(area.geometry if outline is None else outline | area.geometry)
            parts.append(f'<path id="{self._prefix}{number:x}" d="{path}"/>')
        states = "".join(map(self._path, self._base.states))
        parts.append(f'<path id="{self._prefix}states" d="{states}"/>')
        # Browsers do not draw the patterns of an element that has display: none.
        return (
            '<svg width="0" height="0" style="position:absolute" aria-hidden="true">'
            f"<defs>{''.join(parts)}</defs></svg>"
        )

    def draw(self, choropleth: Choropleth) -> str:
        areas = "".join(
            f'<use href="#{self._prefix}{number:x}" fill="{self._paint(choropleth.fill(area))}">'
            f"<title>{escape(_tooltip(choropleth, area))}</title></use>"
            for number, area in enumerate(self._base.areas)
        )
        border_width = 5 if self._base.is_labelled and not self._base.is_tiles else 2
        top = round(self._height) + 130
        bottom = top + (345 if choropleth.hatchings else 215)
        return (
            f'<svg viewBox="0 -20 {_WIDTH} {bottom + 20}" role="img" '
            f'aria-label="{escape(choropleth.title)}" stroke-linejoin="round">'
            f'<g stroke="{BORDER_COLOUR}" stroke-width="{border_width}">{areas}</g>'
            f'<use href="#{self._prefix}states" fill="none" stroke="{STATE_BORDER_COLOUR}" '
            'stroke-width="6" pointer-events="none"/>'
            f"{''.join(map(self._label, choropleth.labels(_LABEL_SIZE)))}"
            f"{_text(_WIDTH / 2, top, choropleth.unit, _LEGEND_SIZE)}"
            f"{''.join(_colour_bar(choropleth.scale, top + 35))}"
            f"{''.join(self._hatching_keys(choropleth.hatchings, top + 240))}</svg>"
        )

    def _path(self, geometry: shapely.Geometry) -> str:
        """In whole-number steps from each point to the next, which are short to write."""
        parts = []
        for ring in rings(geometry):
            points = np.rint(ring * (1, -1) + (self._left, self._height)).astype(int)
            steps = " ".join(map(str, np.diff(points[:-1], axis=0).ravel().tolist()))
            if steps:
                parts.append(f"M{points[0, 0]} {points[0, 1]}l{steps.replace(' -', '-')}z")
        return "".join(parts)

    def _paint(self, fill: str | NoValue) -> str:
        return f"url(#{self._prefix}{fill.name})" if isinstance(fill, NoValue) else fill

    def _label(self, label: Label) -> str:
        style = ";font-weight:bold" if label.bold else ""
        if label.on_hatching:
            style += ";stroke:#fff;stroke-width:22px;paint-order:stroke"
        x, baseline = self._left + label.x, self._height - label.y + 0.35 * label.size
        return _text(x, baseline, label.text, label.size, label.colour, style)

    def _hatching_keys(self, reasons: list[NoValue], y: int) -> Iterator[str]:
        step = 700
        for place, reason in enumerate(reasons):
            x = (_WIDTH - step * len(reasons)) // 2 + step * place + 50
            yield (
                f'<rect x="{x}" y="{y}" width="110" height="70" fill="{self._paint(reason)}" '
                f'stroke="{BORDER_COLOUR}" stroke-width="3"/>'
            )
            yield _text(x + 140, y + 57, reason.value, _LEGEND_SIZE, anchor="start")


def _tooltip(choropleth: Choropleth, area: Area) -> str:
    cell = choropleth.reading(area)
    if isinstance(cell, NoValue):
        return f"{area.label}: {cell.value.lower()}"
    interval = f" (95% CI {cell.lower:.{cell.digits}f} to {cell.upper:.{cell.digits}f})"
    return f"{area.label}: {cell_text(cell)}{'' if isnan(cell.lower) else interval}"


def _colour_bar(scale: Scale, y: int) -> Iterator[str]:
    """A class with no outer limit has a pointed end."""
    step = min(2100 // len(scale.colours), 300)
    left, last = (_WIDTH - step * len(scale.colours)) // 2, len(scale.colours) - 1
    for i, colour in enumerate(scale.colours):
        swatch = f"M{left + i * step} {y}h{step}v70h-{step}z"
        if i == 0 and scale.open_below:
            swatch = f"M{left + step} {y}h-{step - 60}l-60 35 60 35h{step - 60}z"
        elif i == last and scale.open_above:
            swatch = f"M{left + i * step} {y}h{step - 60}l60 35-60 35h-{step - 60}z"
        yield f'<path d="{swatch}" fill="{colour}" stroke="#fff" stroke-width="4"/>'
    for i, label in enumerate(scale.labels):
        yield _text(left + i * step, y + 140, label, _LEGEND_SIZE)


def _text(
    x: float,
    y: float,
    text: str,
    size: float,
    colour: str = _INK,
    style: str = "",
    anchor: str = "middle",
) -> str:
    """A style attribute is used since it overrules the report's style sheet."""
    return (
        f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" '
        f'style="font-size:{size:.0f}px;fill:{colour};pointer-events:none{style}">'
        f"{escape(text)}</text>"
    )
