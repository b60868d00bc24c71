"""Write the report."""

from pathlib import Path

from parityflow.files import write_text
from parityflow.report.across import Trends
from parityflow.report.finished import load_results, trend_rows
from parityflow.report.page import page


def run(surveys: list[str], failed: list[str], html: Path) -> None:
    results = [load_results(Path(name), figures=True) for name in surveys]
    trends = Trends(trend_rows(results), results)
    write_text(html, page(results, trends, failed))
