"""Applying the conditions of `keep` to a table's columns."""

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.survey.conditions import Case, meets
from parityflow.survey.layouts.layout import Columns


def rows_meeting(conditions: Case, table: Columns) -> Array:
    """Whether each row meets every condition. A condition may give codes or labels."""
    passes = np.ones(len(next(iter(table.data.values()))), bool)
    for name, condition in conditions.items():
        column, labels = table.data[name], table.labels.get(name, {})
        position, values = pd.factorize(column)
        if pd.api.types.is_numeric_dtype(column):
            numbers = table.numbers(name)
            texts = [labels.get(value) or f"{value:.15g}" for value in values]
        else:
            numbers, texts = None, [str(value).strip() for value in values]
        text_position, distinct = pd.factorize(np.array(texts, object))
        named = pd.Categorical.from_codes(np.append(text_position, -1)[position], distinct)
        passes &= meets(condition, numbers, named, list(labels.values()), f"keep.{name}")
    return passes
