"""Measure each method's bias and coverage on simulated populations."""

import os

from parityflow.evidence.study import run_study
from parityflow.evidence.study_tables import overview, verdicts
from parityflow.files import write_text
from parityflow.runner.task import Task
from parityflow.store.folder import new_folder


def run(task: Task) -> None:
    samples = task.details["samples"]
    # Snakemake sets this to the rule's threads. Each worker is to use one of them.
    workers, os.environ["OMP_NUM_THREADS"] = int(os.environ.get("OMP_NUM_THREADS", 1)), "1"
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    scores = run_study(samples, workers, task.progress)
    with new_folder(task.folder, simulated=True) as folder:
        folder.csv("scores", scores)
        folder.csv("verdicts", verdicts(scores))
        heading = f"# The simulation study\n\n{samples:,} SIMULATED surveys of each population.\n\n"
        write_text(folder.path / "overview.md", heading + overview(scores))
