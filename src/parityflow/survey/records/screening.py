"""The rows that are set aside before anything is estimated, each with its reason."""

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.errors import ParityflowError
from parityflow.survey.coverage.ages import USUAL_AGES
from parityflow.survey.coverage.histories import MOST_MISMATCHED, not_asked, stated_births
from parityflow.survey.coverage.regions import in_regions
from parityflow.survey.description import SurveyDescription
from parityflow.survey.records.impossible import impossible_records
from parityflow.survey.records.recode import Recode
from parityflow.survey.records.rows import empty_rows, repeated_rows

_ENOUGH_TO_DESCRIBE = 25  # notes go into the report, which must describe no single woman


def weights(recode: Recode) -> Array:
    """v005 ÷ 10⁶. A weight made for some regions alone is blank in the others: there it is 0."""
    weight = recode.numbers("v005") / 1e6
    if "v024" in recode and np.isnan(weight).any():
        region = recode.categories("v024")
        has_none = np.bincount(region, np.isfinite(weight)) == 0
        weight[has_none[region] & (region > 0)] = 0
    return weight


def screen(
    recode: Recode, births: pd.DataFrame, cluster: Array, description: SurveyDescription
) -> pd.Series:
    """Each row's reason to be set aside, or NaN. The notes say how many, and why."""
    empty = empty_rows(recode)
    if empty.all():
        raise ParityflowError("The file has no women in it. Download or save it again.")
    if empty.any():
        description.notes.append(
            f"{empty.sum():,} of {len(empty):,} rows are empty of any woman's record, as a merge "
            "leaves its unmatched rows, and were set aside."
        )
    repeated = _repeated(recode, cluster, ~empty, description)
    is_woman = ~empty & ~repeated
    description.women_read = int(is_woman.sum())

    faults = impossible_records(recode, births, weights(recode), is_woman)
    impossible = np.any(list(faults.values()), axis=0)
    if impossible.any():
        description.notes.append(
            f"{impossible.sum():,} of {description.women_read:,} women have impossible records "
            "and were set aside."
        )
    unasked = _unasked(recode, births, cluster, is_woman & ~impossible, description)
    reasons = {
        "an empty row": empty,
        "a repeated row": repeated,
        **faults,
        "no birth history, and not known to be childless": unasked,
    }
    codes = np.select(list(reasons.values()), range(len(reasons)), -1)
    return pd.Series(pd.Categorical.from_codes(codes, list(reasons)))


def _repeated(
    recode: Recode, cluster: Array, among: Array, description: SurveyDescription
) -> Array:
    repeated, suspected = repeated_rows(recode, cluster, among)
    if repeated.any():
        description.notes.append(
            f"{repeated.sum():,} rows repeat an earlier woman, with her identifier and her dates, "
            "as after a merge or an append. They were set aside, so each woman counts once."
        )
    if suspected and cluster.any():
        description.flags.append("repeated_records")
        description.notes.append(
            "Many mothers are in the file more than once, as after a merge, and each copy counts "
            "as a woman. Keep caseid in the file, so that copies can be set aside."
        )
    return repeated


def _unasked(
    recode: Recode,
    births: pd.DataFrame,
    cluster: Array,
    among: Array,
    description: SurveyDescription,
) -> Array:
    unasked = not_asked(recode, births, cluster, among)
    if not (among & ~unasked).any():
        raise ParityflowError(
            "No woman has a birth in b3, though v201 says that there are mothers. Use a file with "
            "the birth histories."
        )
    if not unasked.any():
        return unasked

    age = (recode.numbers("v008") - recode.numbers("v011")) // 12
    who = ""
    if unasked.sum() >= _ENOUGH_TO_DESCRIBE:
        where = in_regions(recode, np.flatnonzero(unasked), description)
        who = f", aged {age[unasked].min():.0f}-{age[unasked].max():.0f}{where},"
    description.notes.append(
        f"{unasked.sum():,} of {among.sum():,} women{who} have no birth history and are not known "
        "to be childless, so they are left out of every estimate."
    )
    usual = among & (age <= USUAL_AGES[1])
    if (unasked & usual).sum() > MOST_MISMATCHED * usual.sum():
        description.flags.append("history_not_asked")
        if (stated_births(recode) > 0)[unasked & usual].mean() > 0.98:
            description.selections.append("some_mothers")
    return unasked
