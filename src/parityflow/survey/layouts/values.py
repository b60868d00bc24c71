"""Making our columns from the file's: blank codes, dates, weights and the producer's codes."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.errors import ParityflowError, suggest
from parityflow.read import columns as column_types
from parityflow.survey.layouts.layout import DHS_WEIGHT_SCALE, Columns, Counterpart, as_numbers
from parityflow.survey.layouts.plan import Origin
from parityflow.survey.layouts.settings import Blanks, YearAndMonth, source_columns
from parityflow.survey.layouts.variables import DATES, MOST_BIRTHS, slot_columns, stem

_YEARS = (1300, 2999)  # wide enough for the Afghan and Thai calendars
# DHS's weights average about 1,000,000, and no survey's woman stands for 100,000 others.
_LEAST_SCALED_WEIGHT = 1e5


def check_blanks(blanks: Blanks, variables: Collection[str], columns: Collection[str]) -> None:
    for name in blanks if isinstance(blanks, dict) else ():
        if name not in variables and name not in columns:
            raise ParityflowError(
                f"`blanks` names '{name}', which is not a variable of the survey. "
                + suggest(name, [*variables, *columns])
            )


def assemble(values: Columns, origins: Mapping[str, Origin], blanks: Blanks) -> Columns:
    """Our columns, from the file's `values`."""
    ours = Columns({})
    variables = {stem(name) for name in origins}
    undated: dict[str, Array] = {}
    for name, origin in origins.items():
        parts = [
            _blanked(values.data[column], _blank_codes(blanks, stem(name), column, variables))
            for column in source_columns(origin.source)
        ]
        if isinstance(origin.source, YearAndMonth):
            year, month = _valid_years(as_numbers(parts[0])), _valid_months(as_numbers(parts[1]))
            ours.data[name] = compact(12 * (year - 1900) + month)
            undated[name] = np.isnan(year) != np.isnan(month)
        elif isinstance(origin.source, list):
            ours.data[name] = combined(parts, as_text=name not in ("v001", "v021"))
        elif (recoded := _in_dhs_codes(origin.counterpart, parts[0])) is not None:
            ours.data[name] = recoded
        else:
            ours.data[name] = parts[0]
            # A user who recodes every birth slot may label only the first.
            first_slot = origins.get(f"{stem(name)}_01", origin).source
            if labels := values.labels.get(origin.source) or values.labels.get(str(first_slot)):
                ours.labels[name] = labels
    if "v005" in origins and origins["v005"].counterpart is None:
        ours.data["v005"] = _on_dhs_scale(ours.data["v005"])
    if blanks or undated:
        _settle_slots(ours, undated)
    return ours


def compact(numbers: Array) -> pd.Series:
    """Floats in the narrowest type that holds them."""
    return pd.Series(column_types.numbers(numbers))


def combined(parts: list[pd.Series], *, as_text: bool) -> pd.Series:
    """One value for each combination of several columns, missing where any of them is."""
    if not as_text:
        frame = pd.DataFrame(dict(enumerate(parts)))
        number = frame.groupby(list(frame), observed=True).ngroup().to_numpy(float, na_value=np.nan)
        return compact(np.where(number >= 0, number + 1, np.nan))
    first, *others = (texts_of(part) for part in parts)
    for other in others:
        first = first + " " + other
    return first


def texts_of(column: pd.Series) -> pd.Series:
    """Values as text without surrounding spaces, and whole numbers without a decimal point."""
    if isinstance(column.dtype, pd.CategoricalDtype) or column.dtype == object:
        column = column.astype(object).convert_dtypes()
    if pd.api.types.is_float_dtype(column):
        column = compact(as_numbers(column))
    texts = column.astype(column_types.TEXT).str.strip()
    return texts.mask((texts == "").fillna(False))


def _blank_codes(
    blanks: Blanks, variable: str, column: str, variables: Collection[str]
) -> list[int | float | str]:
    if not isinstance(blanks, dict):
        return blanks if variable in DATES else []
    # Where a column has the name of another of our variables, that name means the variable.
    of_column = [] if column in variables else blanks.get(column, [])
    return [*blanks.get(variable, []), *of_column]


def _blanked(column: pd.Series, codes: list[int | float | str]) -> pd.Series:
    if not codes:
        return column
    is_blank = np.isin(as_numbers(column), as_numbers(pd.Series(codes, dtype=object)))
    if not pd.api.types.is_numeric_dtype(column):
        is_blank |= column.isin([str(code) for code in codes]).to_numpy(bool)
    return column.mask(is_blank)


def _valid_years(year: Array) -> Array:
    is_full = (year >= _YEARS[0]) & (year <= _YEARS[1])
    if is_full.any():
        return np.where(is_full, year, np.nan)
    # Older surveys leave out the century.
    return np.where((year > 0) & (year < 100), year + 1900, np.nan)


def _valid_months(month: Array) -> Array:
    """An unknown month is never imputed."""
    return np.where(np.isin(month, range(1, 13)), month, np.nan)


def _in_dhs_codes(counterpart: Counterpart | None, column: pd.Series) -> pd.Series | None:
    """A producer's codes as DHS's, or None if they need no change.

    Text is left in place, to be read as a label or else refused.
    """
    if counterpart is None or counterpart.to_dhs is None:
        return None
    to_dhs, codes = counterpart.to_dhs, as_numbers(column)
    converted = compact(
        to_dhs(codes) if callable(to_dhs) else pd.Series(codes).map(to_dhs).to_numpy(float)
    )
    is_text = np.isnan(codes) & column.notna().to_numpy()
    return (
        converted.astype(object).mask(is_text, column.astype(object))
        if is_text.any()
        else converted
    )


def _on_dhs_scale(weight: pd.Series) -> pd.Series:
    """A weight that the user names, so that weighted numbers of women are the survey's own."""
    if not pd.api.types.is_numeric_dtype(weight):
        return weight
    numbers = as_numbers(weight)
    positive = numbers[numbers > 0]
    is_unscaled = len(positive) and positive.mean() < _LEAST_SCALED_WEIGHT
    return pd.Series(numbers * DHS_WEIGHT_SCALE) if is_unscaled else weight


def _settle_slots(women: Columns, undated: Mapping[str, Array]) -> None:
    """Tell an empty birth slot from a birth with no date.

    A slot counts as a birth if it has a date, a sex or an order. So the codes that stand for "no
    birth" beside a blank date are cleared, and a birth with half a date is given an order.
    """
    for date in slot_columns(women.data, "b3"):
        slot, is_blank = date[2:], women.data[date].isna().to_numpy()
        for name, most in (("b4" + slot, 2), ("bord" + slot, MOST_BIRTHS)):
            if name in women.data and pd.api.types.is_numeric_dtype(women.data[name]):
                is_valid = np.isin(women.numbers(name), range(1, most + 1))
                women.data[name] = women.data[name].mask(is_blank & ~is_valid)
        if date in undated and undated[date].any():
            order = women.numbers("bord" + slot) if "bord" + slot in women.data else np.nan
            women.data["bord" + slot] = compact(np.where(undated[date], int(slot[1:]), order))
