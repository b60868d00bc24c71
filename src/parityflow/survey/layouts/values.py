"""Making our columns from the file's: blank codes, dates, weights and the producer's codes."""

import re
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
_LAST_TWO_DIGIT_YEAR = 2049  # an interview in "49" is of 2049, and one in "50" of 1950
_CALENDAR_DATE = re.compile(r"\d{4}[-/]\d|\d\d?[-/.]\d\d?[-/.]\d\d|\d\d?-?[A-Za-z]{3}-?\d\d")
# DHS's weights average about 1,000,000, and no survey's woman stands for 100,000 others.
_LEAST_SCALED_WEIGHT = 1e5


def check_blanks(blanks: Blanks, variables: Collection[str], columns: Collection[str]) -> None:
    for name in blanks if isinstance(blanks, dict) else ():
        if name not in variables and name not in columns:
            raise ParityflowError(
                f"`blanks` names '{name}', which is not a variable of the survey. "
                + suggest(name, [*variables, *columns])
            )


def year_after_fieldwork(values: Columns, origins: Mapping[str, Origin], blanks: Blanks) -> int:
    """A year just after the fieldwork, from which years of two digits take their century."""
    dates = assemble(values, {"v008": origins["v008"]}, blanks, _LAST_TWO_DIGIT_YEAR)
    known = dates.numbers("v008")[np.isfinite(dates.numbers("v008"))]
    # Fieldwork ends within a few years of its median, which codes for no answer cannot move.
    return 1900 + int(np.median(known) - 1) // 12 + 3 if len(known) else _LAST_TWO_DIGIT_YEAR


def assemble(
    values: Columns, origins: Mapping[str, Origin], blanks: Blanks, last_year: int
) -> Columns:
    """Our columns, from the file's `values`. No year of two digits is later than `last_year`."""
    _check_dates(values, origins)
    ours = Columns({})
    variables = {stem(name) for name in origins}
    undated: dict[str, Array] = {}
    for name, origin in origins.items():
        parts = [
            _blanked(values.data[column], _blank_codes(blanks, stem(name), column, variables))
            for column in source_columns(origin.source)
        ]
        if isinstance(origin.source, YearAndMonth):
            month = _valid_months(as_numbers(parts[1]))
            year = _full_years(as_numbers(parts[0]), month, last_year)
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


def _check_dates(values: Columns, origins: Mapping[str, Origin]) -> None:
    """Refuse dates in a form that would otherwise be taken for blanks."""
    for name, origin in origins.items():
        # Later birth slots may rightly hold nothing but codes for "no birth".
        if name not in (*DATES, "b3_01"):
            continue
        if isinstance(origin.source, YearAndMonth):
            for unit, (low, high) in (("year", (0, _YEARS[1])), ("month", (1, 12))):
                own_name = getattr(origin.source, unit)
                known = values.data[own_name].dropna()
                if len(known) and not pd.Series(as_numbers(known)).between(low, high).any():
                    raise ParityflowError(
                        f"`columns.{stem(name)}` takes the {unit} from '{own_name}', which holds "
                        f"values such as '{str(known.iloc[0])[:40]}' and no {unit} as a number. "
                        f"Name the {unit}'s column, and save it as codes and not as labels."
                    )
        elif not pd.api.types.is_numeric_dtype(column := values.data[str(origin.source)]):
            first = str(next(iter(column.dropna()), ""))
            if _CALENDAR_DATE.match(first):
                raise ParityflowError(
                    f"'{origin.source}' holds calendar dates, such as '{first[:40]}'. Split it in "
                    f"two, and name the parts as `{stem(name)}: {{year: COLUMN, month: COLUMN}}`."
                )


def _full_years(year: Array, month: Array, last_year: int) -> Array:
    """Years of four digits, and NaN for codes such as 9998."""
    is_full = (year >= _YEARS[0]) & (year <= _YEARS[1])
    if is_full.any():
        return np.where(is_full, year, np.nan)
    # Some surveys leave out the century. A 0 with no month is a blank, and not the year 2000.
    has_two_digits = (year < 100) & ((year > 0) | ((year == 0) & np.isfinite(month)))
    return np.where(has_two_digits, last_year - (last_year - year) % 100, np.nan)


def _valid_months(month: Array) -> Array:
    """An unknown month is never imputed."""
    return np.where(np.isin(month, range(1, 13)), month, np.nan)


def _in_dhs_codes(counterpart: Counterpart | None, column: pd.Series) -> pd.Series | None:
    """A producer's codes as DHS's, or None if they need no change."""
    if counterpart is None or counterpart.to_dhs is None:
        return None
    to_dhs, codes = counterpart.to_dhs, as_numbers(column)
    converted = to_dhs(codes) if callable(to_dhs) else pd.Series(codes).map(to_dhs).to_numpy(float)
    return _with_text_of(column, converted)


def _on_dhs_scale(weight: pd.Series) -> pd.Series:
    """A weight that the user names, times a million unless it is already on DHS's scale.

    No estimate depends on the scale, but weighted numbers of women should be the survey's own.
    """
    numbers = as_numbers(weight)
    positive = numbers[numbers > 0]
    is_unscaled = len(positive) and positive.mean() < _LEAST_SCALED_WEIGHT
    return _with_text_of(weight, numbers * DHS_WEIGHT_SCALE) if is_unscaled else weight


def _with_text_of(column: pd.Series, converted: Array) -> pd.Series:
    """A column's converted numbers. Its text stays, to be read later as a label or else refused."""
    is_text = np.isnan(as_numbers(column)) & column.notna().to_numpy()
    numbers = compact(converted)
    return numbers.astype(object).mask(is_text, column.astype(object)) if is_text.any() else numbers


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
