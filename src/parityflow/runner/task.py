"""A job's instructions, as the job sees them."""

from __future__ import annotations

import json
import time
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, cast

from parityflow.files import write_text
from parityflow.runner.status import Status

if TYPE_CHECKING:
    from parityflow.config.settings import Settings


def write_task(file: Path, task: str) -> None:
    # Snakemake ignores a newer file with the same bytes, hence the last line.
    write_text(file, f"{task}\n{time.time_ns()}")


def read_task(file: Path) -> str:
    return file.read_text(encoding="utf-8").rpartition("\n")[0]


class Task:
    """Paths are relative to the output folder, where every job runs."""

    def __init__(self, file: Path) -> None:
        task = json.loads(read_task(file))
        self.rule: str = task["rule"]
        self.survey: str = task["survey"]
        self.family: str = task["family"]
        self.folder = Path(task["folder"])
        self.inputs = [Path(each) for each in task["inputs"]]
        self.details: dict[str, Any] = task["details"]
        self.status = Status(self.rule, self.survey, self.family)
        self._posted = time.monotonic()

        # Only its own, so a job cannot use a setting that it is not rerun for. They were checked
        # when the run was planned.
        self.settings = cast("Settings", SimpleNamespace(**task["settings"]))

    def progress(self, fraction: float) -> None:
        if time.monotonic() - self._posted > 0.3:
            self._posted, self.status.fraction = time.monotonic(), fraction
            self.status.post()
