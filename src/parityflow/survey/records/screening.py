"""The rows that are no usable record of a woman, each with its reason."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.errors import ParityflowError
from parityflow.survey.description import Findings
from parityflow.survey.records.impossible import impossible_records
from parityflow.survey.records.recode import Recode
from parityflow.survey.records.rows import empty_rows, repeated_rows

NO_WOMEN = "The file has no women in it. Download or save it again."
_MAN = 1  # in aidsex


@dataclass(frozen=True, kw_only=True)
class Screening(Findings):
    women_read: int


def screen(
    recode: Recode, slots: pd.DataFrame, weight: Array, cluster: Array
) -> tuple[dict[str, Array], Screening]:
    """The rows to set aside for each reason, and notes that count them."""
    empty = empty_rows(recode)
    men = ~empty & (recode.numbers("aidsex") == _MAN)
    if (empty | men).all():
        raise ParityflowError(NO_WOMEN)
    repeated, has_unidentified_copies = repeated_rows(recode, cluster, ~empty & ~men)
    is_woman = ~empty & ~men & ~repeated
    faults = impossible_records(recode, slots, weight, is_woman)
    impossible = np.any(list(faults.values()), axis=0)

    notes, flags = [], []
    if empty.any():
        notes.append(
            f"{empty.sum():,} of {len(empty):,} rows are empty of any woman's record, as a merge "
            "leaves its unmatched rows, and were set aside."
        )
    if men.any():
        notes.append(f"{men.sum():,} of {len(men):,} rows are men (aidsex), and were set aside.")
    if repeated.any():
        notes.append(
            f"{repeated.sum():,} rows repeat an earlier woman, with her identifier and her dates, "
            "as after a merge or an append. They were set aside, so each woman counts once."
        )
    if has_unidentified_copies and cluster.any():
        flags.append("repeated_records")
        notes.append(
            "Many mothers are in the file more than once, as after a merge, and each copy counts "
            "as a woman. Keep caseid in the file, so that copies can be set aside."
        )
    if impossible.any():
        notes.append(
            f"{impossible.sum():,} of {is_woman.sum():,} women have impossible records and were "
            "set aside."
        )
    reasons = {"an empty row": empty, "a man": men, "a repeated row": repeated, **faults}
    return reasons, Screening(women_read=int(is_woman.sum()), notes=notes, flags=flags)
