"""The simulation study: many surveys from populations whose fertility is known.

Each part is a module that lists its `trials` and can `summarise` their figures as one table.
"""

from collections.abc import Callable, Iterable

import pandas as pd

from parityflow.evidence.study import adjusted, cautions, districts, every_method, targets
from parityflow.evidence.study.trials import run_trials

PARTS = {
    "scores": every_method,
    "targets": targets,
    "districts": districts,
    "cautions": cautions,
    "adjusted": adjusted,
}


def run_study(
    samples: int | None,
    workers: int,
    progress: Callable[[float], None],
    parts: Iterable[str] = PARTS,
) -> dict[str, pd.DataFrame]:
    """Each part's table. Without `samples`, each draws as many surveys as were published."""
    trials = {part: PARTS[part].trials(samples) for part in parts}
    planned = sum(trial.samples for own in trials.values() for trial in own)
    done = 0

    def count(surveys: int) -> None:
        nonlocal done
        done += surveys
        progress(done / planned)

    return {
        part: PARTS[part].summarise(run_trials(own, workers, count)) for part, own in trials.items()
    }
