"""A simulated survey as a Stata file, bare or zipped."""

import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd

from parityflow.errors import ParityflowError
from parityflow.files import atomic
from parityflow.simulation import filler, stata
from parityflow.simulation.settings import Simulation
from parityflow.simulation.survey import simulate_survey
from parityflow.survey import india

BLOCK_BYTES = 2**24
ZIP_MEMBER = "SIMULATED.DTA"


def write_survey(settings: Simulation, path: Path) -> None:
    """Write a .dta, or a .zip that holds one. The same settings give the same bytes."""
    if path.suffix.lower() not in (".dta", ".zip"):
        raise ParityflowError(
            f"A simulated survey is a Stata file, so it cannot be named '{path.name}'. "
            "End the name with .dta or .zip."
        )
    survey = simulate_survey(settings)
    used = [
        stata.Variable(
            name, stata.smallest_type(survey.data[name]), label, survey.value_labels.get(name, {})
        )
        for name, label in survey.variable_labels.items()
    ]
    variables = filler.pad(used, settings.columns or 0)
    label = f"SIMULATED by parityflow in the shape of {india.ROUNDS[settings.round].title}"
    with atomic(path) as scratch, _open(scratch, zipped=path.suffix.lower() == ".zip") as file:
        file.write(stata.header(variables, settings.women, label))
        for block in _blocks(survey.data, variables, np.random.default_rng(settings.seed)):
            file.write(block.data)
        file.write(stata.value_labels(variables))


@contextmanager
def _open(path: Path, zipped: bool) -> Iterator[IO[bytes]]:
    if not zipped:
        with path.open("wb") as file:
            yield file
        return
    # A member opened by name is dated 1980, whenever it is written.
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open(ZIP_MEMBER, "w", force_zip64=True) as member,
    ):
        yield member


def _blocks(
    data: pd.DataFrame, variables: Sequence[stata.Variable], rng: np.random.Generator
) -> Iterator[np.ndarray]:
    """Yield the bytes of the rows, a block at a time.

    Every block reuses the same filler values. The repeats are too far apart for zip to compress.
    """
    row_type = stata.row_type(variables)
    size = min(BLOCK_BYTES // row_type.itemsize, len(data))
    fillers = [variable for variable in variables if variable.name not in data]
    rows = filler.filler_rows(rng, row_type, fillers, size)
    columns = {name: data[name].to_numpy() for name in data}
    for start in range(0, len(data), size):
        block = rows[: len(data) - start]
        for name, values in columns.items():
            block[name] = stata.stored(values[start : start + size], row_type[name])
        yield block.view(np.uint8)
