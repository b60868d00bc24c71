"""A survey's women under DHS's names and codes, whatever names and labels they came with."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.read.extract import Progress
from parityflow.read.tables import FrameTable
from parityflow.survey.layouts.layout import Columns, Labels
from parityflow.survey.layouts.reading import Records, read_records
from parityflow.survey.layouts.recognise import Tables, find_tables
from parityflow.survey.layouts.settings import LayoutSettings
from parityflow.survey.layouts.two_tables import in_slots
from parityflow.survey.layouts.variables import PER_BIRTH, slot_columns, stem
from parityflow.survey.layouts.wording import errors_in_own_names
from parityflow.survey.records.codes import codes_of_text, foreign_code, in_dhs_codes
from parityflow.survey.records.fills import blank_fills


@dataclass(frozen=True)
class Recode:
    """The needed columns, with one row for each woman and her births in numbered slots.

    "Recode" is DHS's word for a file in its standard layout.

    Attributes
    ----------
    data
        The columns, under DHS's names.
    labels
        Each variable's value labels.
    notes
        What was left out or repaired in reading.
    names
        The file's own name for each of DHS's variables that it calls something else. Messages pass
        through `in_own_names` with these.
    flags
        The cautions from reading that every estimate inherits.
    """

    data: pd.DataFrame
    labels: Labels
    notes: list[str] = field(default_factory=list)
    names: dict[str, str] = field(default_factory=dict)
    flags: Sequence[str] = ()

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
    survey: Path | Tables,
    settings: LayoutSettings | Mapping[str, Any],
    extra: Sequence[str],
    *,
    progress: Progress | None = None,
) -> tuple[Recode, dict[str, Any]]:
    """Read a survey in any layout.

    Parameters
    ----------
    survey
        The file that the user gave, or its tables.
    settings
        The layout settings, or their keys and values.
    extra
        The variables that the config uses besides those that are always read.
    progress
        Is called with the share of the women's file that has been read.

    Returns
    -------
    The recode, and a description of the files that were read, as `source.json` holds it.
    """
    layout = LayoutSettings.model_validate(settings)
    tables = find_tables(survey, layout) if isinstance(survey, Path) else survey
    records = read_records(tables, layout, extra, progress)
    with errors_in_own_names(records.names):
        return _standardise(records), records.source


def recode_from_frame(
    frame: pd.DataFrame,
    labels: Labels,
    settings: LayoutSettings | Mapping[str, Any],
    extra: Sequence[str],
) -> Recode:
    """The same for a table of women in memory."""
    return read_recode(Tables(FrameTable(frame, labels)), settings, extra)[0]


def _standardise(records: Records) -> Recode:
    women, relabelled = _in_dhs_codes(records.women)
    if records.births is not None and records.mother is not None:
        births, of_births = _in_dhs_codes(records.births)
        slots = in_slots(births, records.mother, len(women.data["v008"]))
        women = Columns(women.data | slots.data, women.labels | slots.labels)
        relabelled += of_births
    data, labels = women.data, women.labels
    notes = records.notes + blank_fills(data)
    if relabelled:
        notes.append(
            f"The codes of {', '.join(dict.fromkeys(relabelled))} are not DHS's, so they were read "
            "by their labels. In `cases`, use the labels or DHS's codes."
        )
    for name in list(data):
        if name in data and (note := foreign_code(name, data[name], labels[name])):
            notes.append(note)
            for unusable in slot_columns(data, stem(name)) or [name]:
                del data[unusable], labels[unusable]
    frame = pd.DataFrame({name: column.array for name, column in data.items()}, copy=False)
    labels = {name: own for name, own in labels.items() if own}
    return Recode(frame, labels, notes, records.names, records.flags)


def _in_dhs_codes(table: Columns) -> tuple[Columns, list[str]]:
    """The columns in DHS's codes, and the variables whose labels overruled their codes."""
    coded, relabelled = Columns({}), []
    for name, column in table.data.items():
        labels = table.labels.get(name, {})
        coded.data[name], coded.labels[name], overruled = in_dhs_codes(name, column, labels)
        if overruled:
            relabelled.append(stem(name))
    return coded, relabelled
