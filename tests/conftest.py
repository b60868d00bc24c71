import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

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
