"""Set a survey's estimates side by side."""

from pathlib import Path

from parityflow.pipeline.store.folder import new_folder
from parityflow.report import listings
from parityflow.report.finished import SHEETS, load_results
from parityflow.report.listings.flat import as_frames
from parityflow.report.workbook.blocks import as_json, listing_blocks


def run(survey: str, folder: Path) -> None:
    results = load_results(Path(survey))
    tables = list(listings.of_survey(results))
    with new_folder(folder, results.simulated) as out:
        for name, frame in as_frames(tables):
            out.csv(name, frame)
        (out.path / SHEETS).write_bytes(as_json(listing_blocks(results, tables)))
