"""Records that cannot be true, and how many of them a survey may have."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.errors import ParityflowError
from parityflow.survey.layouts.variables import slot_columns
from parityflow.survey.records.labels import plain
from parityflow.survey.records.recode import Recode
from parityflow.survey.records.rows import row_in_file

MOST_SET_ASIDE = 0.05
PLAUSIBLE_AGES = (8, 100)
LAST_MONTH_CODE = 3600  # the year 2200; Nepal's calendar runs 57 years ahead
_NO_WEIGHT = "a missing or negative weight (v005)"
_NO_DATE = "a birth with no date (b3)"


class _Fault(NamedTuple):
    where: Array  # whether each woman has the fault, or each birth if `shown` includes b3
    shown: tuple[str, ...]  # the variables whose values are quoted in the error message


def impossible_records(
    recode: Recode, births: pd.DataFrame, weight: Array, among: Array
) -> dict[str, Array]:
    """For each fault, the women `among` these rows who have it as their first one.

    The run stops if too many women have a fault.
    """
    interview, born = recode.numbers("v008"), recode.numbers("v011")
    woman, date = births["woman"].to_numpy(), births["b3"].to_numpy()
    age = (interview - born) / 12
    dates = ("v008", "v011")
    is_fraction = (np.floor(born) < born) | (np.floor(interview) < interview)
    faults = {
        "no date of interview (v008)": _Fault(np.isnan(interview), ()),
        "no date of birth (v011)": _Fault(np.isnan(born), ()),
        "dates that are not century month codes (v008, v011)": _Fault(
            (born < 1) | (interview > LAST_MONTH_CODE) | is_fraction, dates
        ),
        "an impossible age (v008 - v011)": _Fault(
            (age < PLAUSIBLE_AGES[0]) | (age > PLAUSIBLE_AGES[1]), dates
        ),
        _NO_WEIGHT: _Fault(~(weight >= 0), ("v005",)),
        _NO_DATE: _Fault(np.floor(date) != date, ("b3",)),
        "a birth after the interview": _Fault(date > interview[woman], ("b3", "v008")),
        "a birth before the mother's own": _Fault(date <= born[woman], ("b3", "v011")),
    }
    found, sound = {}, among.copy()
    for reason, fault in faults.items():
        rows = woman[fault.where] if "b3" in fault.shown else np.flatnonzero(fault.where)
        found[reason] = np.zeros(len(among), bool)
        found[reason][rows] = sound[rows]
        sound[rows] = False
    if (share := 1 - sound.sum() / among.sum()) > MOST_SET_ASIDE + 1e-12:
        listed = "; ".join(
            f"{where.sum():,} have {reason}, first in row "
            f"{row_in_file(recode, int(where.argmax()))}"
            + _values(recode, births, faults[reason], int(where.argmax()))
            for reason, where in found.items()
            if where.any()
        )
        remedy = (
            "Check that dates are century month codes, 12 × (year - 1900) + month, and that the "
            "right variables hold them."
        )
        if found[_NO_WEIGHT].sum() > (among & ~sound).sum() / 2:
            remedy = "Use the survey's own weight, or drop the women to whom yours does not apply."
        elif found[_NO_DATE].sum() > (among & ~sound).sum() / 2:
            remedy = "Dates of birth are never imputed, so fill them in before the run."
        raise ParityflowError(
            f"{share:.1%} of the women have impossible records, over the limit of "
            f"{MOST_SET_ASIDE:.0%}: {listed}. {remedy}"
        )
    return found


def _values(recode: Recode, births: pd.DataFrame, fault: _Fault, row: int) -> str:
    """A clause that quotes the values at fault in one row."""
    names = list(fault.shown)
    if "b3" in names:
        slot = births["slot"][fault.where & (births["woman"] == row)].iloc[0]
        names[0] = slot_columns(recode.data, "b3")[slot]
    values = {name: recode.numbers(name)[row] for name in names}
    said = [f"{name} is {'blank' if np.isnan(v) else plain(v)}" for name, v in values.items()]
    return f", where {' and '.join(said)}" if said else ""
