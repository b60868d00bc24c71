"""Fit the Cox models."""

from collections.abc import Callable
from pathlib import Path

from parityflow.analysis.whole import fit_records
from parityflow.config.settings import Settings
from parityflow.pipeline.store.folder import new_folder
from parityflow.pipeline.store.records_file import load_recode, load_respondents


def run(
    extract: Path, tidy: Path, settings: Settings, folder: Path, progress: Callable[[float], None]
) -> None:
    people, recode = load_respondents(tidy), load_recode(extract, with_births=False)
    table, notes = fit_records(recode, people, settings, progress)
    with new_folder(folder, people.description.simulated) as out:
        out.csv("hazard_ratios", table)
        out.json("notes", notes)
