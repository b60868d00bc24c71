"""Saving a figure in the formats of the `figures` setting."""

import warnings
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from parityflow.config.settings import FigureSettings
from parityflow.figures.compose import fill_figure
from parityflow.figures.gallery import Exhibit
from parityflow.figures.style import figure_style
from parityflow.report.results.survey import Results

# Without dates, the same figure always gives the same bytes. Run-length encoding suits flat
# colours: it is as quick as the lightest compression, and gives smaller files.
_OPTIONS: dict[str, dict[str, Any]] = {
    "png": {"pil_kwargs": {"compress_level": 1, "compress_type": zlib.Z_RLE}},
    "svg": {"metadata": {"Date": None}},
    "pdf": {"metadata": {"CreationDate": None}},
}
FORMATS = tuple(_OPTIONS)


def figure_settings(results: Results) -> FigureSettings:
    """The results of earlier releases have no such setting, and get its defaults."""
    return FigureSettings(**results.settings.get("figures") or {})


def save_figure_as(exhibit: Exhibit, paths: Mapping[str, Path], settings: FigureSettings) -> None:
    """Save the figure at a path for each format."""
    if not paths:
        return
    with figure_style(settings.style), warnings.catch_warnings():
        # The run's summary says once which letters have no font.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure = Figure(dpi=settings.dpi)
        FigureCanvasAgg(figure)  # the layout and the PNG file then share their measures of text
        _freeze_layout(figure, fill_figure(exhibit, figure, settings.captions))
        for kind, path in paths.items():
            with path.open("wb") as file:
                figure.savefig(file, format=kind, dpi=settings.dpi, **_OPTIONS[kind])


def _freeze_layout(figure: Figure, ax: Axes) -> None:
    """Lay the figure out once. Otherwise saving would draw it twice for each format, and measure
    every tick label again to place the axis labels."""
    before = ax.bbox.frozen()
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    if ax.axison:
        # The layout left each label at its distance, in dots, from the axes' former position.
        below = (ax.xaxis.label.get_position()[1] - before.y0) / ax.bbox.height
        beside = (ax.yaxis.label.get_position()[0] - before.x0) / ax.bbox.width
        ax.xaxis.set_label_coords(0.5, below)
        ax.yaxis.set_label_coords(beside, 0.5)
