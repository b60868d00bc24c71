"""Write the report."""

from pathlib import Path

from parityflow.files import write_text
from parityflow.report.across import Trends
from parityflow.report.finished import load_results, trend_rows
from parityflow.report.page import page
from parityflow.runner.task import Task


def run(task: Task) -> None:
    results = [load_results(Path(name), figures=True) for name in task.details["surveys"]]
    trends = Trends(trend_rows(results), results)
    write_text(Path("report.html"), page(results, trends, list(task.details["failed"])))
