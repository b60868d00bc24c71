"""A legend under its axes, where it covers no data and leaves the title free."""

from collections.abc import Sequence

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation

from parityflow.figures.style import (
    POINTS_PER_INCH,
    font_size,
    height_of,
    letters_in,
    show_as_written,
    wrapped,
)

Key = tuple[Artist, str]
_HANDLE_LETTERS = 5  # a handle and the space around it are as wide as so many letters


def add_legend(ax: Axes, keys: Sequence[Key], width: float, drop: float, x: float = 0.5) -> float:
    """Add the legend `drop` points under the axes, within `width` points, and return its height.

    It is centred on the axes, or with `x=1` ends where they do.
    """
    if not keys:
        return 0
    size = font_size(mpl.rcParams["legend.fontsize"])
    labels = [wrapped(label, width - 3 * size, size) for _, label in keys]
    columns = _columns(labels, letters_in(width, size))
    legend = ax.legend(
        [handle for handle, _ in keys],
        labels,
        ncols=len(columns),
        loc="upper right" if x == 1 else "upper center",
        bbox_to_anchor=(x, 0),
        bbox_transform=ax.transAxes
        + ScaledTranslation(0, -drop / POINTS_PER_INCH, ax.figure.dpi_scale_trans),
        frameon=False,
        borderpad=0,
        borderaxespad=0,
        columnspacing=1,
        handletextpad=0.5,
        labelspacing=0.3,
    )
    show_as_written(legend.get_texts())
    return max(height_of("\n".join(column), size) for column in columns)


def _columns(labels: list[str], room: int) -> list[list[str]]:
    """The labels in as few rows as fit in so many letters. matplotlib fills column after column,
    and makes the first ones longest."""
    for rows in range(1, len(labels)):
        count = -(-len(labels) // rows)
        short, extra = divmod(len(labels), count)
        starts = [i * short + min(i, extra) for i in range(count + 1)]
        columns = [labels[starts[i] : starts[i + 1]] for i in range(count)]
        if sum(_HANDLE_LETTERS + max(map(len, column)) for column in columns) <= room:
            return columns
    return [labels]
