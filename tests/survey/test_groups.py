import numpy as np
import pytest

from parityflow.survey.groups.groups import profiles_of


@pytest.mark.parametrize("width", [3, 2**40])
def test_profiles_are_the_distinct_rows_in_order(width):
    # At the greater width, a row's numbers no longer fit together in 64 bits.
    rows = np.random.default_rng(1).choice([-1, 0, width], (500, 4))
    distinct, expected = np.unique(rows, axis=0, return_inverse=True)
    profile, example = profiles_of(rows.T)
    assert profile.tolist() == expected.ravel().tolist()
    assert rows[example].tolist() == distinct.tolist()
