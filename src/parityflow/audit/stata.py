"""Writing microdata as Stata files, with variable and value labels."""

import re
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from textwrap import shorten

import pandas as pd

from parityflow.pipeline.store.columns import column_meaning

ValueLabels = Mapping[str, Mapping[float, str]]

_FIXED_DATE = datetime(2000, 1, 1)  # so that reruns give the same bytes
_LONGEST_NAME, _LONGEST_LABEL = 32, 80
_MOST_LABEL_TEXT = 32_000  # for one variable; pandas refuses more
_CODES = range(-2_147_483_647, 2_147_483_621)  # the values that Stata can label
_RENAMED = {"end": "_end"}  # a reserved word, which pandas would rename and leave unlabelled
_NO_YES: dict[float, str] = {0: "no", 1: "yes"}
_OWN_CODES: ValueLabels = {"sex": {1: "boy", 2: "girl"}, "alive": {0: "dead", 1: "alive"}}
_DHS_VARIABLES = {
    "v000": "Country and phase",
    "v001": "Cluster number",
    "v002": "Household number",
    "v003": "Respondent's line number",
    "v005": "Sample weight, times 1,000,000",
    "v008": "Date of interview (century month code)",
    "v011": "Date of birth (century month code)",
    "v012": "Age in completed years",
    "v020": "Ever-married sample",
    "v021": "Primary sampling unit",
    "v022": "Sample stratum",
    "v024": "Region",
    "v025": "Urban or rural residence",
    "v106": "Highest level of education",
    "v130": "Religion",
    "v131": "Ethnicity",
    "v190": "Wealth quintile",
    "v201": "Children ever born",
    "v312": "Current method of contraception",
    "v501": "Marital status",
    "v502": "Currently, formerly or never in a union",
    "v503": "Number of unions",
    "v509": "Date of first union (century month code)",
    "v511": "Age at first union",
    "v613": "Ideal number of children",
    "v627": "Ideal number of boys",
    "v628": "Ideal number of girls",
    "sdist": "District",
    "sdistri": "District",
    "bord": "Birth order",
    "b3": "Child's date of birth (century month code)",
    "b4": "Child's sex",
    "b5": "Child is alive",
    "b6": "Child's age at death, as reported",
    "b7": "Child's age at death, in months",
    "b11": "Preceding birth interval, in months",
    "b19": "Months since the birth",
}


def write_stata(
    table: pd.DataFrame, file: Path, recode_labels: ValueLabels, simulated: bool
) -> None:
    """`recode_labels` are the input file's own value labels, by variable."""
    columns: dict[str, pd.Series] = {}
    variable_labels, value_labels = {}, {}
    for name in table:
        stata_name = _free_name(_RENAMED.get(name, name), columns)
        values, labels = _coded(table[name])
        labels = labels or _OWN_CODES.get(name) or recode_labels.get(name, {})
        if pd.api.types.is_numeric_dtype(values) and (usable := _usable(labels)):
            value_labels[stata_name] = usable
        columns[stata_name] = values
        variable_labels[stata_name] = _variable_label(file.name, name)
    pd.DataFrame(columns, copy=False).to_stata(
        file,
        write_index=False,
        version=118,
        time_stamp=_FIXED_DATE,
        data_label="SIMULATED" if simulated else "",
        variable_labels=variable_labels,
        value_labels=value_labels,
    )


def _free_name(name: str, taken: Mapping[str, pd.Series]) -> str:
    """Two long names, such as those of two cases, can be the same once they are cut."""
    candidate, number = re.sub(r"\W", "_", name)[:_LONGEST_NAME], 1
    stem = candidate
    while candidate in taken:
        number += 1
        candidate = f"{stem[: _LONGEST_NAME - len(str(number)) - 1]}_{number}"
    return candidate


def _coded(values: pd.Series) -> tuple[pd.Series, Mapping[float, str]]:
    """A column in a type that Stata has, with the labels that its old type implied."""
    if pd.api.types.is_bool_dtype(values.dtype):
        return values.astype("Int8"), _NO_YES
    if isinstance(values.dtype, pd.CategoricalDtype):
        labels: dict[float, str] = dict(enumerate(map(str, values.cat.categories)))
        if _usable(labels):
            return values, {}  # pandas labels a categorical by itself
    elif pd.api.types.is_numeric_dtype(values):
        return values, {}
    return values.astype(object).where(values.notna(), ""), {}


def _usable(labels: Mapping[float, str]) -> dict[float, str]:
    whole: dict[float, str] = {
        int(code): text for code, text in labels.items() if code % 1 == 0 and int(code) in _CODES
    }
    return whole if sum(len(t.encode()) + 1 for t in whole.values()) < _MOST_LABEL_TEXT else {}


def _variable_label(file: str, name: str) -> str:
    variable, _, slot = name.partition("_")
    if name in _DHS_VARIABLES:
        return _DHS_VARIABLES[name]
    if variable in _DHS_VARIABLES and slot.isdecimal():
        return f"{_DHS_VARIABLES[variable]}: entry {int(slot)} of the history"
    meaning = column_meaning(file, name).replace("`", "").removesuffix(".")
    return shorten(meaning or name, _LONGEST_LABEL, placeholder="...")
