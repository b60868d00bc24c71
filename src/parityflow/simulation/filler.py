"""Meaningless variables that give a simulated file the width and bulk of a real one."""

from collections.abc import Sequence

import numpy as np

from parityflow.simulation import stata
from parityflow.simulation.stata import Variable

# Most of a real file is runs of similar variables, one for each line of a roster such as the birth
# history, and most of their values are missing.
RUN = 20
# One run in six is wider than a byte, which gives NFHS-5's 1.2 bytes a variable.
_RUN_TYPES = [stata.BYTE] * 5 + [stata.INT]
_RUNS_PER_LONG = 72
_ANSWERED_PER_RUN = 2


def pad(variables: Sequence[Variable], columns: int) -> list[Variable]:
    """The variables in their order, spread evenly among enough fillers to make `columns`."""
    places = np.linspace(0, max(columns, len(variables)), len(variables), endpoint=False)
    padded = [_filler(number) for number in range(columns - len(variables))]
    for place, variable in zip(places, variables, strict=True):
        padded.insert(int(place), variable)
    return padded


def _filler(number: int) -> Variable:
    run = number // RUN + 1
    dtype = _RUN_TYPES[run % len(_RUN_TYPES)] if run % _RUNS_PER_LONG else stata.LONG
    labels = {0: "no", 1: "yes"} if run % 2 else {}
    return Variable(f"filler{number + 1}", dtype, "Filler without meaning", labels)


def filler_rows(
    rng: np.random.Generator, row_type: np.dtype, fillers: Sequence[Variable], count: int
) -> np.ndarray:
    """Rows with only the fillers filled in."""
    rows = np.zeros(count, row_type)
    for number, filler in enumerate(fillers):
        answered = number % RUN < _ANSWERED_PER_RUN and number // RUN % 2
        rows[filler.name] = rng.random(count) < 0.2 if answered else stata.MISSING[filler.dtype]
    return rows
