"""A women's file under DHS's names and codes, whatever names and labels it came with."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.errors import ParityflowError
from parityflow.read.names import normalise
from parityflow.read.recode import Extract, describe, peek, read_columns
from parityflow.survey.recognise import check_required, check_womens_file
from parityflow.survey.variables import PER_BIRTH, choose_columns, slot_columns

Labels = dict[str, dict[float, str]]

_NO_ANSWER = "missing|don.?t know|dk|inconsistent|not stated|unknown|na"
# DHS's codes for the labels that hand-made extracts carry in their place.
_CODES: dict[str, dict[str, int | None]] = {
    "v020": {"all.wom.*": 0, "ever.married.*": 1},
    "v025": {"urban": 1, "rural": 2},
    "v106": {"no education.*|none": 0, "primary": 1, "secondary": 2, "higher": 3},
    "v312": {
        "not using|no method|none|no": 0,
        "pill": 1,
        "iud": 2,
        "injections?": 3,
        "(male )?condom": 5,
        "female sterili[sz]ation": 6,
        "male sterili[sz]ation": 7,
        "periodic abstinence": 8,
        "withdrawal": 9,
        ".*": 10,
    },
    "v501": {
        "never.*|.*gauna.*": 0,
        "married": 1,
        "living.*": 2,
        "widowed": 3,
        "divorced": 4,
        "no.*|separated": 5,
    },
    "v502": {"never.*": 0, "currently.*": 1, "formerly.*": 2},
    "v503": {"once": 1, "more than once": 2},
    "v627": {".*": None},
    "v628": {".*": None},
    "b4": {"male|boy": 1, "female|girl": 2},
    "b5": {"no|dead": 0, "yes|alive": 1},
    "b7": {".*": None},
    **{name: {} for name in ("v005", "v008", "v011", "v012", "v201", "v509", "v511", "b3", "bord")},
}


@dataclass(frozen=True)
class Recode:
    """The needed columns, one row for each woman."""

    data: pd.DataFrame
    labels: Labels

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
            column = _as_codes(variable, column, {})[0]
        values = (column.array if rows is None else column.array[rows]).to_numpy(
            float, na_value=np.nan
        )
        return np.where(np.isfinite(values), values, np.nan)


def read_recode(
    path: Path,
    mapping: Mapping[str, str],
    extra: Sequence[str],
    *,
    first_rows: bool = False,
    progress: Callable[[float], None] | None = None,
) -> tuple[Recode, Extract]:
    """Check the header, and only then read the needed columns."""
    info = describe(path)
    chosen = choose_columns(info.columns, mapping, extra)
    check_womens_file(path, info, chosen)
    wanted = set(chosen.values()).__contains__
    extract = peek(path, wanted) if first_rows else read_columns(path, wanted, progress)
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
    data, labels = {}, {}
    for ours, theirs in chosen.items():
        column, labels[ours] = columns[theirs], file_labels.get(theirs, {})
        codes = _CODES.get(ours.partition("_")[0])
        if codes is not None and not pd.api.types.is_numeric_dtype(column):
            column, labels[ours] = _as_codes(ours, column, codes)
        elif ours == "v025" and labels[ours]:
            column, labels[ours] = _residence_by_label(column, labels[ours])
        data[ours] = column.array
    return Recode(pd.DataFrame(data, copy=False), {k: v for k, v in labels.items() if v})


def _as_codes(
    name: str, column: pd.Series, codes: Mapping[str, int | None]
) -> tuple[pd.Series, dict[float, str]]:
    position, texts = pd.factorize(column)
    values, labels = np.full(len(texts) + 1, np.nan), {}
    for index, text in enumerate(str(each).strip() for each in texts):
        if re.fullmatch(r"-?\d+(\.\d*)?", text):
            values[index] = float(text)
        elif not re.fullmatch(rf"{_NO_ANSWER}|\.[a-z]?|", text, re.IGNORECASE):
            form = next((f for f in codes if re.fullmatch(f, text, re.I | re.DOTALL)), None)
            if form is None:
                raise ParityflowError(
                    f"{name} holds the text '{text[:40]}' in row {np.argmax(position == index) + 1}"
                    ", which is neither a number nor one of DHS's labels. Save the file with codes "
                    "(in Stata: export delimited, nolabel)."
                )
            if (code := codes[form]) is not None:
                values[index] = code
                labels[float(code)] = "other" if form == ".*" else text
    if name == "v312" and labels and not (values == 0).any():
        raise ParityflowError(
            "v312 holds text, and none of it is 'not using'. Save the file with codes "
            "(in Stata: export delimited, nolabel)."
        )
    return pd.Series(values[position]), labels


def _residence_by_label(
    column: pd.Series, labels: dict[float, str]
) -> tuple[pd.Series, dict[float, str]]:
    """Another survey may code urban and rural the other way round; its labels decide."""
    standard = {"urban": 1.0, "rural": 2.0}
    codes = {code: standard.get(label.strip().lower()) for code, label in labels.items()}
    if not {1.0, 2.0} <= set(codes.values()):
        return column, labels
    recoded = column.astype(float).map(codes).astype(float)
    return recoded, {code: label for label, code in standard.items()}
