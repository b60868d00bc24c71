"""A survey's figures as PNG and SVG files, for papers and slides."""

from collections.abc import Iterable
from pathlib import Path

from parityflow.report.charts.data import Chart
from parityflow.report.charts.drawing import layout, png, svg
from parityflow.report.results.choices import CURVES
from parityflow.report.results.survey import Results
from parityflow.report.wording import caveats, words

_IN_THE_REPORT_ALONE = (
    "ages",
    "age_at_birth",
    "calendar_ratios",
    "dendrogram_zone",
    *list(CURVES)[1:],
)
# These describe every year of a table, and not the latest alone.
_OF_ALL_YEARS = ("years", "ratios_by_year")


def _is_saved(name: str) -> bool:
    return name not in _IN_THE_REPORT_ALONE and not name.startswith("ratios_by_survey_")


def save(charts: Iterable[Chart], results: Results, folder: Path, headline_only: bool) -> None:
    for figure in charts:
        if not _is_saved(figure.name) or (headline_only and figure.name != "headline"):
            continue
        whose = words.whose(results, results.main_group)
        if figure.name in _OF_ALL_YEARS:
            whose = results.title
        picture = layout.for_file(
            figure, whose, caveats.design(results) if figure.has_intervals else ""
        )
        (folder / f"{figure.name}.svg").write_bytes(svg.document(picture).encode())
        png.save(picture, folder / f"{figure.name}.png")
