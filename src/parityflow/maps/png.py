"""Maps as PNG. Matplotlib's figures, hatches and text would take most of a run's time for
drawing, so its renderer fills the shapes, and the textures and plain words are added after."""

import warnings
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np
from matplotlib import get_data_path
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path as Curve
from matplotlib.transforms import Affine2D
from PIL import Image, ImageDraw, ImageFont

from parityflow.arrays import Array
from parityflow.maps.base import PAGE_INCHES, PAGE_WIDTH, Outline
from parityflow.maps.picture import HIDDEN, MISSING, UNMATCHED, Page, Patch, Texture, Words

DPI = 300
_PIXELS = DPI * PAGE_INCHES / PAGE_WIDTH  # in a unit of the page
_POINTS = 72 * PAGE_INCHES / PAGE_WIDTH
_REPEAT = 14  # pixels
# Each texture's place is first filled with a colour that is next to its ground, and in no scale.
_STAND_INS = {HIDDEN: "#fffcff", MISSING: "#fffafc", UNMATCHED: "#8c868c"}


def save_png(page: Page, path: Path, fonts: Sequence[str]) -> None:
    """`fonts` are the families to try for words that are not ASCII."""
    width, height = round(PAGE_WIDTH * _PIXELS), round((page.bottom - page.top) * _PIXELS)
    renderer = RendererAgg(width, height, DPI)
    pixels = np.asarray(renderer.buffer_rgba()).view(np.uint32)[..., 0]
    pixels.fill(_packed("#ffffff"))
    upward = Affine2D().translate(0, -page.bottom).scale(_PIXELS, -_PIXELS)
    patches = [mark for mark in page.marks if isinstance(mark, Patch)]
    for patch in patches:
        _patch(renderer, patch, upward)
    for texture in {patch.fill for patch in patches if isinstance(patch.fill, Texture)}:
        y, x = np.divmod(np.flatnonzero(pixels == _packed(_STAND_INS[texture])), width)
        pixels[y, x] = _pattern(texture)[y % _REPEAT, x % _REPEAT]

    words = [mark for mark in page.marks if isinstance(mark, Words)]
    for each in words:
        if not each.text.isascii():
            _any_script(renderer, each, page.top, fonts)
    image = Image.frombytes("RGB", (width, height), pixels.data, "raw", "RGBX")
    draw = ImageDraw.Draw(image)
    for each in words:
        if each.text.isascii():
            place = each.x * _PIXELS, (each.y - page.top) * _PIXELS
            anchor = "ms" if each.centred else "ls"
            draw.text(place, each.text, each.colour, _font(each.size, each.bold), anchor)
    image.save(path, dpi=(DPI, DPI), compress_level=1)


def _packed(colour: str) -> np.uint32:
    return np.frombuffer(bytes.fromhex(colour[1:] + "ff"), np.uint32)[0]


@cache
def _pattern(texture: Texture) -> Array:
    y, x = np.indices((_REPEAT, _REPEAT))
    rising, falling = (x + y) % _REPEAT < 3, (x - y) % _REPEAT < 3
    dots = (x % 7 < 3) & (y % 7 < 3) & (x // 7 == y // 7)
    inked = {HIDDEN: rising, MISSING: dots, UNMATCHED: rising | falling}[texture]
    return np.where(inked, _packed(texture.ink), _packed(texture.ground))


@cache
def _font(size: int, bold: bool) -> ImageFont.FreeTypeFont:
    file = Path(get_data_path(), "fonts/ttf", "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf")
    with file.open("rb") as stream:  # FreeType cannot open every Windows path
        return ImageFont.truetype(
            stream, round(size * _PIXELS), layout_engine=ImageFont.Layout.BASIC
        )


def _curve(outlines: Sequence[Outline]) -> Curve:
    rings = [ring for outline in outlines for ring in outline.rings]
    ends = np.cumsum([len(ring) + 1 for ring in rings])
    codes = np.full(ends[-1], Curve.LINETO)
    codes[[0, *ends[:-1]]], codes[ends - 1] = Curve.MOVETO, Curve.CLOSEPOLY
    return Curve(np.concatenate([part for ring in rings for part in (ring, ring[:1])]), codes)


def _patch(renderer: RendererAgg, patch: Patch, upward: Affine2D) -> None:
    pen = renderer.new_gc()
    pen.set_foreground(to_rgba(patch.edge or "none"), isRGBA=True)
    pen.set_linewidth(patch.edge_width * _POINTS)
    pen.set_snap(False)
    fill = _STAND_INS[patch.fill] if isinstance(patch.fill, Texture) else patch.fill
    renderer.draw_path(pen, _curve(patch.outlines), upward, to_rgba(fill) if fill else None)


def _any_script(renderer: RendererAgg, words: Words, top: int, fonts: Sequence[str]) -> None:
    weight = "bold" if words.bold else "normal"
    font = FontProperties(family=list(fonts), size=words.size * _POINTS, weight=weight)
    pen, x = renderer.new_gc(), words.x * _PIXELS
    pen.set_foreground(words.colour)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        if words.centred:
            x -= renderer.get_text_width_height_descent(words.text, font, ismath=False)[0] / 2
        renderer.draw_text(pen, x, (words.y - top) * _PIXELS, words.text, font, 0)
