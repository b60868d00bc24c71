"""The pixels of a PNG file, for maps and figures alike.

Matplotlib's renderer fills the shapes. Its text and Pillow's PNG writer would take most of the
time, so Pillow sets the words that it can, and the file is put together here.
"""

import struct
import warnings
import zlib
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib import get_data_path
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties
from PIL import Image, ImageDraw, ImageFont

_PLAIN_LETTERS = frozenset([*map(chr, range(32, 127)), *"‘’“”–−×²…"])
_INCHES_IN_A_METRE = 1 / 0.0254


class Lettering(NamedTuple):
    """Lengths are in dots, from the top left."""

    x: float
    y: float  # of the baseline
    text: str
    size: int
    colour: str
    bold: bool
    anchor: float  # the share of its width that lies left of x


class Canvas:
    """White at first. `dots_per_point` scales the renderer's line widths."""

    def __init__(self, width: int, height: int, dots_per_point: float) -> None:
        self._size, self._dots_per_point = (width, height), dots_per_point
        self.renderer = RendererAgg(width, height, 72 * dots_per_point)
        self.pixels = np.asarray(self.renderer.buffer_rgba()).view(np.uint32)[..., 0]
        self.pixels.fill(packed("#ffffff"))

    def save(self, path: Path, dpi: int, words: Sequence[Lettering], fonts: Sequence[str]) -> None:
        """The words go over the shapes. `fonts` are the families to try for other scripts."""
        plain = []
        for each in words:
            if _PLAIN_LETTERS.issuperset(each.text):
                plain.append(each)
            else:
                self._any_script(each, fonts)
        image = Image.frombytes("RGB", self._size, self.pixels.data, "raw", "RGBX")
        draw = ImageDraw.Draw(image)
        for each in plain:
            font = _font(each.size, each.bold)
            x = each.x - each.anchor * font.getlength(each.text) if each.anchor else each.x
            draw.text((x, each.y), each.text, each.colour, font, "ls")
        path.write_bytes(_png(image, dpi))

    def _any_script(self, words: Lettering, fonts: Sequence[str]) -> None:
        weight, points = "bold" if words.bold else "normal", words.size / self._dots_per_point
        font = FontProperties(family=list(fonts), size=points, weight=weight)
        pen = self.renderer.new_gc()
        pen.set_foreground(words.colour)
        with warnings.catch_warnings():
            # The run's summary says once which letters have no font.
            warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
            width, _, _ = self.renderer.get_text_width_height_descent(words.text, font, False)
            x = words.x - words.anchor * width
            self.renderer.draw_text(pen, x, words.y, words.text, font, 0)


def packed(colour: str) -> np.uint32:
    """An opaque colour, as `Canvas.pixels` holds it."""
    return np.frombuffer(bytes.fromhex(colour[1:] + "ff"), np.uint32)[0]


@cache
def _font(size: int, bold: bool) -> ImageFont.FreeTypeFont:
    file = Path(get_data_path(), "fonts/ttf", "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf")
    with file.open("rb") as stream:  # FreeType cannot open every Windows path
        return ImageFont.truetype(stream, size, layout_engine=ImageFont.Layout.BASIC)


def _png(image: Image.Image, dpi: int) -> bytes:
    """With no filters. Pillow tries each on every row, and flat colours pack better without."""
    # A zero before each row says that it has no filter. The stride puts one after each.
    rows = image.tobytes("raw", "RGB", 3 * image.width + 1)
    packer = zlib.compressobj(1)
    data = packer.compress(b"\0") + packer.compress(memoryview(rows)[:-1]) + packer.flush()
    per_metre = round(dpi * _INCHES_IN_A_METRE)
    chunks = [
        b"IHDR" + struct.pack(">IIBB3x", *image.size, 8, 2),  # 8 bits each of red, green and blue
        b"pHYs" + struct.pack(">IIB", per_metre, per_metre, 1),
        b"IDAT" + data,
        b"IEND",
    ]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )
