"""Save each survey's charts and maps, with the values that they plot."""

from collections.abc import Callable
from pathlib import Path

from parityflow.figures.files import figure_settings, save_figure_as
from parityflow.figures.gallery import Exhibit, Gallery
from parityflow.figures.values import plotted_values
from parityflow.pipeline.store.folder import new_folder
from parityflow.report.results.load import load_results
from parityflow.report.results.selection import MANY_SURVEYS
from parityflow.report.results.survey import TOTAL, Results

# `parityflow figure` and `parityflow.plot` draw the other charts on request.
SAVED_CHARTS = (
    *("headline", "family_size", "progression_curves"),
    *("regions", "hazard_ratios", "dendrogram_region"),
    *("trend", "ratios_by_survey", "calendar_years", "period_trend", "years", "ratios_by_year"),
    *("sons", "methods", "schedule_wald", "mrbi"),
)


def run(surveys: list[str], figures: Path, progress: Callable[[float], None]) -> None:
    run = [load_results(Path(name)) for name in surveys]
    gallery, is_few = Gallery(lambda: run), len(run) <= MANY_SURVEYS
    with new_folder(figures) as out:
        for done, results in enumerate(run):
            progress(done / len(run))
            folder, settings = out.path / results.name, figure_settings(results)
            folder.mkdir()
            for name, exhibit in _exhibits(gallery, results, is_few).items():
                paths: dict[str, Path] = {
                    kind: folder / f"{name}.{kind}" for kind in settings.formats
                }
                save_figure_as(exhibit, paths, settings)
                out.csv(f"{results.name}/{name}", plotted_values(exhibit))
            for name, table in gallery.maps.matches(results).items():
                out.csv(f"{results.name}/{name}", table)
            results.forget()


def _exhibits(gallery: Gallery, results: Results, is_few: bool) -> dict[str, Exhibit]:
    """In a run of many surveys, each gets only `headline`, and maps if it has boundaries."""
    names = SAVED_CHARTS if is_few else ("headline",)
    charts = {name: gallery.chart(name, results, results.main_group) for name in names}
    exhibits = {name: chart for name, chart in charts.items() if chart}
    if is_few or results.settings.get("boundaries"):
        exhibits |= gallery.all_maps(results, TOTAL)
    return exhibits
