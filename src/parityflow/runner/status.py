"""Small files by which jobs tell the terminal how they are doing, from any machine."""

import json
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from parityflow.files import write_text
from parityflow.store import layout


@dataclass
class Status:
    rule: str
    survey: str
    family: str
    state: Literal["running", "done", "failed"] = "running"
    fraction: float | None = None
    message: str = ""

    @property
    def label(self) -> str:
        step = " ".join(filter(None, (self.rule, self.family))).replace("_", " ")
        return f"{self.survey}: {step}" if self.survey else step

    def post(self) -> None:
        name = f"{self.survey}.{self.rule}.{self.family}.json"
        with suppress(OSError):  # news of a job is not worth failing it for
            write_text(layout.STATUS / name, json.dumps(vars(self)))


def read_all(out: Path) -> list[Status]:
    found = []
    with suppress(OSError):
        for file in sorted((out / layout.STATUS).glob("*.json"), key=os.path.getmtime):
            with suppress(OSError, ValueError):
                found.append(Status(**json.loads(file.read_text(encoding="utf-8"))))
    return found


def ran(out: Path, rule: str) -> bool:
    return any(each.rule == rule and each.state == "done" for each in read_all(out))


def failures(out: Path) -> dict[str, str]:
    """The first failure of each survey, once Snakemake has ended; "" stands for the whole run."""
    found: dict[str, str] = {}
    for each in sorted(read_all(out), key=lambda each: each.state != "failed"):
        if each.state != "done":
            killed = f"The step '{each.label}' was killed, perhaps for lack of memory. Run again."
            found.setdefault(each.survey, each.message or killed)
    return found


def error_line(survey: str, message: str) -> str:
    return f"Error in {survey}: {message}" if survey else f"Error: {message}"


def summary(out: Path) -> str:
    """The headline table, and where the files are."""
    headline = (out / layout.SUMMARY).read_text(encoding="utf-8")
    found = list(out.glob("*/survey.json"))
    survey = found[0].parent if len(found) == 1 else out / "<survey>"
    return (
        f"{headline}\nReport:     {out / 'report.html'}\nWorkbook:   {out / 'tables.xlsx'}\n"
        f"Estimates:  {survey / 'estimates.csv'}, beside the audit folders"
    )
