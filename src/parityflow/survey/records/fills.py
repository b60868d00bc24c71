"""Numbers such as 9999 or -9 that stand where DHS leaves a blank, as after Stata's mvencode."""

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.survey.layouts.variables import FACTORS, PER_BIRTH, slot_columns

_NINES = [10**digits - less for digits in range(2, 10) for less in (1, 2, 3)]
_FILLS = [0, 8, 9, 88, 888, 8888, *_NINES]
_LARGEST_SHORT = 32_740  # some programs fill with the top of a storage type's range
# The range of each variable's valid codes, which include DHS's own codes for no answer.
_RANGES = {
    **dict.fromkeys(("v020", "v106", "v501", "v502", "b5"), (0, 9)),
    **dict.fromkeys(("v025", "v190", "v503", "b4"), (1, 9)),
    **dict.fromkeys(("v201", "v312", "v613", "v627", "v628"), (0, 99)),
    **dict.fromkeys(("v012", "v511", "bord"), (1, 99)),
    **dict.fromkeys(("v024", "v130", "v131", "s116", "s118", "sdist", "sdistri"), (0, 9996)),
    **dict.fromkeys(FACTORS.values(), (0, np.inf)),
    "v509": (1, 9998),
    **dict.fromkeys(("b6", "b7", "b11", "b19"), (0, 999)),
}
# In these variables a fill of 99 or 999 lies inside the valid range, but is blanked all the same.
_FILL_MAY_BE_IN_RANGE = ("v024", "v509", *FACTORS.values())


def blank_fills(data: dict[str, pd.Series]) -> list[str]:
    """Replace fill values by blanks in `data`, and return a note that lists the variables."""
    fill = _fill_of_birth_slots(data)
    blanked: list[str] = []

    def blank(name: str, where: Array) -> None:
        if where.any():
            data[name] = data[name].mask(where)
            blanked.append(name.partition("_")[0])

    if fill is not None:
        unused = _unused_slots(data, fill)
        for name, where in unused.items():
            for stem in PER_BIRTH:
                if (beside := stem + name[2:]) in data:
                    blank(beside, where & _is_fill(data[beside]))
        no_woman = _equals(data["v008"], fill) & _equals(data["v011"], fill)
        for name in ("v005", "v008", "v011"):
            blank(name, no_woman)
    for name, column in list(data.items()):
        limits = _RANGES.get(name.partition("_")[0])
        if limits is None or not pd.api.types.is_numeric_dtype(column):
            continue
        if column.array.isna().all():  # most of the later birth slots are empty
            continue
        values = column.to_numpy(np.float32, na_value=np.nan)
        outside = (values < limits[0]) | (values > limits[1])
        # Unless 0 is the file's fill, a 0 shows another numbering, which `foreign_code` reports.
        where = outside & _is_fill(column) if outside.any() else outside
        if fill != 0:
            where = where & (values != 0)
        if fill and name in _FILL_MAY_BE_IN_RANGE and (name != "v509" or _is_heaped(values, fill)):
            where = where | (values == fill)
        blank(name, where)
    if not blanked:
        return []
    what = "Codes for no answer, such as -9 or 9999, were" if fill is None else f"{fill:.0f} was"
    return [f"{what} read as a blank in {', '.join(dict.fromkeys(blanked))}."]


def _equals(column: pd.Series, value: float) -> Array:
    return column.to_numpy(float, na_value=np.nan) == value


def _is_fill(column: pd.Series) -> Array:
    values = column.to_numpy(float, na_value=np.nan)
    return (values < 0) | (values >= _LARGEST_SHORT) | np.isin(values, _FILLS)


def _is_heaped(values: Array, value: float) -> bool:
    """Whether a value is far commoner than its neighbours. As a date, 999 is March 1983."""
    near = (np.abs(values - value) <= 12).sum()
    return bool((values == value).sum() > near / 4)


def _fill_of_birth_slots(data: dict[str, pd.Series]) -> float | None:
    """The file's fill value, if most women have one in the last birth slot, which few need."""
    last = data[slot_columns(data, "b3")[-1]]
    if 2 * last.count() <= len(last):
        return None
    commonest = last.value_counts().head(1)
    if 2 * commonest.iloc[0] > len(last) and _is_fill(commonest.index.to_series())[0]:
        return float(commonest.index[0])
    return None


def _unused_slots(data: dict[str, pd.Series], fill: float) -> dict[str, Array]:
    """Where each b3 column holds the fill, and not a birth that happens to have that date."""
    unused, later_birth = {}, np.zeros(len(data["v008"]), bool)
    interview, born = (data[name].to_numpy(float, na_value=np.nan) for name in ("v008", "v011"))
    could_be_a_date = (fill > born + 10 * 12) & (fill <= interview)
    for name in reversed(slot_columns(data, "b3")):
        is_fill = _equals(data[name], fill)
        is_birth = could_be_a_date & (later_birth | _holds_a_child(data, name))
        unused[name] = is_fill & ~is_birth
        later_birth |= ~is_fill & data[name].notna().to_numpy()
    return unused


def _holds_a_child(data: dict[str, pd.Series], name: str) -> Array:
    """Whether the birth order, the sex or the woman's parity shows that a slot holds a birth."""
    for mark in ("bord" + name[2:], "b4" + name[2:]):
        if mark in data:
            return data[mark].between(1, 40).to_numpy(bool, na_value=False)
    if "v201" in data:
        return data["v201"].between(int(name[-2:]), 40).to_numpy(bool, na_value=False)
    return np.zeros(len(data[name]), bool)
