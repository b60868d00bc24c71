"""`parityflow figure`, for people who do not use Python."""

import warnings
from pathlib import Path

import pandas as pd

from parityflow.csvfile import write_csv
from parityflow.errors import ParityflowError, ParityflowNote
from parityflow.figures.files import FORMATS, figure_settings, save_figure_as
from parityflow.figures.sources import open_source
from parityflow.figures.values import CHART_COLUMNS, MAP_COLUMNS, plotted_values
from parityflow.files import atomic
from parityflow.report.charts.drawing import fonts
from parityflow.setting_types import UNSAFE_IN_NAMES


def list_figures(results: Path, survey: str | None = None, group: str = "total") -> list[str]:
    """A line for each figure that can be drawn, with its name and its title."""
    request = open_source(results, survey, group)
    titles = request.gallery.titles(request.results, request.group)
    width = max(map(len, titles), default=0)
    lines = [f"{name:<{width}}  {title}" for name, title in titles.items()]
    return lines or ["No figure can be drawn for this group."]


def save_figure(
    results: Path,
    name: str,
    survey: str | None = None,
    group: str = "total",
    to: Path | None = None,
) -> Path:
    """Save a figure, with its plotted values beside it, and return the figure's path."""
    request = open_source(results, survey, group)
    exhibit, settings = request.exhibit(name), figure_settings(request.results)
    if to is None or to.is_dir():
        stem = name if group == "total" else UNSAFE_IN_NAMES.sub("_", f"{name}_{group}")
        to = (to or Path()) / f"{stem}.{next(iter(settings.formats), 'png')}"
        if to.exists() and not _holds_plotted_values(to.with_suffix(".csv")):
            raise ParityflowError(f"{to} exists and was kept. Choose a name with --to.")
    kind = to.suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        raise ParityflowError(f"Cannot save {to.name}. End its name in .png, .svg or .pdf.")
    values, table = plotted_values(exhibit), to.with_suffix(".csv")
    if table.exists() and not _holds_plotted_values(table):
        raise ParityflowError(
            f"The figure's values would replace {table}, which is another table. Choose another "
            "name with --to."
        )
    with atomic(to) as figure_file, atomic(table) as table_file:
        save_figure_as(exhibit, {kind: figure_file}, settings)
        write_csv(values, table_file)
    missing_fonts = fonts.note([exhibit.whose, *values["label"].dropna()])
    if missing_fonts and kind != "svg":
        warnings.warn(missing_fonts, ParityflowNote, stacklevel=2)
    return to


def _holds_plotted_values(path: Path) -> bool:
    """Whether we wrote the table. A file that the user did not name is replaced only if so."""
    try:
        columns = list(pd.read_csv(path, nrows=0).columns.drop("simulated", errors="ignore"))
    except (OSError, ValueError):
        return False
    return columns in (CHART_COLUMNS, MAP_COLUMNS)
