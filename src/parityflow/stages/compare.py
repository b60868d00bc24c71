"""Set a survey's estimates side by side, and list its files."""

from pathlib import Path

from parityflow.report.contents import survey_tables
from parityflow.report.finished import load_results
from parityflow.report.flat import as_frames
from parityflow.runner.task import Task
from parityflow.store.folder import new_folder
from parityflow.store.manifest import write_manifest


def run(task: Task) -> None:
    survey = Path(task.survey)
    results = load_results(survey)
    with new_folder(task.folder, results.simulated) as folder:
        for name, frame in as_frames(survey_tables(results)):
            folder.csv(name, frame)
    stages = [Path(each) for each in task.details["stages"]]
    write_manifest(survey, [survey, *stages, task.folder], results.about)
