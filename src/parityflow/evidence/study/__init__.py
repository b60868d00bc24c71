"""The simulation study: many surveys from populations whose fertility is known.

Each experiment is a module that lists its `trials` and can `summarise` their figures as one table.
"""

from collections.abc import Callable, Iterable

import pandas as pd

from parityflow.evidence.study import adjusted, cautions, districts, every_method, targets
from parityflow.evidence.study.trials import run_trials

EXPERIMENTS = {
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
    experiments: Iterable[str] = EXPERIMENTS,
) -> dict[str, pd.DataFrame]:
    """Each experiment's table. Without `samples`, each draws as many surveys as were published."""
    trials = {name: EXPERIMENTS[name].trials(samples) for name in experiments}
    planned = sum(trial.samples for own in trials.values() for trial in own)
    done = 0

    def count(surveys: int) -> None:
        nonlocal done
        done += surveys
        progress(done / planned)

    return {
        name: EXPERIMENTS[name].summarise(run_trials(own, workers, count))
        for name, own in trials.items()
    }
