"""Set a survey's estimates side by side, and list its files."""

from pathlib import Path

from parityflow.pipeline.finished import load_results
from parityflow.pipeline.folder import new_folder
from parityflow.pipeline.manifest import write_manifest
from parityflow.pipeline.task import Task
from parityflow.report.contents import survey_tables
from parityflow.report.flat import as_frames


def run(task: Task) -> None:
    survey = Path(task.survey)
    results = load_results(survey)
    with new_folder(task.folder, results.simulated) as folder:
        for name, frame in as_frames(survey_tables(results)):
            folder.csv(name, frame)
    stages = [Path(each) for each in task.details["stages"]]
    write_manifest(survey, [survey, *stages, task.folder], results.about)
