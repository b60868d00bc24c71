"""Drawing a chart on matplotlib axes, in whatever style is in force."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator
from matplotlib.typing import ColorType, LineStyleType

from parityflow.arrays import Array
from parityflow.figures.legend import Key, add_legend
from parityflow.figures.style import (
    font_size,
    height_of,
    letters_in,
    palette,
    show_as_written,
    wrapped,
)
from parityflow.report.charts.data import INTERVAL_KEY, Chart, Line

# Series differ by marker, dashes and hatching as well as by colour, so that they read in grey.
_MARKERS = "os^Dv><"
_DASHES: list[LineStyleType] = [
    "-", "--", ":", "-.", (0, (5, 1.5, 1, 1.5, 1, 1.5)), (0, (9, 2)), (0, (1, 3)),
]  # fmt: skip
_HATCHES = ("", "/////", "\\\\\\\\\\", "xxxxx", ".....", "", "")
_KEY_GREY = "0.45"
_INTERVAL_WIDTH = 0.8
_SLANT = 45  # degrees
_MANY_POINTS = 12  # a series with more gets smaller markers
_MANY_ROWS = 20


class _Look(NamedTuple):
    colour: ColorType
    marker: str
    dashes: LineStyleType
    hatch: str


def _look(style: int, colours: list[ColorType]) -> _Look:
    i = style % len(_MARKERS)
    return _Look(colours[style % len(colours)], _MARKERS[i], _DASHES[i], _HATCHES[i])


def plot_height(chart: Chart, width: float, usual: float) -> float:
    """The points that the chart needs with its axis labels, but without its legend."""
    if not chart.rows:
        return usual
    size = mpl.rcParams["ytick.labelsize"]
    tallest = max(height_of(label, size) for label in _row_labels(chart, width))
    side_by_side = 2 * max(chart.slots()) + 1
    row = max(tallest, (0.6 + 0.4 * side_by_side) * height_of("0", size))
    return max(row * len(chart.rows) + 4 * font_size(size), 0.6 * usual)


def draw_chart(chart: Chart, ax: Axes, width: float) -> float:
    """Draw within `width` points, and return the height that the legend takes under the axes."""
    colours, slots = palette(), chart.slots()
    step = _slot_width(chart, slots)
    handles = {}
    for line, slot in zip(chart.lines, slots, strict=True):
        handles[id(line)] = _draw_series(
            ax, chart, line, _look(line.style, colours), slot * step, step
        )
    keys: list[Key] = [(handles[id(line)], line.label) for line in chart.legend]
    if chart.reference is not None:
        across = ax.axvline if chart.rows else ax.axhline
        ink = mpl.rcParams["text.color"]
        reference = across(chart.reference.value, color=ink, linestyle="--", linewidth=0.7)
        keys.append((reference, chart.reference.label))

    (_label_rows if chart.rows else _label_columns)(ax, chart, width)
    _scale_values(ax, chart)
    show_as_written([ax.xaxis.label, ax.yaxis.label])
    drop = 12 + _tick_label_height(chart, width)
    drop += height_of(ax.get_xlabel(), ax.xaxis.label.get_fontsize())
    keys += _other_keys(chart)
    if chart.rows:
        return add_legend(ax, keys, 0.95 * width, drop, x=1)
    return add_legend(ax, keys, 0.86 * width, drop)


def _slot_width(chart: Chart, slots: list[float]) -> float:
    """The distance along x between series that are set side by side."""
    xs = np.unique([x for line in chart.lines for x in line.x])
    room = 0.8 * (np.diff(xs).min() if len(xs) > 1 else 1) / (max(slots) - min(slots) + 1)
    if any(line.mark == "bars" for line in chart.lines):
        return room
    if chart.rows:
        return min(0.9 * room, 0.3)
    # Lines are moved only a little, since a shift changes how their crossings look.
    share = 0.035 if chart.lines[0].mark == "points" else 0.018
    return min(room, share * max(np.ptp(xs), 3))


def _draw_series(
    ax: Axes, chart: Chart, line: Line, look: _Look, shift: float, step: float
) -> Line2D | Patch:
    """Draw one series, and return its key for the legend."""
    at, values = np.add(line.x, shift), np.array(line.y, float)
    hollow = np.array([bool(point.doubt) for point in line.points()])
    if line.lower:
        ends = np.stack([np.column_stack([at, end]) for end in (line.lower, line.upper)], axis=1)
        ends = ends[np.isfinite(ends).all(axis=(1, 2))]
        colour = mpl.rcParams["text.color"] if line.mark == "bars" else look.colour
        segments = list(ends[..., ::-1] if chart.rows else ends)
        ax.add_collection(LineCollection(segments, colors=[colour], linewidths=_INTERVAL_WIDTH))
    if line.mark == "bars":
        return _draw_bars(ax, line, at, hollow, look, 0.92 * step)

    x, y = (values, at) if chart.rows else (at, values)
    size = mpl.rcParams["lines.markersize"]
    if line.mark == "dots":
        ax.plot(x, y, look.marker, color=look.colour, markersize=0.35 * size, label=line.name)
        return Line2D([], [], color=_KEY_GREY, marker="o", markersize=0.35 * size, linestyle="")
    if len(at) > _MANY_POINTS and not chart.rows:
        size *= 0.7
    (drawn,) = ax.plot(
        x,
        y,
        color=look.colour,
        linestyle="" if line.mark == "points" else look.dashes,
        marker=look.marker if line.mark in ("points", "both") else "",
        markersize=size,
        label=line.name,
    )
    if hollow.any():
        ax.plot(x[hollow], y[hollow], look.marker, color=look.colour, markersize=size, mfc="white")
    return drawn


def _draw_bars(ax: Axes, line: Line, at: Array, hollow: Array, look: _Look, width: float) -> Patch:
    bars = ax.bar(at, line.y, width, color=look.colour, linewidth=0, label=line.name)
    solid = {"facecolor": look.colour, "edgecolor": "white", "linewidth": 0, "hatch": look.hatch}
    for bar, is_hollow in zip(bars, hollow, strict=True):
        bar.update(solid)
        if is_hollow:
            bar.set(facecolor="white", edgecolor=look.colour, linewidth=0.8)
    key = Patch()
    key.update(solid)
    return key


def _other_keys(chart: Chart) -> Iterator[Key]:
    if chart.hollow_key and chart.lines[0].mark == "bars":
        yield Patch(facecolor="white", edgecolor=_KEY_GREY), chart.hollow_key
    elif chart.hollow_key:
        yield Line2D([], [], color=_KEY_GREY, marker="o", mfc="white", ls=""), chart.hollow_key
    if chart.has_intervals:
        stroke = Line2D([], [], color=_KEY_GREY, marker="_" if chart.rows else "|", linestyle="")
        stroke.set(markersize=12 if chart.rows else 9, markeredgewidth=_INTERVAL_WIDTH)
        yield stroke, INTERVAL_KEY


def _row_labels(chart: Chart, width: float) -> list[str]:
    size = mpl.rcParams["ytick.labelsize"]
    # One wrapped label makes every row taller, so among many rows a label is given more room.
    share = 0.7 if len(chart.rows) > _MANY_ROWS else 0.5
    return [wrapped(label, share * width, size) for label in chart.rows]


def _label_rows(ax: Axes, chart: Chart, width: float) -> None:
    labels = {row: label for row, label in enumerate(_row_labels(chart, width)) if label}
    ax.set_yticks(list(labels), list(labels.values()), linespacing=1)
    show_as_written(ax.get_yticklabels())
    ax.tick_params(axis="y", length=0)
    ax.set_ylim(len(chart.rows) - 0.4, -0.6)
    ax.set_xlabel(chart.y_label)
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    if chart.lines[0].mark != "link":
        # A line leads from each label to its mark, or parts the rows if each has several marks.
        heights = np.add(list(labels), 0.5 * any(chart.slots()))
        guides = [[(0, y), (1, y)] for y in heights]
        lines = LineCollection(guides, colors="0.9", linewidths=0.6, zorder=0.5)
        lines.set(transform=ax.get_yaxis_transform(), in_layout=False)
        ax.add_collection(lines, autolim=False)


def _label_columns(ax: Axes, chart: Chart, width: float) -> None:
    size = mpl.rcParams["axes.labelsize"]
    ax.set_xlabel(wrapped(chart.x_label, 0.95 * width, size))
    ax.set_ylabel(wrapped(chart.y_label, 0.6 * width, size))
    # A fixed number of ticks keeps the labels' width the same before and after the layout.
    ax.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    if not chart.x_ticks:
        ax.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        return
    ax.set_xticks(list(chart.x_ticks), list(chart.x_ticks.values()))
    if _is_crowded(chart, width):
        for label in ax.get_xticklabels():
            label.set(rotation=_SLANT, horizontalalignment="right", rotation_mode="anchor")
    show_as_written(ax.get_xticklabels())
    if chart.lines[0].mark != "line":
        ax.margins(x=0.06)


def _is_crowded(chart: Chart, width: float) -> bool:
    """Whether the labels along x would touch unless they are slanted."""
    ticks = sorted((chart.x_ticks or {}).items())
    letters = letters_in(0.78 * width, mpl.rcParams["xtick.labelsize"])
    return any(
        (len(first) + len(second) + 1) / 2 > letters * (right - left) / (ticks[-1][0] - ticks[0][0])
        for (left, first), (right, second) in pairwise(ticks)
    )


def _tick_label_height(chart: Chart, width: float) -> float:
    height = height_of("0", mpl.rcParams["xtick.labelsize"])
    if chart.x_ticks and _is_crowded(chart, width):
        return height * (0.7 + 0.33 * max(map(len, chart.x_ticks.values())))
    return height


def _scale_values(ax: Axes, chart: Chart) -> None:
    axis = ax.xaxis if chart.rows else ax.yaxis
    axis.grid(True)
    ax.set_axisbelow(True)
    if chart.log:
        (ax.set_xscale if chart.rows else ax.set_yscale)("log")
        low, high = axis.get_data_interval()
        is_narrow = high < 5 * low
        axis.set_major_locator(
            MaxNLocator(6, steps=[1, 2, 5, 10]) if is_narrow else LogLocator(2, numticks=8)
        )
        axis.set_major_formatter("{x:g}")
        axis.set_minor_locator(NullLocator())
    elif chart.rows:
        # On too short an axis, estimates that agree to two decimals would look far apart.
        middle = np.mean([value for line in chart.lines for value in line.y])
        ax.update_datalim(np.outer([0.95, 1.05], [middle, 0]), updatey=False)
    ax.autoscale_view()
    if chart.from_zero and not chart.log:
        # Fixed limits would cut off a later panel that shares this axis.
        ax.update_datalim([(0, 0)], updatex=bool(chart.rows), updatey=not chart.rows)
        for artist in ax.lines:
            (artist.sticky_edges.x if chart.rows else artist.sticky_edges.y).append(0)
        ax.autoscale_view()
