"""Set a survey's estimates side by side."""

from pathlib import Path

from parityflow.pipeline.store.folder import new_folder
from parityflow.report.results.load import load_results
from parityflow.report.tables import listings
from parityflow.report.write.csv_files import as_frames


def run(survey: str, folder: Path) -> None:
    results = load_results(Path(survey))
    with new_folder(folder, results.simulated) as out:
        for name, frame in as_frames(listings.of_survey(results)):
            out.csv(name, frame)
