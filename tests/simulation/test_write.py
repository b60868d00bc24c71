import numpy as np
import pandas as pd
import pytest
from support import command

import parityflow
from parityflow.simulation.settings import Simulation
from parityflow.simulation.write import write_survey


def test_pandas_reads_back_a_padded_file_that_says_it_is_simulated(tmp_path):
    write_survey(Simulation(women=300, states=2, columns=400), tmp_path / "a.dta")
    with pd.read_stata(tmp_path / "a.dta", iterator=True, convert_categoricals=False) as reader:
        written, label = reader.read(), reader.data_label
    drawn = parityflow.simulate(women=300, states=2).select_dtypes("number")
    assert written.shape == (300, 400)
    assert "SIMULATED" in label
    np.testing.assert_array_equal(written[drawn.columns].astype(float), drawn.astype(float))


@pytest.mark.parametrize("suffix", [".dta", ".zip"])
def test_only_the_seed_changes_the_bytes(tmp_path, suffix):
    paths = [tmp_path / f"{name}{suffix}" for name in "abc"]
    for path, seed in zip(paths, (1, 1, 2), strict=True):
        write_survey(Simulation(women=200, states=1, seed=seed), path)
    first, same, other = (path.read_bytes() for path in paths)
    assert first == same != other


def test_the_command_keeps_a_file_that_exists(tmp_path):
    (tmp_path / "mine.dta").write_text("mine")
    assert "was kept" in command("simulate", "mine.dta", folder=tmp_path, succeeds=False).stderr
    assert (tmp_path / "mine.dta").read_text() == "mine"
