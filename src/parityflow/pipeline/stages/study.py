"""Measure each method's bias and coverage on simulated populations."""

from collections.abc import Callable
from pathlib import Path

from parityflow.evidence.study import run_study
from parityflow.evidence.study.sentences import verdicts
from parityflow.evidence.study.tables import overview
from parityflow.files import write_text
from parityflow.pipeline.store.folder import new_folder


def run(samples: int | None, workers: int, folder: Path, progress: Callable[[float], None]) -> None:
    tables = run_study(samples, workers, progress)
    with new_folder(folder, simulated=True) as out:
        for name, table in tables.items():
            out.csv(name, table)
        out.csv("verdicts", verdicts(tables["scores"]))
        write_text(out.path / "overview.md", overview(tables))
