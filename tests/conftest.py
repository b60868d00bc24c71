import os
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings
from support import HOSTILE_LABELS, command, hfd_rates

import parityflow
from parityflow.methods import METHODS

# A run starts many short processes, and each would compile the package again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # the workers already fill the cores

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of outside data (data/) and right answers (reference/)."""
    default = Path(__file__).resolve().parents[2] / "shared"
    folder = Path(os.environ.get("PARITYFLOW_TEST_DATA", default))
    if not (folder / "data").is_dir():
        pytest.skip(f"the optional test data is not in {folder}")
    return folder


@pytest.fixture(scope="session")
def simulated():
    """A SIMULATED survey, not to be changed in place."""
    return parityflow.simulate(women=3000, clusters=40, states=2)


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """The results of a whole run on a SIMULATED survey and three tables, made once for all
    workers. Its labels are those of a hostile file."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "Anu's भारत run"
    with FileLock(folder.with_suffix(".lock")):
        if not (folder / "results/report.html").exists():
            folder.mkdir(exist_ok=True)
            _run_everything(folder)
    return folder / "results"


def _run_everything(folder):
    women = parityflow.simulate(women=6000, states=3).assign(v000="XX5")
    labels = dict(zip(sorted(women["v024"].unique()), HOSTILE_LABELS, strict=True))
    women.to_stata(folder / "my survey.dta", write_index=False, value_labels={"v024": labels})
    (folder / "rates.txt").write_text(hfd_rates(), encoding="utf-8")
    examples = Path(__file__).parents[1] / "examples"
    tables = [examples / "births_by_order.csv", examples / "recent_intervals.csv", "rates.txt"]
    settings = ["mrbi_model=parity", "microdata=stata", "by=residence,region,son_preference"]
    settings.append("figures.dpi=72")
    settings.append(f"methods={','.join(METHODS)}")  # those that run only on request too
    command("run", "my survey.dta", *tables, *(f"--set={s}" for s in settings), folder=folder)
