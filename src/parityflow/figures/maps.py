"""Drawing a choropleth map on matplotlib axes, in whatever style is in force."""

from collections.abc import Iterable
from typing import Any

import matplotlib as mpl
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PathCollection
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.text import Text

from parityflow.figures.legend import add_legend
from parityflow.figures.style import font_size, show_as_written
from parityflow.report.maps.base import EXTENT, Area, rings
from parityflow.report.maps.choropleth import (
    BORDER_COLOUR,
    HATCH_COLOUR,
    STATE_BORDER_COLOUR,
    Choropleth,
    NoValue,
)
from parityflow.report.maps.scale import is_dark

_HATCHES = {NoValue.HIDDEN: "//////", NoValue.MISSING: "....", NoValue.UNMATCHED: "xxxxxx"}
_BORDER_ON_DARK = "#dfe3e8"
_MARGIN = 20  # map units
_DOT_RADIUS = 16
_LABEL_SIZE = 0.88  # of the style's font size
_COLOUR_BAR_LINES = 5  # the colour bar, with its labels, is as tall as so many lines of text


class _MapText(Text):
    """Text whose size is in map units, so that it still fits its area if the axes are resized."""

    def __init__(self, x: float, y: float, text: str, units: float, **properties: Any) -> None:
        super().__init__(x, y, text, **properties)
        self._units = units

    def draw(self, renderer: RendererBase) -> None:
        (_, bottom), (_, top) = self.get_transform().transform([(0, 0), (0, self._units)])
        self.set_fontsize(round((top - bottom) / renderer.points_to_pixels(1), 1))
        super().draw(renderer)


def plot_height(choropleth: Choropleth, width: float) -> float:
    """The points that the map needs with its colour bar, but without its legend."""
    return width * choropleth.base.size[1] / EXTENT + _colour_bar_height()


def _colour_bar_height() -> float:
    return _COLOUR_BAR_LINES * font_size(mpl.rcParams["font.size"])


def draw_map(choropleth: Choropleth, ax: Axes, width: float, height: float) -> float:
    """Draw within `width` by `height` points, and return the height that the legend takes."""
    map_width, map_height = np.add(choropleth.base.size, 2 * _MARGIN)
    room = max(height - _colour_bar_height(), height / 2)
    points_per_unit = min(width / map_width, room / map_height)
    _draw_areas(ax, choropleth)
    _draw_labels(ax, choropleth, points_per_unit)

    # The colour bar lies inside the axes' limits, so that it moves and scales with the map.
    bar_height = _colour_bar_height() / points_per_unit
    bar_width = max(0.7 * map_width, min(width, 220) / points_per_unit * 0.9)
    middle = map_width / 2 - _MARGIN
    bounds = (middle - bar_width / 2, -0.4 * bar_height, bar_width, 0.2 * bar_height)
    _draw_colour_bar(ax.inset_axes(bounds, transform=ax.transData), choropleth, width)
    half = max(map_width, bar_width) / 2
    ax.set(xlim=(middle - half, middle + half), ylim=(-bar_height, map_height), aspect="equal")
    ax.set_axis_off()
    keys = [
        (Patch(facecolor="white", edgecolor=HATCH_COLOUR, hatch=_HATCHES[reason]), reason.value)
        for reason in choropleth.hatchings
    ]
    return add_legend(ax, keys, width, drop=8)


def _path(geometries: Iterable[shapely.Geometry]) -> Path:
    closed = [Path(ring, closed=True) for geometry in geometries for ring in rings(geometry)]
    return Path.make_compound_path(*closed)


def _shape(area: Area) -> shapely.Geometry:
    """A dot stands for an area that is too small to see."""
    if area.is_tiny:
        return area.geometry | shapely.Point(area.centre).buffer(_DOT_RADIUS)
    return area.geometry


def _draw_areas(ax: Axes, choropleth: Choropleth) -> None:
    base = choropleth.base
    line_width = 0.4 if base.is_labelled else 0.15
    fills = {area: choropleth.fill(area) for area in base.areas}
    # Dots lie on other areas, so they are drawn over the hatching and the borders.
    for is_tiny, zorder in ((False, 1), (True, 2)):
        own = {area: fill for area, fill in fills.items() if area.is_tiny == is_tiny}
        coloured = {area: fill for area, fill in own.items() if isinstance(fill, str)}
        collection = PathCollection(
            [_path([_shape(area)]) for area in coloured],
            facecolors=list(coloured.values()),
            edgecolors=[
                _BORDER_ON_DARK if is_dark(c) else BORDER_COLOUR for c in coloured.values()
            ],
            linewidths=line_width,
            transform=ax.transData,
            zorder=zorder + 0.1,
        )
        ax.add_collection(collection, autolim=False)
        for reason, hatch in _HATCHES.items():
            if shapes := [_shape(area) for area, fill in own.items() if fill == reason]:
                patch = PathPatch(
                    _path(shapes), facecolor="white", edgecolor=HATCH_COLOUR, hatch=hatch
                )
                patch.set(linewidth=line_width, zorder=zorder, in_layout=False)
                ax.add_artist(patch)
    if base.states:
        borders = PathPatch(_path(base.states), fill=False, edgecolor=STATE_BORDER_COLOUR)
        borders.set(linewidth=0.5, joinstyle="round", zorder=1.5, in_layout=False)
        ax.add_artist(borders)


def _draw_labels(ax: Axes, choropleth: Choropleth, points_per_unit: float) -> None:
    size = _LABEL_SIZE * font_size(mpl.rcParams["font.size"]) / points_per_unit
    clear = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}
    texts = [
        _MapText(
            label.x,
            label.y - 0.35 * label.size,
            label.text,
            0.94 * label.size,
            color=label.colour,
            fontweight="bold" if label.bold else "normal",
            horizontalalignment="center",
            bbox=clear if label.on_hatching else None,
            in_layout=False,
        )
        for label in choropleth.labels(size)
    ]
    show_as_written(texts)
    for text in texts:
        ax.add_artist(text)


def _draw_colour_bar(cax: Axes, choropleth: Choropleth, width: float) -> None:
    scale = choropleth.scale
    classes = ScalarMappable(
        BoundaryNorm(scale.breaks, len(scale.colours)), ListedColormap(scale.colours)
    )
    extend = ("neither", "min", "max", "both")[scale.open_below + 2 * scale.open_above]
    bar = cax.figure.colorbar(classes, cax, orientation="horizontal", extend=extend)
    labels = scale.labels
    letters = sum(len(label) + 1 for label in labels)
    if 0.56 * font_size(mpl.rcParams["xtick.labelsize"]) * letters > 0.85 * width:
        labels[1::2] = [""] * len(labels[1::2])
    bar.set_ticks(scale.breaks, labels=labels)
    bar.set_label(choropleth.unit)
    bar.minorticks_off()
