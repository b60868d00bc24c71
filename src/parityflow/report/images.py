"""The main figures as PNG and SVG files, for papers and slides."""

import textwrap
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import FormatStrFormatter, NullLocator

from parityflow.report.exhibits import COLOURS, DASHES, MARKERS, Figure, Line

_STYLE: Any = {
    "text.parse_math": False,  # a label's dollar signs stay text
    "svg.hashsalt": "parityflow",  # so that reruns give the same bytes
    "svg.fonttype": "none",
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e3e3e3",
    "legend.frameon": False,
}
_WIDTH = 6.5  # inches


def save(figure: Figure, whose: str, stem: Path) -> None:
    with rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        canvas = _draw(figure, whose)
        canvas.savefig(f"{stem}.svg", metadata={"Date": None})
        canvas.savefig(f"{stem}.png", dpi=200, pil_kwargs={"compress_level": 1})


def _draw(figure: Figure, whose: str) -> Canvas:
    labelled = [line for line in figure.lines if line.label]
    hollow = any(any(line.hollow) for line in figure.lines)
    note = textwrap.wrap(figure.note + " Hollow marks carry a flag: see the tables." * hollow, 115)
    # Margins in inches, set by hand: automatic layout would draw each figure twice more.
    across = 5 if all(len(line.label) < 14 for line in labelled) else 3 - (len(labelled) == 4)
    top, bottom = 0.55 + 0.2 * -(-len(labelled) // across), 0.55 + 0.15 * len(note)
    left = min(0.25 + 0.072 * max(map(len, figure.rows)), 3.2) if figure.rows else 0.75
    height = top + bottom + ((0.24 if labelled else 0.18) * len(figure.rows) if figure.rows else 3)
    canvas = Canvas((_WIDTH, height))
    canvas.subplots_adjust(left / _WIDTH, bottom / height, 0.97, 1 - top / height)
    axes = canvas.subplots()
    handles = [(_plot(axes, figure, line), line.label) for line in figure.lines]

    if figure.rows:
        axes.set_yticks(range(len(figure.rows)), figure.rows)
        axes.set(xlabel=figure.y_label, ylim=(len(figure.rows) - 0.5, -0.5))
        if figure.log:
            axes.set_xscale("log", base=2)
            axes.xaxis.set(major_formatter=FormatStrFormatter("%g"), minor_locator=NullLocator())
    else:
        axes.set(xlabel=figure.x_label, ylabel=figure.y_label)
        axes.set_ylim(bottom=min(0, *(min(line.y) for line in figure.lines)))
        if figure.x_ticks:
            axes.set_xticks(list(figure.x_ticks), list(figure.x_ticks.values()))
    axes.xaxis.set_label_coords(0.5, -0.28 / (height - top - bottom))
    axes.yaxis.set_label_coords(-0.085, 0.5)
    axes.grid(axis="x" if figure.rows else "y")
    if figure.reference is not None:
        axes.axvline(figure.reference, color="#222", linestyle="--", linewidth=0.8)
    canvas.text(0.02, 1 - 0.08 / height, figure.title, va="top", weight="bold")
    canvas.text(0.02, 1 - 0.27 / height, whose, va="top")
    canvas.text(0.02, 0.05 / height, "\n".join(note).strip(), va="bottom", fontsize=7.5)
    if labelled:
        named = [pair for pair in handles if pair[1]]
        place = (0.01, 1 - 0.4 / height)
        canvas.legend(
            *zip(*named, strict=True),
            loc="upper left",
            bbox_to_anchor=place,
            ncols=across,
            fontsize=8,
        )
    return canvas


def _plot(axes: Any, figure: Figure, line: Line) -> Any:
    colour = COLOURS[line.style % len(COLOURS)]
    x, y = np.array(line.x) + figure.dodge(line), np.array(line.y)
    hollow = np.array(line.hollow or [False] * len(x))
    turn = slice(None, None, -1 if figure.rows else 1)
    if len(line.lower):
        limits = axes.hlines if figure.rows else axes.vlines
        limits(
            x,
            line.lower,
            line.upper,
            color="#222" if line.mark == "bars" else colour,
            linewidth=1,
            zorder=2,
        )
    if line.mark == "bars":
        fills = np.where(hollow, "#ffffff", colour)
        return axes.bar(x, y, 0.9 * figure.bar_width, color=fills, edgecolor=colour)
    dashes = DASHES[line.style % len(DASHES)]
    marks = {
        "marker": "" if line.mark == "line" else MARKERS[line.style % len(MARKERS)],
        "markersize": 4.5 if line.label or len(line.lower) else 1.8,
        "color": colour,
    }
    style = "" if line.mark == "points" else (0, dashes) if dashes else "-"
    (handle,) = axes.plot(*(x, y)[turn], linestyle=style, linewidth=1.3, **marks)
    axes.plot(*(x[hollow], y[hollow])[turn], linestyle="", markerfacecolor="white", **marks)
    return handle
