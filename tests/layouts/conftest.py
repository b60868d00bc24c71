import pytest

import parityflow


@pytest.fixture(scope="session")
def wide():
    """A small SIMULATED survey in DHS's layout, not to be changed in place."""
    women = parityflow.simulate(women=600, clusters=20, states=2)
    unused = [name for name in women if name[0] == "b" and women[f"b3_{name[-2:]}"].isna().all()]
    women = women.drop(columns=unused)
    women.attrs = {}
    return women
