"""Whatever happens to a file's bytes, the outcome is a result or a ParityflowError."""

import faulthandler
import random
import struct
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from read.samples import FORMATS, WOMEN, cells, everything, sample, saved, zipped

import parityflow
from parityflow.errors import ParityflowError, ParityflowNote
from parityflow.read.recode import read_columns
from parityflow.simulation.settings import Simulation
from parityflow.simulation.write import write_survey


@pytest.fixture(autouse=True)
def no_hang():
    # Unlike an alarm signal, this works on Windows and inside a C library.
    faulthandler.dump_traceback_later(300, exit=True, file=sys.__stderr__)
    yield
    faulthandler.cancel_dump_traceback_later()


def corruptions(content, count, seed=0):
    """Copies with a few bytes changed, dropped or added, away from long runs of padding."""
    rng = random.Random(seed)
    is_filled = np.frombuffer(content, np.uint8) > 0
    places = np.flatnonzero(np.convolve(is_filled, np.ones(8))[3:-4]).tolist()
    for _ in range(count):
        copy = bytearray(content)
        for place in sorted(rng.sample(places, rng.choice([1, 1, 2, 5])), reverse=True):
            removed, added = rng.choice(
                [
                    (1, bytes([content[place] ^ 1 << rng.randrange(8)])),
                    (1, rng.randbytes(1)),
                    (1, bytes(rng.choices(b'\0\1\x7f\x80\xff9-.,"\n'))),
                    (4, rng.choice([b"\xff" * 4, bytes(4), b"\xff\xff\xff\x7f"])),
                    rng.choice([(len(content), b""), (3, b""), (0, rng.randbytes(3))]),
                ]
            )
            copy[place : place + removed] = added
        yield bytes(copy)


def outcomes(folder, name, contents, read):
    """What `read` gives for each of the contents that it does not refuse."""
    results = []
    for content in contents:
        try:
            results.append(read(saved(folder, name, content)))
        except ParityflowError as refusal:
            assert str(refusal).rstrip().endswith(".")
    return results


def all_cells(path):
    return cells(read_columns(path, everything).data)


@pytest.mark.parametrize("name", FORMATS)
def test_corrupt_files(tmp_path, name):
    results = outcomes(tmp_path, name, corruptions(sample(name), 100), all_cells)
    assert 0 < len(results) < 100


@pytest.mark.parametrize("name", ["114.dta", "plain.sav", "women.csv", "women.parquet"])
def test_a_corrupt_zip_never_gives_other_values(tmp_path, name):
    content = zipped({"a.map": "codebook", name: sample(name)})
    results = outcomes(tmp_path, "a.zip", corruptions(content, 150), all_cells)
    assert results and all(result == WOMEN for result in results)


@pytest.mark.parametrize("name", [name for name in FORMATS if name != "women.csv"])
def test_a_cut_file_never_gives_other_values(tmp_path, name):
    content = sample(name)
    ends = [
        *range(0, len(content), len(content) // 20),
        *range(len(content) - 160, len(content), 5),
    ]
    if name.endswith(".xpt"):  # it has no row count, so a cut after a whole record cannot show
        ends = [end for end in ends if end != len(content) - 80]
    results = outcomes(tmp_path, name, [*(content[:end] for end in ends), content], all_cells)
    assert results and all(result == WOMEN for result in results)


@pytest.mark.parametrize("position", [0, 1, 99])
def test_spss_labels_tied_to_the_wrong_variable(tmp_path, position):
    right, wrong = struct.pack("<3i", 4, 1, 3), struct.pack("<3i", 4, 1, position)
    path = saved(tmp_path, "a.sav", sample("plain.sav").replace(right, wrong, 1))
    with pytest.raises(ParityflowError, match="value labels do not fit their variable"):
        read_columns(path, everything)


@pytest.fixture(scope="module")
def surveys(tmp_path_factory):
    path = tmp_path_factory.mktemp("survey") / "a.dta"
    write_survey(Simulation(women=200, clusters=10, states=2), path)
    table = pd.read_stata(path, convert_categoricals=False)
    return {"a.dta": path.read_bytes(), "a.csv": table.to_csv(index=False).encode()}


def estimate(path):
    with warnings.catch_warnings(action="ignore", category=ParityflowNote):
        return parityflow.estimate(path, by=["total"], methods=["direct", "cohort", "period"])


@pytest.mark.parametrize("name", ["a.dta", "a.csv"])
def test_corrupt_surveys_through_estimate(tmp_path, surveys, name):
    results = outcomes(tmp_path, name, corruptions(surveys[name], 12), estimate)
    assert results and all(len(result) for result in results)
