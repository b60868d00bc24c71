"""Write the tables across surveys, and the workbook."""

from pathlib import Path

from parityflow.pipeline.store.folder import new_folder
from parityflow.report import listings
from parityflow.report.finished import SHEETS, load_results, load_trends
from parityflow.report.listings.flat import as_frames
from parityflow.report.selection import MANY_SURVEYS
from parityflow.report.workbook import workbook
from parityflow.report.workbook.blocks import from_json, run_blocks


def run(
    surveys: list[str], failed: list[str], compared: list[Path], folder: Path, xlsx: Path
) -> None:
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

    blocks = run_blocks(across)
    for each in compared:
        stored = from_json((each / SHEETS).read_bytes())
        blocks += [block for block in stored if block.essential or len(results) <= MANY_SURVEYS]
    xlsx.write_bytes(workbook(results, trends, blocks, failed))
