"""Fit the Cox models."""

from pathlib import Path

from parityflow.methods.cox import hazard_ratios
from parityflow.runner.task import Task
from parityflow.store.folder import new_folder
from parityflow.store.stored import load_people, load_recode


def run(task: Task) -> None:
    survey = Path(task.survey)
    people, recode = load_people(survey), load_recode(survey, with_births=False)
    table, notes = hazard_ratios(recode, people, task.settings, task.progress)
    with new_folder(task.folder, people.facts.simulated) as folder:
        folder.csv("hazard_ratios", table)
        folder.json("notes", notes)
