"""Maps as PNG. Hatches are slow to draw, so textures are laid on the pixels afterwards."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.path import Path as Curve
from matplotlib.transforms import Affine2D

from parityflow.arrays import Array
from parityflow.maps.base import PAGE_INCHES, PAGE_WIDTH, Outline
from parityflow.maps.canvas import Canvas, Lettering, packed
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
    canvas = Canvas(width, height, DPI / 72)
    pixels = canvas.pixels
    upward = Affine2D().translate(0, -page.bottom).scale(_PIXELS, -_PIXELS)
    patches = [mark for mark in page.marks if isinstance(mark, Patch)]
    for patch in patches:
        _patch(canvas.renderer, patch, upward)
    for texture in {patch.fill for patch in patches if isinstance(patch.fill, Texture)}:
        y, x = np.divmod(np.flatnonzero(pixels == packed(_STAND_INS[texture])), width)
        pixels[y, x] = _pattern(texture)[y % _REPEAT, x % _REPEAT]
    words = [_lettering(mark, page.top) for mark in page.marks if isinstance(mark, Words)]
    canvas.save(path, DPI, words, fonts)


def _lettering(words: Words, top: int) -> Lettering:
    x, y, size = words.x * _PIXELS, (words.y - top) * _PIXELS, round(words.size * _PIXELS)
    return Lettering(x, y, words.text, size, words.colour, words.bold, 0.5 if words.centred else 0)


@cache
def _pattern(texture: Texture) -> Array:
    y, x = np.indices((_REPEAT, _REPEAT))
    rising, falling = (x + y) % _REPEAT < 3, (x - y) % _REPEAT < 3
    dots = (x % 7 < 3) & (y % 7 < 3) & (x // 7 == y // 7)
    inked = {HIDDEN: rising, MISSING: dots, UNMATCHED: rising | falling}[texture]
    return np.where(inked, packed(texture.ink), packed(texture.ground))


def _curve(outlines: Sequence[Outline]) -> Curve:
    rings = [ring for outline in outlines for ring in outline.rings]
    if len(rings) == 1:  # as most areas are
        return Curve(np.concatenate([rings[0], rings[0][:1]]), closed=True)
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
