"""Run one family of methods, with the jackknife."""

from pathlib import Path

from parityflow.analysis.survey import estimate_groups
from parityflow.pipeline.folder import new_folder
from parityflow.pipeline.outcome import save_outcome
from parityflow.pipeline.stored import load_facts
from parityflow.pipeline.task import Task
from parityflow.pipeline.totals_file import load_totals


def run(task: Task) -> None:
    facts, totals = load_facts(Path(task.survey)), load_totals(task.inputs[-1])
    outcome = estimate_groups(totals, facts, task.settings, task.details["methods"], task.progress)
    with new_folder(task.folder, facts.simulated) as folder:
        save_outcome(outcome, folder)
