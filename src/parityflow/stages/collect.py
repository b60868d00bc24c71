"""Join a survey's estimates, and say what the survey is."""

from pathlib import Path
from typing import Any

import pandas as pd

from parityflow.analysis.rows import in_fixed_order, labelled
from parityflow.csvfile import read_csv, write_csv
from parityflow.methods.cox import COLUMNS
from parityflow.store import layout
from parityflow.store.folder import read_json, write_json
from parityflow.store.listing import describe
from parityflow.store.outcome import load_estimates


def run(
    survey: str,
    stages: list[Path],
    entry: dict[str, Any],
    estimates: Path,
    hazard_ratios: Path,
    about: Path,
    listing: Path,
) -> None:
    described = _about(Path(survey), stages, entry)
    facts = described["facts"]
    families = [load_estimates(each) for each in stages if (each / "estimates.csv").exists()]
    cox = Path(survey, layout.ESTIMATES, "cox")
    ratios = pd.DataFrame(columns=COLUMNS)
    if cox in stages:
        ratios = read_csv(cox / "hazard_ratios.csv")[COLUMNS]
    tables = {
        estimates: families[0] if facts is None else _joined(Path(survey), families),
        hazard_ratios: ratios,
    }
    contents = {}
    for file, table in tables.items():
        rows = labelled(table, survey, bool(facts and facts["simulated"]))
        write_csv(rows, file)
        contents[file.name] = describe(file) | {"rows": len(rows), "columns": list(rows)}
    write_json(about, described)
    write_json(listing, contents)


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
