"""Join a survey's estimates, and say what the survey is."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from parityflow.analysis.contrasts import COLUMNS as CONTRAST_COLUMNS
from parityflow.analysis.needs import notes_on_methods
from parityflow.analysis.rows import COLUMNS, in_fixed_order, labelled
from parityflow.config.settings import Settings
from parityflow.csvfile import read_csv, write_csv
from parityflow.methods import ON_RECORDS
from parityflow.pipeline.store import layout
from parityflow.pipeline.store.estimates_file import load_contrasts, load_estimates
from parityflow.pipeline.store.folder import read_json, write_json
from parityflow.pipeline.store.listing import size_and_checksum
from parityflow.survey.description import SurveyDescription
from parityflow.survey.layouts.wording import in_own_names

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
    about_survey = _about(Path(survey), stages, entry)
    description = about_survey["facts"]
    simulated = bool(description and description["simulated"])
    groups = Path(survey, layout.SELECT, "groups.csv")
    contents = {}

    def files_named(name: str) -> list[Path]:
        return [stage / name for stage in stages if (stage / name).exists()]

    def write(table: pd.DataFrame, file: Path) -> None:
        rows = labelled(table, survey, simulated)
        write_csv(rows, file)
        contents[file.name] = size_and_checksum(file) | {"rows": len(rows), "columns": list(rows)}

    def join(file: Path, load: Callable[[Path], pd.DataFrame], columns: list[str]) -> None:
        families = [load(each.parent) for each in files_named(file.name)]
        write(in_fixed_order(families, read_csv(groups), columns), file)

    if description is None:  # a published table has one family, and no contrasts
        write(load_estimates(files_named("estimates.csv")[0].parent), estimates)
        write(pd.DataFrame(columns=CONTRAST_COLUMNS), contrasts)
    else:
        join(estimates, load_estimates, COLUMNS)
        join(contrasts, load_contrasts, CONTRAST_COLUMNS)
    models = [read_csv(file) for file in files_named(ON_RECORDS.file)]
    write((models or [pd.DataFrame()])[0].reindex(columns=ON_RECORDS.columns), hazard_ratios)
    write_json(about, about_survey)
    write_json(listing, contents)


def _about(survey: Path, stages: list[Path], entry: dict[str, Any]) -> dict[str, Any]:
    """What the survey is, and every note that a stage left for the user."""

    def read_all(name: str) -> list[Any]:
        return [read_json(stage / name) for stage in stages if (stage / name).exists()]

    description = next(iter(read_all("facts.json")), None)
    notes = []
    if description:
        settings = Settings(**{key: entry[key] for key in Settings.model_fields})
        notes += description["notes"] + notes_on_methods(settings, SurveyDescription(**description))
    notes += [note for of_stage in read_all("notes.json") for note in of_stage]
    source = read_all("source.json")[0]
    kind = source.get("kind", "survey")
    return {
        "name": survey.name,
        "kind": kind,
        "source": source,
        "facts": description,
        "design": next((each["design"] for each in read_all("design.json")), NO_DESIGN),
        "notes": list(dict.fromkeys(in_own_names(note, source.get("names", {})) for note in notes)),
        "settings": entry,
    }
