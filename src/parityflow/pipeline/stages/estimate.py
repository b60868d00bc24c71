"""Run one family of methods, with the jackknife."""

from collections.abc import Callable
from pathlib import Path

from parityflow.analysis.survey import estimate_groups
from parityflow.config.settings import Settings
from parityflow.pipeline.store.estimates_file import save_estimates
from parityflow.pipeline.store.folder import new_folder
from parityflow.pipeline.store.records_file import load_description
from parityflow.pipeline.store.totals_file import load_totals


def run(
    tidy: Path,
    totals: Path,
    family: str,
    methods: list[str],
    settings: Settings,
    folder: Path,
    progress: Callable[[float], None],
) -> None:
    description = load_description(tidy)
    outcome = estimate_groups(load_totals(totals), description, settings, family, methods, progress)
    with new_folder(folder, description.simulated) as out:
        save_estimates(outcome, out)
