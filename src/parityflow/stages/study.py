"""Measure each method's bias and coverage on simulated populations."""

from collections.abc import Callable
from pathlib import Path

from parityflow.evidence.study import run_study
from parityflow.evidence.study_tables import overview, verdicts
from parityflow.files import write_text
from parityflow.store.folder import new_folder


def run(samples: int, workers: int, folder: Path, progress: Callable[[float], None]) -> None:
    scores = run_study(samples, workers, progress)
    with new_folder(folder, simulated=True) as out:
        out.csv("scores", scores)
        out.csv("verdicts", verdicts(scores))
        heading = f"# The simulation study\n\n{samples:,} SIMULATED surveys of each population.\n\n"
        write_text(out.path / "overview.md", heading + overview(scores))
