"""A coloured map as patches and words, which the SVG and the PNG both draw."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from parityflow.maps.base import FEW_AREAS, MARGIN, PAGE_WIDTH, BaseMap, Outline, Shape, box
from parityflow.maps.scale import Scale, is_dark

INK, SOFT, WHITE = "#111111", "#4d5561", "#ffffff"
_LINE = 62  # between the lines of a tile's name


class Texture(NamedTuple):
    """The look of an area with no value. No value has a texture."""

    name: str
    ground: str
    ink: str


HIDDEN = Texture("hidden", WHITE, "#8b929c")  # stripes
MISSING = Texture("missing", WHITE, "#8b929c")  # dots
UNMATCHED = Texture("unmatched", "#8a8a8a", "#d9d9d9")  # a mesh
TEXTURES = (HIDDEN, MISSING, UNMATCHED)
_MEANINGS = {HIDDEN: "Too few women", MISSING: "No estimate", UNMATCHED: "Not matched"}


class Reading(NamedTuple):
    """What a map may say of a group. A hidden group has a Texture instead, and so no value."""

    value: float
    text: str
    detail: str = ""  # for the tooltip


@dataclass(frozen=True)
class Picture:
    base: BaseMap
    readings: Mapping[str, Reading | Texture]
    scale: Scale
    title: str
    unit: str

    def reading(self, shape: Shape) -> Reading | Texture:
        if shape.group is None:
            return MISSING if self.base.is_tiles else UNMATCHED
        return self.readings.get(shape.group, MISSING)


class Patch(NamedTuple):
    outlines: Sequence[Outline]
    fill: str | Texture | None
    edge: str | None = None
    edge_width: int = 0
    tooltip: str = ""


class Words(NamedTuple):
    x: float
    y: float  # of the baseline
    text: str
    size: int
    colour: str = INK
    centred: bool = False
    bold: bool = False


Mark = Patch | Words


class Page(NamedTuple):
    """The map's top is at 0, so a title lies above that."""

    marks: list[Mark]
    top: int
    bottom: int

    @property
    def texts(self) -> list[str]:
        return [mark.text for mark in self.marks if isinstance(mark, Words)]


def bare_page(picture: Picture) -> Page:
    """The map and its legend."""
    areas = _tiles(picture) if picture.base.is_tiles else _areas(picture)
    legend, bottom = _legend(picture, picture.base.height + 130)
    return Page([*areas, *legend], -20, bottom)


def titled_page(picture: Picture, whose: str, notes: Sequence[str]) -> Page:
    """With all that a reader of the file alone needs."""
    marks, _, y = bare_page(picture)
    headings = [(line, True) for line in textwrap.wrap(picture.title, 62)]
    headings += [(line, False) for line in textwrap.wrap(whose, 72)]
    top = -130 - 100 * len(headings)
    for i, (line, bold) in enumerate(headings):
        marks.append(Words(MARGIN, top + 130 + 100 * i, line, 74 if bold else 66, bold=bold))
    for line in textwrap.wrap(" ".join(notes), 108):
        y += 68
        marks.append(Words(MARGIN, y, line, 50, SOFT))
    return Page(marks, top, y + 60)


def _fill_and_tooltip(picture: Picture, shape: Shape) -> tuple[str | Texture, str]:
    reading = picture.reading(shape)
    if isinstance(reading, Texture):
        return reading, f"{shape.label}: {_MEANINGS[reading].lower()}"
    return picture.scale.colour(reading.value), f"{shape.label}: {reading.text}{reading.detail}"


def _tiles(picture: Picture) -> Iterator[Mark]:
    for shape in picture.base.shapes:
        fill, tooltip = _fill_and_tooltip(picture, shape)
        reading, (x, y) = picture.reading(shape), shape.outline.centre
        if isinstance(reading, Reading):
            ink = WHITE if is_dark(str(fill)) else INK
            yield Patch([shape.outline], fill, tooltip=tooltip)
            yield Words(x, y + 108, reading.text, 76, ink, centred=True, bold=True)
            y -= 55
        else:
            # The name gets a clear strip across the texture.
            ink, width = SOFT, int(np.ptp(shape.outline.rings[0][:, 0])) - 4
            height = _LINE * len(shape.lines) + 24
            yield Patch([shape.outline], fill, reading.ink, 4, tooltip)
            yield Patch([box(x - width / 2, y - height / 2, width, height)], WHITE, tooltip=tooltip)
        for i, line in enumerate(shape.lines):
            baseline = y + 18 + _LINE * (i - (len(shape.lines) - 1) / 2)
            yield Words(x, baseline, line, 50, ink, centred=True)


def _areas(picture: Picture) -> Iterator[Mark]:
    """A block's border is a heavy line under its shapes. Their fill hides the half of it that is
    inside, so the lines between the parts of a block vanish, even where they do not quite meet."""
    dots = []
    has_few = len(picture.base.shapes) <= FEW_AREAS
    # Grey shows between two dark areas. Among districts, a state's border must be darker.
    border = ("#747c88", 12) if has_few else ("#2b2f36", 9)
    for block in picture.base.blocks:
        yield Patch([shape.outline for shape in block], None, *border)
        for shape in block:
            fill, tooltip = _fill_and_tooltip(picture, shape)
            seam = fill.ground if isinstance(fill, Texture) else fill
            if len(block) > 1:
                yield Patch([shape.outline], fill, "#6b7480", 2, tooltip)
            else:
                yield Patch([shape.outline], fill, seam, 2, tooltip)
            if shape.dot is not None:
                dots.append(Patch([shape.dot], fill, "#2b2f36", 3, tooltip))
    yield from dots
    if has_few:
        for shape in picture.base.shapes:
            yield from _label(picture, shape)


def _label(picture: Picture, shape: Shape) -> Iterator[Words]:
    """The area's figure and its name, as far as they fit inside it."""
    reading = picture.reading(shape)
    if isinstance(reading, Texture):
        return
    x, y, width = shape.outline.room
    ink = WHITE if is_dark(picture.scale.colour(reading.value)) else INK
    if width < 33 * len(reading.text):
        return
    if width > 26 * len(shape.label):
        yield Words(x, y - 12, shape.label, 44, ink, centred=True)
        y += 28
    yield Words(x, y + 18, reading.text, 50, ink, centred=True, bold=True)


def _legend(picture: Picture, y: int) -> tuple[list[Mark], int]:
    scale, size = picture.scale, 62
    step = min(2100 // len(scale.colours), 300)
    left = (PAGE_WIDTH - step * len(scale.colours)) // 2
    marks: list[Mark] = [Words(PAGE_WIDTH / 2, y, picture.unit, size, centred=True)]
    for i, colour in enumerate(scale.colours):
        swatch = box(left + i * step, y + 35, step, 70)
        if i == 0 and scale.open_below:
            swatch = _pointed(left + step, y + 35, -step)
        if i == len(scale.colours) - 1 and scale.open_above:
            swatch = _pointed(left + i * step, y + 35, step)
        marks.append(Patch([swatch], colour, WHITE, 4))
    digits = max(len(f"{value:g}".partition(".")[2]) for value in scale.breaks)
    labels = [f"{value:.{digits}f}" for value in scale.breaks]
    if scale.open_below:
        labels[0] = ""
    if scale.open_above:
        labels[-1] = ""
    for i, label in enumerate(labels):
        marks.append(Words(left + i * step, y + 175, label, size, centred=True))

    readings = set(map(picture.reading, picture.base.shapes))
    textures = [texture for texture in TEXTURES if texture in readings]
    widths = [240 + 35 * len(_MEANINGS[texture]) for texture in textures]
    x = (PAGE_WIDTH - sum(widths) + 100) // 2
    for texture, width in zip(textures, widths, strict=True):
        marks.append(Patch([box(x, y + 240, 110, 70)], texture, SOFT, 3))
        marks.append(Words(x + 140, y + 297, _MEANINGS[texture], size))
        x += width
    return marks, y + (345 if textures else 215)


def _pointed(x: int, y: int, length: int) -> Outline:
    """The swatch of a class with no end."""
    neck = x + length * 4 // 5
    return Outline(
        [np.array([(x, y), (neck, y), (x + length, y + 35), (neck, y + 70), (x, y + 70)])]
    )
