"""A women's file under DHS's names and codes, whatever names and labels it came with."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.errors import ParityflowError
from parityflow.read.names import normalise
from parityflow.read.recode import Extract, describe, read_columns
from parityflow.survey.layouts.recognise import check_required, check_womens_file
from parityflow.survey.layouts.variables import PER_BIRTH, choose_columns, slot_columns
from parityflow.survey.records.codes import codes_of_text, foreign_code, in_dhs_codes
from parityflow.survey.records.fills import blank_fills

Labels = dict[str, dict[float, str]]


@dataclass(frozen=True)
class Recode:
    """The needed columns, one row for each woman."""

    data: pd.DataFrame
    labels: Labels
    notes: list[str] = field(default_factory=list)  # what was repaired on the way
    names: dict[str, str] = field(default_factory=dict)  # the file's own, for `in_own_names`

    def __contains__(self, variable: str) -> bool:
        """Whether a variable holds anything: DHS files keep unasked ones as empty columns."""
        columns = slot_columns(self.data, variable) if variable in PER_BIRTH else [variable]
        return any(name in self.data and not self.data[name].array.isna().all() for name in columns)

    def numbers(self, variable: str, rows: Array | None = None) -> Array:
        """A variable widened to floats, with NaN where it is missing or absent."""
        if variable not in self.data:
            return np.full(len(self.data if rows is None else rows), np.nan)
        column = self.data[variable]
        if not pd.api.types.is_numeric_dtype(column.dtype):
            column = codes_of_text(variable, column, {})[0]
        values = (column.array if rows is None else column.array[rows]).to_numpy(
            float, na_value=np.nan
        )
        if column.dtype.kind == "f":
            return np.where(np.isfinite(values), values, np.nan)
        return values

    def categories(self, variable: str) -> Array:
        """Each row's value, numbered from 1, with 0 where it is missing or absent."""
        if variable not in self:
            return np.zeros(len(self.data), np.intp)
        return pd.factorize(self.data[variable])[0] + 1


def read_recode(
    path: Path,
    mapping: Mapping[str, str],
    extra: Sequence[str],
    *,
    progress: Callable[[float], None] | None = None,
) -> tuple[Recode, Extract]:
    """Check the header, and only then read the needed columns."""
    info = describe(path)
    chosen = choose_columns(info.columns, mapping, extra)
    check_womens_file(path, info, chosen)
    wanted = set(chosen.values()).__contains__
    extract = read_columns(path, wanted, progress)
    return _standardise(extract.data, extract.value_labels, chosen), extract


def recode_from_frame(
    frame: pd.DataFrame, labels: Labels, mapping: Mapping[str, str], extra: Sequence[str]
) -> Recode:
    """The same, for data already in memory."""
    names = [normalise(str(name)) for name in frame.columns]
    chosen = choose_columns(names, mapping, extra)
    check_required("The DataFrame", chosen)
    if repeated := [name for name in chosen.values() if names.count(name) > 1]:
        raise ParityflowError(f"The DataFrame has two columns for {repeated[0]}. Drop one.")
    needed = {name: frame[frame.columns[names.index(name)]] for name in chosen.values()}
    return _standardise(needed, labels, chosen)


def _standardise(
    columns: Mapping[str, pd.Series], file_labels: Labels, chosen: Mapping[str, str]
) -> Recode:
    data, labels, relabelled = {}, {}, []
    for ours, theirs in chosen.items():
        column = pd.Series(columns[theirs].array, copy=False)
        # A user who recodes every birth slot may label only the first.
        first_slot = chosen.get(f"{ours[:-3]}_01") if ours[:-3] in PER_BIRTH else None
        own_labels = file_labels.get(theirs) or file_labels.get(first_slot or "", {})
        data[ours], labels[ours], overruled = in_dhs_codes(ours, column, own_labels)
        if overruled:
            relabelled.append(ours.partition("_")[0])
    notes = blank_fills(data)
    if relabelled:
        notes.append(
            f"The codes of {', '.join(dict.fromkeys(relabelled))} are not DHS's, so they were read "
            "by their labels. In `cases`, use the labels or DHS's codes."
        )
    for name in list(data):
        if name in data and (note := foreign_code(name, data[name], labels[name])):
            notes.append(note)
            for unusable in slot_columns(data, name.removesuffix("_01")) or [name]:
                del data[unusable], labels[unusable]
    frame = pd.DataFrame({name: column.array for name, column in data.items()}, copy=False)
    return Recode(frame, {name: own for name, own in labels.items() if own}, notes)
