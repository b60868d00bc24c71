"""Run one family of methods, with the jackknife."""

from pathlib import Path

from parityflow.analysis.survey import estimate_groups
from parityflow.runner.task import Task
from parityflow.store.folder import new_folder
from parityflow.store.outcome import save_outcome
from parityflow.store.stored import load_facts
from parityflow.store.totals_file import load_totals


def run(task: Task) -> None:
    facts, totals = load_facts(Path(task.survey)), load_totals(task.inputs[-1])
    outcome = estimate_groups(totals, facts, task.settings, task.details["methods"], task.progress)
    with new_folder(task.folder, facts.simulated) as folder:
        save_outcome(outcome, folder)
