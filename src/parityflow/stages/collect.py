"""Join a survey's estimates, and say what the survey is."""

from pathlib import Path
from types import SimpleNamespace
from typing import Any

import pandas as pd

from parityflow.analysis.contrasts import COLUMNS as CONTRAST_COLUMNS
from parityflow.analysis.needs import notes_on_methods
from parityflow.analysis.rows import in_fixed_order, labelled
from parityflow.csvfile import read_csv, write_csv
from parityflow.methods import ON_RECORDS
from parityflow.store import layout
from parityflow.store.folder import read_json, write_json
from parityflow.store.listing import describe
from parityflow.store.outcome import load_contrasts, load_estimates
from parityflow.survey.facts import Facts

NO_DESIGN = "There are no standard errors, since a published table has no sample design."


def run(
    survey: str,
    stages: list[Path],
    entry: dict[str, Any],
    estimates: Path,
    contrasts: Path,
    hazard_ratios: Path,
    about: Path,
    listing: Path,
) -> None:
    described = _about(Path(survey), stages, entry)
    facts = described["facts"]

    def having(name: str) -> list[Path]:
        return [stage for stage in stages if (stage / name).exists()]

    families = [load_estimates(each) for each in having("estimates.csv")]
    differences = [load_contrasts(each) for each in having("contrasts.csv")]
    models = [read_csv(each / ON_RECORDS.file) for each in having(ON_RECORDS.file)]
    groups = families[0].drop_duplicates(["by", "group"]) if facts is None else _groups(survey)
    tables = {
        estimates: families[0] if facts is None else in_fixed_order(families, groups),
        contrasts: in_fixed_order(differences, groups, CONTRAST_COLUMNS),
        hazard_ratios: (models or [pd.DataFrame()])[0].reindex(columns=ON_RECORDS.columns),
    }
    contents = {}
    for file, table in tables.items():
        rows = labelled(table, survey, bool(facts and facts["simulated"]))
        write_csv(rows, file)
        contents[file.name] = describe(file) | {"rows": len(rows), "columns": list(rows)}
    write_json(about, described)
    write_json(listing, contents)


def _groups(survey: str) -> pd.DataFrame:
    return read_csv(Path(survey, layout.SELECT, "groups.csv"))


def _about(survey: Path, stages: list[Path], entry: dict[str, Any]) -> dict[str, Any]:
    """What the survey is, and every note that a stage left for the user."""

    def stored(name: str) -> list[Any]:
        return [read_json(stage / name) for stage in stages if (stage / name).exists()]

    facts = next(iter(stored("facts.json")), None)
    notes = [
        *(facts["notes"] if facts else []),
        *(notes_on_methods(SimpleNamespace(**entry), Facts(**facts)) if facts else []),
        *(note for n in stored("notes.json") for note in n),
    ]
    source = stored("source.json")[0]
    kind = source.get("kind", "survey")
    return {
        "name": survey.name,
        "kind": kind,
        "source": source,
        "facts": facts,
        "design": next((each["design"] for each in stored("design.json")), NO_DESIGN),
        "notes": list(dict.fromkeys(notes)),
        "settings": entry,
    }
