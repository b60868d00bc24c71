"""Putting a chart or map on a whole figure, with its title and notes, or on the user's axes."""

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from parityflow.figures import charts, maps
from parityflow.figures.gallery import Exhibit
from parityflow.figures.style import POINTS_PER_INCH, height_of, own_style, show_as_written, wrapped
from parityflow.report.charts.data import Chart

_MAP_WIDTH = 6.5 * POINTS_PER_INCH  # unless the user's style sets a width
_MARGIN = 4  # points
_SIMULATED = "SIMULATED data"


def fill_figure(exhibit: Exhibit, figure: Figure, captions: bool) -> Axes:
    """The figure keeps the style's width, and grows in height to hold its legend and captions."""
    content = exhibit.content
    width, height = figure.get_size_inches() * POINTS_PER_INCH
    # One pass of the tight layout is enough for one panel. The constrained layout makes two.
    figure.set_layout_engine("tight", pad=_MARGIN / mpl.rcParams["font.size"])
    ax = figure.add_subplot()
    if isinstance(content, Chart):
        height = charts.plot_height(content, width, height)
        height += charts.draw_chart(content, ax, width)
    else:
        if mpl.rcParams["figure.figsize"][0] == own_style()["figure.figsize"][0]:
            width = _MAP_WIDTH
        height = maps.plot_height(content, width - 2 * _MARGIN)
        height += maps.draw_map(content, ax, width - 2 * _MARGIN, height) + 4 * _MARGIN
        ax.set_anchor("S")  # so that the layout measures the whole of the legend under it

    # Simulated data is labelled so even without captions.
    note = exhibit.note if captions else _SIMULATED if exhibit.simulated else ""
    left, room, texts = _MARGIN / width, width - 2 * _MARGIN, []
    if captions:
        size = mpl.rcParams["figure.titlesize"]
        title = "\n".join(wrapped(line, room, size) for line in (content.title, exhibit.whose))
        texts.append(figure.suptitle(title, x=left, horizontalalignment="left"))
    if note:
        note = wrapped(note, 1.04 * room, mpl.rcParams["figure.labelsize"])
        texts.append(figure.supxlabel(note, x=left, horizontalalignment="left"))
    show_as_written(texts)
    height += sum(height_of(text.get_text(), text.get_fontsize()) + _MARGIN for text in texts)
    figure.set_size_inches(width / POINTS_PER_INCH, height / POINTS_PER_INCH)
    for text in texts:
        is_title = text.get_verticalalignment() == "top"
        text.set_y(1 - _MARGIN / height if is_title else _MARGIN / height)
    return ax


def fill_axes(exhibit: Exhibit, ax: Axes, captions: bool) -> Axes:
    """A panel gets a title, but no notes, since those belong to the whole figure's caption."""
    content = exhibit.content
    width, height = (dots * POINTS_PER_INCH / ax.figure.dpi for dots in ax.bbox.size)
    if isinstance(content, Chart):
        charts.draw_chart(content, ax, 1.15 * width)  # its labels may use the margins too
    else:
        maps.draw_map(content, ax, width, height)
    lines = [content.title, exhibit.whose] if captions else [_SIMULATED] * exhibit.simulated
    if lines:
        title = "\n".join(wrapped(line, 1.1 * width, "medium") for line in lines)
        show_as_written([ax.set_title(title, fontsize="medium")])
    return ax
