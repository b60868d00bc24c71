"""Write the report."""

from pathlib import Path

from parityflow.files import write_text
from parityflow.pipeline.finished import load_results, trend_rows
from parityflow.pipeline.task import Task
from parityflow.report.across import Trends
from parityflow.report.page import page


def run(task: Task) -> None:
    results = [load_results(Path(name), figures=True) for name in task.details["surveys"]]
    trends = Trends(trend_rows(results), results)
    write_text(Path("report.html"), page(results, trends, list(task.details["failed"])))
