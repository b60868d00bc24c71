"""Records that cannot be true, and how many of them a survey may have."""

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.errors import ParityflowError
from parityflow.survey.recode import Recode
from parityflow.survey.variables import slot_columns

MOST_SET_ASIDE = 0.05
PLAUSIBLE_AGES = (8, 100)
LAST_MONTH_CODE = 3600  # the year 2200; Nepal's calendar runs 57 years ahead
DHS_SLOTS = 18  # no full DHS file has fewer


def impossible_records(recode: Recode, births: pd.DataFrame) -> pd.Series:
    """Each woman's first reason to be set aside, or NaN. Stops the run if there are too many."""
    weight, interview, born = (recode.numbers(name) for name in ("v005", "v008", "v011"))
    woman, date = births["woman"].to_numpy(), births["b3"].to_numpy()
    age = (interview - born) / 12
    _check_slots(recode, np.bincount(woman, minlength=len(weight)))

    def any_birth(where: Array) -> Array:
        return np.bincount(woman[where], minlength=len(weight)) > 0

    tests = {
        "no date of interview (v008)": np.isnan(interview),
        "no date of birth (v011)": np.isnan(born),
        "dates that are not century month codes (v008, v011)": (
            (born < 1) | (interview > LAST_MONTH_CODE) | (born % 1 != 0) | (interview % 1 != 0)
        ),
        "an impossible age (v008 - v011)": (age < PLAUSIBLE_AGES[0]) | (age > PLAUSIBLE_AGES[1]),
        "a missing or negative weight (v005)": ~(weight >= 0),
        "a birth with no date (b3)": any_birth(np.isnan(date) | (date % 1 > 0)),
        "a birth after the interview": any_birth(date > interview[woman]),
        "a birth before the mother's own": any_birth(date <= born[woman]),
    }
    codes = np.select(list(tests.values()), range(len(tests)), -1)
    reasons = pd.Series(pd.Categorical.from_codes(codes, list(tests)))
    if (share := reasons.notna().mean()) > MOST_SET_ASIDE:
        counts = reasons.value_counts()
        listed = "; ".join(
            f"{count:,} have {reason}, first in row {np.argmax(reasons == reason) + 1}"
            for reason, count in counts[counts > 0].items()
        )
        raise ParityflowError(
            f"{share:.1%} of the women have impossible records, over the limit of "
            f"{MOST_SET_ASIDE:.0%}: {listed}. Check that dates are century month codes, "
            "12 × (year - 1900) + month, and that the file is as DHS sent it."
        )
    return reasons


def _check_slots(recode: Recode, births: Array) -> None:
    """An extract cut to its first few slots would lower every woman's parity unnoticed."""
    slots, stated = len(slot_columns(recode.data, "b3")), recode.numbers("v201")
    cut_short = (births == slots) & (stated > slots) & (stated < 90)
    if slots < DHS_SLOTS and cut_short.mean() > 0.001:
        raise ParityflowError(
            f"The file has {slots} birth slots, but v201 gives {cut_short.sum():,} women more "
            "children than that. Make the extract again with every b3 column."
        )
