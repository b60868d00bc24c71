"""Write the tables across surveys, and the workbook."""

from pathlib import Path

from parityflow.pipeline.store.folder import new_folder
from parityflow.report.results.load import load_results, load_trends
from parityflow.report.tables import listings
from parityflow.report.write.csv_files import as_frames
from parityflow.report.write.workbook import workbook


def run(surveys: list[str], failed: list[str], folder: Path, xlsx: Path) -> None:
    results = [load_results(Path(name)) for name in surveys]
    trends = load_trends(results)
    across = listings.of_run(results, trends)
    with new_folder(folder) as out:
        for name, frame in as_frames(across):
            out.csv(name, frame)
        if len(results) > 1:
            files = [Path(name, "estimates.csv") for name in surveys]
            out.stacked("estimates", files, sum(len(each.estimates) for each in results))
        for name, rows in {"trends": trends.levels, "trend_parts": trends.parts}.items():
            if len(rows):
                out.csv(name, rows)

    xlsx.write_bytes(workbook(results, trends, failed))
