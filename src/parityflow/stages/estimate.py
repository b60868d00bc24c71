"""Run one family of methods, with the jackknife."""

from collections.abc import Callable
from pathlib import Path

from parityflow.analysis.survey import estimate_groups
from parityflow.config.settings import Settings
from parityflow.store.folder import new_folder
from parityflow.store.outcome import save_outcome
from parityflow.store.stored import load_facts
from parityflow.store.totals_file import load_totals


def run(
    tidy: Path,
    totals: Path,
    family: str,
    methods: list[str],
    settings: Settings,
    folder: Path,
    progress: Callable[[float], None],
) -> None:
    facts = load_facts(tidy)
    outcome = estimate_groups(load_totals(totals), facts, settings, family, methods, progress)
    with new_folder(folder, facts.simulated) as out:
        save_outcome(outcome, out)
