"""Set a survey's estimates side by side."""

from pathlib import Path

from parityflow.report.contents import survey_tables
from parityflow.report.finished import load_results
from parityflow.report.flat import as_frames
from parityflow.store.folder import new_folder


def run(survey: str, folder: Path) -> None:
    results = load_results(Path(survey))
    with new_folder(folder, results.simulated) as out:
        for name, frame in as_frames(survey_tables(results)):
            out.csv(name, frame)
