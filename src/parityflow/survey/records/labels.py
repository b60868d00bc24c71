"""The labels by which a variable's values are shown."""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from parityflow.survey.chance import hardly_any
from parityflow.survey.layouts.variables import CODED
from parityflow.survey.records.recode import Recode

_NO_ANSWER = 8  # this and higher codes of residence and education


def plain(value: Any) -> str:
    """A code as people write it: 3, not 3.0."""
    whole = isinstance(value, float | np.floating) and float(value).is_integer()
    return str(int(value) if whole else value)


def label_or_code(value: Any, labels: Mapping[float, str]) -> str:
    return labels.get(value, "").strip() or plain(value)


def value_names(column: pd.Series, labels: Mapping[float, str]) -> dict[Any, str]:
    """The name of each value in a column. Two codes with the same label get their codes added."""
    names = {value: label_or_code(value, labels) for value in column.dropna().unique()}
    uses = Counter(names.values())
    return {v: f"{name} ({plain(v)})" if uses[name] > 1 else name for v, name in names.items()}


def coded_names(recode: Recode, name: str) -> dict[Any, str]:
    """The name of each code of residence or education in the file.

    These are DHS's names, and an unusual code, such as 6 for other schooling, keeps its own label.
    A code next to DHS's range shows that the variable may be numbered in another way. Then every
    code keeps its own label, unless the labels confirm DHS's numbering.
    """
    variable, standard = CODED[name]
    if variable not in recode:
        return {}
    codes, labels = recode.numbers(variable), recode.labels.get(variable, {})
    is_usual = hardly_any(np.isin(codes, [min(standard) - 1, max(standard) + 1]))
    is_confirmed = any(word in labels.get(code, "").lower() for code, word in standard.items())
    if is_usual or is_confirmed:
        labels = labels | {float(code): word for code, word in standard.items()}
    return value_names(pd.Series(codes[codes < _NO_ANSWER]), labels)


def labelled(column: pd.Series, label: Callable[[Any], str | None]) -> pd.Categorical:
    """Label each distinct value once. Categories follow the values' order, and None is missing."""
    codes, values = pd.factorize(column, sort=True)
    label_codes, labels = pd.factorize(np.array([label(value) for value in values], object))
    return pd.Categorical.from_codes(np.append(label_codes, -1)[codes], labels)
