"""What the Cox models add to lifelines' fit. R's answers are in the reference tests."""

import warnings

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter

from parityflow.methods.cox.fit import fit_cox
from parityflow.methods.cox.variance import SurvivalData


def test_the_information_is_that_of_lifelines():
    rng = np.random.default_rng(1)
    x, weight = rng.normal(size=(300, 2)), rng.integers(1, 4, 300)
    months = rng.geometric(0.1 * np.exp(x[:, 0] / 4))
    birth = rng.random(300) < 0.7
    rows = pd.DataFrame(x, columns=["a", "b"]).assign(months=months, birth=birth, weight=weight)
    expected = CoxPHFitter().fit(rows, "months", "birth", weights_col="weight").variance_matrix_
    found = fit_cox(SurvivalData(months, birth, x, weight))
    assert np.linalg.inv(found.information) == pytest.approx(expected.to_numpy(), rel=1e-4)


@pytest.mark.parametrize("unit", [1, 1000], ids=["an indicator", "a number in small units"])
def test_separation_gives_no_fit_and_no_warning(unit):
    # The women with x = 1 all give birth first, so the hazard ratio is infinite.
    months = np.arange(10, 50)
    design = unit * (months < 30)[:, None].astype(float)
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        assert fit_cox(SurvivalData(months, np.ones(40, bool), design, np.full(40, 0.5))) is None
    assert not raised
