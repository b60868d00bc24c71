"""Rows that are not one woman each: those that a merge left empty, or repeated."""

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.survey.layouts.variables import slot_columns
from parityflow.survey.records.recode import Recode

_IDENTIFIERS = (("caseid",), ("v001", "v002", "v003"))
# The share of mothers of two or more who may have all their dates in common with another.
_MOST_ALIKE = 0.02


def row_in_file(recode: Recode, position: int) -> int:
    """A record's row in the user's file, from 1. The recode may lack rows that `keep` dropped."""
    if "row_in_file" in recode.data:
        return int(recode.data["row_in_file"].iloc[position])
    return int(position) + 1


def empty_rows(recode: Recode) -> Array:
    """Rows with no woman in them, such as a household's men after a merge."""
    names = ("v005", "v011", slot_columns(recode.data, "b3")[0])
    return np.all([recode.data[name].array.isna() for name in names], axis=0)


def is_in_order(identifier: pd.Series) -> bool:
    """Whether identifiers rise strictly, as in DHS's own files, which quickly rules out repeats."""
    if identifier.isna().any() or not isinstance(identifier.dtype, pd.StringDtype):
        return False
    return bool(np.asarray(identifier.array[1:] > identifier.array[:-1], bool).all())


def repeated_rows(recode: Recode, cluster: Array, among: Array) -> tuple[Array, bool]:
    """The rows that repeat an earlier woman, and whether there seem to be unidentified copies.

    Two childless women of a cluster often share all their dates, so only an identifier shows
    that they are one.
    """
    if "caseid" in recode and is_in_order(recode.data["caseid"]):
        return np.zeros(len(among), bool), False
    rows = np.flatnonzero(among)
    slots = slot_columns(recode.data, "b3")[:2]
    # Women with the same cluster, weight and dates get the same hash, and only they can be copies.
    key = cluster[rows].astype(np.uint64)
    for name in ("v005", "v008", "v011", *slots):
        values = np.nan_to_num(recode.numbers(name, rows), nan=-1)
        key = pd.util.hash_array(key ^ values.view(np.uint64), categorize=False)
    alike = pd.Series(key, rows)
    alike = alike[alike.duplicated(keep=False)]

    repeated = np.zeros(len(among), bool)
    for names in _IDENTIFIERS:
        if all(name in recode for name in names):
            suspects = recode.data[list(names)].take(alike.index).assign(key=alike).dropna()
            if _tells_women_apart(recode, names):
                repeated[suspects.index[suspects.duplicated()]] = True
                return repeated, False
    has_two = recode.data[slots[-1]].notna().to_numpy() & among
    copies = alike[has_two[alike.index]].duplicated().sum()
    return repeated, bool(copies >= max(10, _MOST_ALIKE * has_two.sum()))


def _tells_women_apart(recode: Recode, names: tuple[str, ...]) -> bool:
    """False for an identifier that was overwritten or truncated, so that many women share it."""
    sample = recode.data[[*names, "v011"]].head(5000).dropna()
    return len(sample[list(names)].drop_duplicates()) > len(sample.drop_duplicates()) / 3
