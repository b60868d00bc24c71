"""Pictures as PNG, painted by matplotlib's renderer."""

import warnings
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgb
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path as Outline
from matplotlib.transforms import Affine2D
from PIL import Image

from parityflow.report.drawing import fonts
from parityflow.report.drawing.shapes import Lines, Marks, Sketch, Text
from parityflow.report.drawing.svg import MARGIN

_SCALE = 2  # dots for each CSS pixel: 192 to the inch
_ANCHORS = {"start": 0, "middle": 0.5, "end": 1}
_NARROWED = 0.9  # DejaVu Sans is wider than the fonts that the layout allows for


def save(picture: Sketch, path: Path) -> None:
    painter = _Painter(picture)
    with warnings.catch_warnings():
        # The run's summary says once which letters have no font.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        for shape in picture.shapes:
            if isinstance(shape, Text):
                painter.text(shape)
            elif isinstance(shape, Lines):
                painter.lines(shape)
            else:
                painter.marks(shape)
    image = Image.fromarray(np.asarray(painter.renderer.buffer_rgba())).convert("RGB")
    image.save(path, "PNG", dpi=(96 * _SCALE, 96 * _SCALE), compress_level=1)


class _Painter:
    def __init__(self, picture: Sketch) -> None:
        width, height = (round(_SCALE * (x + 2 * MARGIN)) for x in (picture.width, picture.height))
        # At this resolution one of the renderer's points is one of the picture's pixels.
        self.renderer = RendererAgg(width, height, 72 * _SCALE)
        np.asarray(self.renderer.buffer_rgba()).fill(255)  # opaque white
        self._to_dots = Affine2D().translate(MARGIN, MARGIN).scale(_SCALE, -_SCALE)
        self._to_dots.translate(0, height)
        self._families = fonts.families(s.text for s in picture.shapes if isinstance(s, Text))

    def _draw(self, outline: Outline, style: Lines) -> None:
        context = self.renderer.new_gc()
        context.set_foreground(style.colour)
        context.set_linewidth(style.width)
        context.set_dashes(0, list(style.dashes) or None)
        fill = to_rgb(style.fill) if style.fill else None
        self.renderer.draw_path(context, outline, self._to_dots, fill)

    def lines(self, lines: Lines) -> None:
        for points in lines.paths:
            closed = bool(lines.fill)
            self._draw(Outline([*points, points[0]] if closed else points, closed=closed), lines)

    def marks(self, marks: Marks) -> None:
        corners = marks.outline
        unit = Outline([*corners, corners[0]], closed=True) if corners else Outline.unit_circle()
        style = Lines([], marks.colour, 1.2, fill=marks.fill)
        for point in marks.points:
            self._draw(Outline(np.asarray(unit.vertices) * marks.radius + point, unit.codes), style)

    def text(self, text: Text) -> None:
        if not (words := " ".join(text.text.split())):
            return
        weight = "bold" if text.bold else "normal"
        font = FontProperties(family=self._families, size=_NARROWED * text.size, weight=weight)
        x, y = (_SCALE * (place + MARGIN) for place in (text.x, text.y))
        if text.anchor != "start":
            width, _, _ = self.renderer.get_text_width_height_descent(words, font, ismath=False)
            x -= _ANCHORS[text.anchor] * width
        context = self.renderer.new_gc()
        context.set_foreground(text.colour)
        self.renderer.draw_text(context, x, y, words, font, 0)
