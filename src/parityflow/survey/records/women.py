"""From the file's rows to a table with a row for each usable woman."""

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.survey.description import Findings
from parityflow.survey.records.marriage import AGE_UNKNOWN, CURRENTLY, first_union, marital_status
from parityflow.survey.records.recode import Recode

_IDEAL_MISSING = 99


def identifiers(recode: Recode) -> pd.DataFrame:
    """Each row's number from 1, and its caseid if the file has one."""
    frame = pd.DataFrame({"row": np.arange(1, len(recode.data) + 1, dtype=np.int32)})
    return frame.assign(caseid=recode.data["caseid"]) if "caseid" in recode else frame


def women_table(
    recode: Recode, kept: Array, weight: Array, married: Array, births: pd.DataFrame
) -> tuple[pd.DataFrame, Findings]:
    """The table of the kept women. `weight` and `married` have a value for every row."""
    interview, born = recode.numbers("v008"), recode.numbers("v011")
    union, imputed = first_union(recode)
    age, notes = _age(recode.numbers("v012"), (interview - born) // 12)
    women = identifiers(recode).assign(
        weight=weight,
        interview=interview,
        born=born,
        age=age,
        union=union,
        union_imputed=imputed,
        ever_married=married,
        one_unbroken_union=(marital_status(recode) == CURRENTLY) & (recode.numbers("v503") == 1),
    )
    if "v613" in recode:
        ideal = recode.numbers("v613")
        women["ideal_children"] = np.where(ideal < _IDEAL_MISSING, ideal, np.nan).astype(np.float32)
    if not kept.all():
        women = women[kept].reset_index(drop=True)
    women = women.astype({"interview": np.int32, "born": np.int32, "age": np.int16})

    mother = births["woman"].to_numpy()
    last_birth = np.full(len(women), np.nan)
    is_last = np.diff(mother, append=-1) != 0
    last_birth[mother[is_last]] = births["date"].to_numpy()[is_last]
    women["parity"] = np.bincount(mother, births["order"] > 0, len(women)).astype(np.int16)
    women["open_interval"] = women["interview"] - last_birth
    flags = ["union_imputed"] if women["union_imputed"].any() else []
    return women, Findings(notes=notes, flags=flags)


def _age(stated: Array, from_dates: Array) -> tuple[Array, list[str]]:
    """v012, unless it was recoded into something other than years of age."""
    stated = np.where((stated > 0) & (stated < AGE_UNKNOWN), stated, from_dates)
    differing = int((np.abs(stated - from_dates) > 1).sum())
    if differing < max(20, 0.05 * len(stated)):
        return stated, []
    note = (
        f"Ages were taken from the dates, since v012 disagrees with them for {differing:,} women."
    )
    return from_dates, [note]
