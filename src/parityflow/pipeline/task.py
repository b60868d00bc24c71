"""A job's instructions, as the job sees them."""

import json
import time
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from parityflow.config.conditions import Case
from parityflow.config.settings import Settings
from parityflow.pipeline.status import Status


class Task:
    """Paths are relative to the output folder, where every job runs."""

    def __init__(self, file: Path) -> None:
        task = json.loads(file.read_text(encoding="utf-8").rpartition("\n")[0])
        self.rule: str = task["rule"]
        self.survey: str = task["survey"]
        self.family: str = task["family"]
        self.folder = Path(task["folder"])
        self.inputs = [Path(each) for each in task["inputs"]]
        self.details: dict[str, Any] = task["details"]
        self.status = Status(self.rule, self.survey, self.family)
        self._posted = time.monotonic()

        keys = task["settings"]
        if "cases" in keys:
            keys["cases"] = TypeAdapter(dict[str, Case | None]).validate_python(keys["cases"])
        self.settings = Settings.model_construct(**keys).only(keys)

    def progress(self, fraction: float) -> None:
        if time.monotonic() - self._posted > 0.3:
            self._posted, self.status.fraction = time.monotonic(), fraction
            self.status.post()
