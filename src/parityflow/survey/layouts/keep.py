"""Applying the conditions of `keep` to a table's columns."""

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.survey.conditions import Case, Condition, Value, meets
from parityflow.survey.layouts.layout import Columns


def rows_meeting(conditions: Case, table: Columns) -> Array:
    """Whether each row meets every condition. A condition may give codes or labels."""
    passes = np.ones(len(next(iter(table.data.values()))), bool)
    for name, condition in conditions.items():
        column, labels = table.data[name], table.labels.get(name, {})
        position, values = pd.factorize(column)
        numbers: Array | None = table.numbers(name)
        if pd.api.types.is_numeric_dtype(column):
            texts = [labels.get(value) or f"{value:.15g}" for value in values]
            condition = _with_digits_as_codes(condition, {*labels.values()})
        else:
            texts = [str(value).strip() for value in values]
            # Many surveys store their codes as text, such as "01".
            numbers = numbers if all(text.isdecimal() or not text for text in texts) else None
        text_position, distinct = pd.factorize(np.array(texts, object))
        named = pd.Categorical.from_codes(np.append(text_position, -1)[position], distinct)
        passes &= meets(condition, numbers, named, list(labels.values()), f"keep.{name}")
    return passes


def _with_digits_as_codes(condition: Condition, labels: set[str]) -> Condition:
    """Read "01" as the code 1, since a text file's column of such codes is read as numbers."""

    def code(value: Value) -> Value:
        is_code = isinstance(value, str) and value.isdecimal() and value not in labels
        return int(value) if is_code else value

    lists = {"among": condition.among, "excluding": condition.excluding}
    return condition.model_copy(
        update={name: [code(value) for value in values] for name, values in lists.items() if values}
    )
