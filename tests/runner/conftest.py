import shutil

import pytest
from support import command, files

from parityflow.simulation.settings import Simulation
from parityflow.simulation.write import write_survey

CONFIG = """\
run: [data_raw/a.dta]
methods: [direct, singh]
by: [total]
microdata: csv
figures: {formats: []}
"""


@pytest.fixture(scope="session")
def first_run(tmp_path_factory):
    """A small project, with the results of one run on a SIMULATED survey."""
    folder = tmp_path_factory.mktemp("first") / "Anu's भारत {copy} & co"
    write_survey(Simulation(women=600, states=1), folder / "data_raw/a.dta")
    (folder / "config").mkdir()
    config = CONFIG.replace("data_raw/a.dta", f'"{(folder / "data_raw/a.dta").as_posix()}"')
    (folder / "config/config.yaml").write_text(config, encoding="utf-8")
    command("run", "--cores=1", folder=folder)
    return folder


@pytest.fixture(scope="session")
def clean(first_run):
    return files(first_run / "results")


@pytest.fixture
def project(first_run, tmp_path):
    """A copy to change. It reads the same raw file, so its results are up to date."""
    return shutil.copytree(first_run, tmp_path / "Anu's भारत {copy} & co")
