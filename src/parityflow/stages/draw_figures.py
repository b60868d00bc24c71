"""Save each survey's main figures as PNG and SVG."""

from collections.abc import Callable
from pathlib import Path

from parityflow.report.across import Trends
from parityflow.report.contents import MANY_SURVEYS, sections
from parityflow.report.exhibits import Figure
from parityflow.report.finished import load_results, trend_rows
from parityflow.report.images import save
from parityflow.store.folder import new_folder

_MINOR = ("zones", "dendrogram_zone", "age_at_birth", "schedule_pk1")  # in the report alone


def run(surveys: list[str], folder: Path, progress: Callable[[float], None]) -> None:
    results = [load_results(Path(name), figures=True) for name in surveys]
    parts = sections(Trends(trend_rows(results), results))
    with new_folder(folder) as out:
        for done, each in enumerate(results):
            progress(done / len(results))
            (out.path / each.name).mkdir()
            for part in parts[:1] if len(results) > MANY_SURVEYS else parts:
                for figure in part.for_group(each, each.main_group) + part.for_survey(each):
                    if isinstance(figure, Figure) and figure.name not in _MINOR:
                        whose = each.title(each.main_group if figure.name != "years" else None)
                        save(figure, whose, out.path / each.name / figure.name)
