import pytest
from survey.edits import tfr

import parityflow

_FOR_THE_SURVEY_STEP = "^(caseid|simulated|v|awfact|(b3|bord|b4|b5|b7)_(0|1[0-2]))"


def _narrow(data):
    """Fewer columns, and no labels to copy at every step, make these many edits quick."""
    data = data[data["v201"] < 12].filter(regex=_FOR_THE_SURVEY_STEP).reset_index(drop=True)
    data.attrs = {}
    return data


@pytest.fixture(scope="package")
def women():
    """A SIMULATED sample of all women, shaped like NFHS-3."""
    return _narrow(parityflow.simulate(women=3000, clusters=40, states=3))


@pytest.fixture(scope="package")
def wives():
    """A SIMULATED ever-married sample with its factors, shaped like NFHS-2."""
    return _narrow(parityflow.simulate(women=3000, clusters=40, states=3, round="nfhs2"))


@pytest.fixture(scope="package")
def tfr_of_women(women):
    return tfr(women)


@pytest.fixture(scope="package")
def tfr_of_wives(wives):
    return tfr(wives)
