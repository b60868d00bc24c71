"""Pictures as PNG, painted by matplotlib's renderer."""

from pathlib import Path

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.path import Path as Outline
from matplotlib.transforms import Affine2D

from parityflow.maps.canvas import Canvas, Lettering
from parityflow.report.charts.drawing import fonts
from parityflow.report.charts.drawing.shapes import Lines, Marks, Sketch, Text
from parityflow.report.charts.drawing.svg import MARGIN

_SCALE = 2  # dots for each CSS pixel: 192 to the inch
_ANCHORS = {"start": 0, "middle": 0.5, "end": 1}
_NARROWED = 0.9  # DejaVu Sans is wider than the fonts that the layout allows for


def save(picture: Sketch, path: Path) -> None:
    painter, words = _Painter(picture), []
    for shape in picture.shapes:
        if isinstance(shape, Text):
            words.append(_lettering(shape))
        elif isinstance(shape, Lines):
            painter.lines(shape)
        else:
            painter.marks(shape)
    painter.canvas.save(path, 96 * _SCALE, words, fonts.families(each.text for each in words))


def _lettering(text: Text) -> Lettering:
    x, y = (_SCALE * (place + MARGIN) for place in (text.x, text.y))
    words, size = " ".join(text.text.split()), int(_SCALE * _NARROWED * text.size)
    return Lettering(x, y, words, size, text.colour, text.bold, _ANCHORS[text.anchor])


class _Painter:
    def __init__(self, picture: Sketch) -> None:
        width, height = (round(_SCALE * (x + 2 * MARGIN)) for x in (picture.width, picture.height))
        # One of the renderer's points is one of the picture's pixels.
        self.canvas = Canvas(width, height, _SCALE)
        self._to_dots = Affine2D().translate(MARGIN, MARGIN).scale(_SCALE, -_SCALE)
        self._to_dots.translate(0, height)

    def _draw(self, outline: Outline, style: Lines) -> None:
        context = self.canvas.renderer.new_gc()
        context.set_foreground(style.colour)
        context.set_linewidth(style.width)
        context.set_dashes(0, list(style.dashes) or None)
        fill = to_rgb(style.fill) if style.fill else None
        self.canvas.renderer.draw_path(context, outline, self._to_dots, fill)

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
