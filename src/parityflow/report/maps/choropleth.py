"""A coloured map as plain data, from which the report's SVG and the saved figures are drawn."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from parityflow.report.charts.drawing.shapes import text_width
from parityflow.report.maps.base import Area, BaseMap
from parityflow.report.maps.scale import Scale, is_dark
from parityflow.report.results.cell import Cell
from parityflow.report.wording.cells import cell_text

BORDER_COLOUR, STATE_BORDER_COLOUR, HATCH_COLOUR = "#6b7480", "#2b2f36", "#8b929c"
_DARK_TEXT, _LIGHT_TEXT = "#111111", "#ffffff"
_TILE_NAME, _TILE_VALUE = 52, 76  # font sizes, in map units
_SMALL_MAP_NAME, _SMALL_MAP_VALUE = 78, 86
_WIDEST_FONT = 1.1  # matplotlib's font is wider than those that `text_width` describes


class NoValue(Enum):
    """Why an area has no colour. Each reason has its own hatching."""

    HIDDEN = "Sample too small"
    MISSING = "No estimate"
    UNMATCHED = "Not matched"


class Label(NamedTuple):
    """A line of text, centred on a point. Its size is in map units."""

    x: float
    y: float
    text: str
    size: float
    colour: str
    bold: bool = False
    on_hatching: bool = False  # it needs a clear background


def printed_value(cell: Cell) -> float:
    """An area's colour follows its value as printed, so that the two agree."""
    return round(cell.value, cell.digits)


@dataclass(frozen=True)
class Choropleth:
    name: str
    title: str
    unit: str
    base: BaseMap
    cells: Mapping[str, Cell]  # by group
    scale: Scale
    notes: list[str]

    def reading(self, area: Area) -> Cell | NoValue:
        """The area's estimate, if readers may see it. All drawing goes through here."""
        if area.group is None:
            return NoValue.MISSING if self.base.is_tiles else NoValue.UNMATCHED
        cell = self.cells.get(area.group)
        if cell is not None and cell.shown:
            return cell
        return NoValue.HIDDEN if cell is not None and cell.hidden else NoValue.MISSING

    def fill(self, area: Area) -> str | NoValue:
        reading = self.reading(area)
        return (
            reading if isinstance(reading, NoValue) else self.scale.colour(printed_value(reading))
        )

    @property
    def hatchings(self) -> list[NoValue]:
        """The kinds of hatching that the map uses, for its legend."""
        used = [self.fill(area) for area in self.base.areas]
        return [reason for reason in NoValue if reason in used]

    def labels(self, size: float) -> Iterator[Label]:
        """The areas' names and values. `size` is the smallest that reads well, in map units.

        Every tile is labelled. An outline is labelled if the map has few, and the label fits in it.
        """
        for area in self.base.areas if self.base.is_labelled else ():
            reading, fill = self.reading(area), self.fill(area)
            value = cell_text(reading) if isinstance(reading, Cell) else ""
            colour = _LIGHT_TEXT if isinstance(fill, str) and is_dark(fill) else _DARK_TEXT
            if self.base.is_tiles:
                yield from _tile_labels(area, value, colour, size > 1.1 * _TILE_NAME)
            elif value:
                yield from _outline_labels(area, value, colour, size)


def _tile_labels(area: Area, value: str, colour: str, is_small_map: bool) -> Iterator[Label]:
    lines, name_size, value_size = area.lines, _TILE_NAME, _TILE_VALUE
    if is_small_map:
        lines, name_size, value_size = area.short_lines, _SMALL_MAP_NAME, _SMALL_MAP_VALUE
    x, y = area.geometry.centroid.coords[0]
    if value:
        yield Label(x, y - 95, value, value_size, colour, bold=True)
        y += 55
    for row, line in enumerate(lines):
        rise = 1.15 * name_size * ((len(lines) - 1) / 2 - row)
        yield Label(x, y + rise, line, name_size, colour, on_hatching=not value)


def _outline_labels(area: Area, value: str, colour: str, size: float) -> Iterator[Label]:
    x, y = area.centre
    name_size = 0.9 * size
    value_width = _WIDEST_FONT * text_width(value, size)
    words = area.label.split()
    half = len(words) // 2
    in_two_lines = [" ".join(words[:half]), " ".join(words[half:])] if half else [area.label]
    for lines in ([area.label], in_two_lines, []):
        widths = (_WIDEST_FONT * text_width(line, name_size) for line in lines)
        if area.has_room(max([value_width, *widths]), (0.8 + 1.15 * len(lines)) * size):
            top = y + 0.575 * size * len(lines)
            for row, line in enumerate(lines):
                yield Label(x, top - 1.15 * size * row, line, name_size, colour)
            yield Label(x, top - 1.15 * size * len(lines), value, size, colour, bold=True)
            return
