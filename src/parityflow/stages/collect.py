"""Join a survey's estimates, and say what the survey is."""

import shutil
from pathlib import Path
from typing import Any

import pandas as pd

from parityflow.analysis.rows import in_fixed_order, labelled
from parityflow.csvfile import read_csv, write_csv
from parityflow.files import atomic
from parityflow.methods.cox import COLUMNS
from parityflow.runner.task import Task
from parityflow.store import layout
from parityflow.store.folder import read_json, write_json
from parityflow.store.listing import describe
from parityflow.store.manifest import write_config
from parityflow.store.outcome import load_estimates


def run(task: Task) -> None:
    survey, entry = Path(task.survey), task.details["entry"]
    _remove_outdated(survey, task.inputs)
    about = _about(survey, task.inputs, entry)
    simulated = bool(about["facts"] and about["facts"]["simulated"])

    families = [load_estimates(each) for each in task.inputs if (each / "estimates.csv").exists()]
    estimates = families[0] if about["facts"] is None else _joined(survey, families)
    cox = survey / layout.ESTIMATES / "cox" / "hazard_ratios.csv"
    ratios = read_csv(cox)[COLUMNS] if cox.exists() else pd.DataFrame(columns=COLUMNS)
    contents = {}
    for name, table in {"estimates.csv": estimates, "hazard_ratios.csv": ratios}.items():
        rows = labelled(table, task.survey, simulated)
        with atomic(survey / name) as scratch:
            write_csv(rows, scratch)
        contents[name] = describe(survey / name) | {"rows": len(rows), "columns": list(rows)}
    write_json(survey / "survey.json", about)
    write_config(
        survey / layout.RESOLVED_CONFIG, {"run": [task.survey], "surveys": {task.survey: entry}}
    )

    write_json(survey / layout.CONTENTS, contents)


def _joined(survey: Path, families: list[pd.DataFrame]) -> pd.DataFrame:
    return in_fixed_order(families, read_csv(survey / layout.SELECT / "groups.csv"))


def _about(survey: Path, stages: list[Path], entry: dict[str, Any]) -> dict[str, Any]:
    """What the survey is, and every note that a stage left for the user."""

    def stored(name: str) -> list[Any]:
        return [read_json(stage / name) for stage in stages if (stage / name).exists()]

    facts = next(iter(stored("facts.json")), None)
    notes = [
        *(facts["notes"] if facts else []),
        *(note for n in stored("notes.json") for note in n),
    ]
    source = stored("source.json")[0]
    kind = source.get("kind", "survey")
    return {
        "name": survey.name,
        "kind": kind,
        "source": source,
        "facts": facts,
        "notes": notes,
        "settings": entry,
    }


def _remove_outdated(survey: Path, stages: list[Path]) -> None:
    """Folders of methods or formats that are no longer asked for would pass for current."""
    (survey / "manifest.json").unlink(missing_ok=True)
    for listing in [*survey.glob(f"*/{layout.CONTENTS}"), *survey.glob(f"*/*/{layout.CONTENTS}")]:
        if listing.parent not in stages:
            shutil.rmtree(listing.parent)
