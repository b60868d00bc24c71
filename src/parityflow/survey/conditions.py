"""Conditions on variables, as a config declares them. They are never evaluated as code."""

from collections.abc import Sequence
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    field_validator,
    model_serializer,
    model_validator,
)

from parityflow.arrays import Array
from parityflow.errors import ParityflowError, suggest
from parityflow.read.names import normalise
from parityflow.survey import india

Value = int | float | str
BIRTH_VARIABLE = "months_since_birth"  # the one variable that describes a birth, and not a woman

DEFAULT_CASES: dict[str, Any] = {
    "age45": {"age": {"min": 45}},
    "obi60": {"open_interval": {"min": 60}},
    "obi60_no_contraception": {"open_interval": {"min": 60}, "v312": 0},
    "recent_births": {"months_since_birth": {"min": 1, "max": 36}},
}


class Condition(BaseModel):
    """Inclusive bounds, and codes or labels to keep or to drop. A missing value never passes."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    min: float | None = None
    max: float | None = None
    among: list[Value] | None = Field(None, alias="in", min_length=1)
    excluding: list[Value] | None = Field(None, alias="not", min_length=1)

    @model_validator(mode="before")
    @classmethod
    def _bare_values(cls, given: Any) -> Any:
        return given if isinstance(given, dict | Condition) else {"in": given}

    @field_validator("among", "excluding", mode="before")
    @classmethod
    def _listed(cls, given: Any) -> Any:
        values = given if isinstance(given, list | tuple) else [given]
        if not all(isinstance(value, Value) and not isinstance(value, bool) for value in values):
            raise ValueError("a condition takes a code, a label, a list of them, or min and max")
        return values

    @model_validator(mode="after")
    def _can_hold(self) -> Self:
        if not self.model_dump():
            raise ValueError("the condition is empty. Give min, max, in or not")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("min is above max, so nobody can meet the condition")
        return self

    @model_serializer
    def _as_written(self) -> dict[str, Any]:
        parts = {"min": self.min, "max": self.max, "in": self.among, "not": self.excluding}
        return {key: part for key, part in parts.items() if part is not None}

    def __str__(self) -> str:
        parts = [
            f"≥ {self.min:g}" if self.min is not None else "",
            f"≤ {self.max:g}" if self.max is not None else "",
            f"= {' or '.join(map(str, self.among))}" if self.among else "",
            f"is not {' or '.join(map(str, self.excluding))}" if self.excluding else "",
        ]
        return " and ".join(filter(None, parts))


Case = dict[Annotated[str, AfterValidator(normalise)], Condition]


def meets(
    condition: Condition,
    numbers: Array | None,
    labels: pd.Categorical | None,
    unused_labels: Sequence[str],
    key: str,
) -> Array:
    """Whether each record meets a condition on one variable.

    Parameters
    ----------
    condition
        The bounds, codes or labels to test for.
    numbers, labels
        Each record's code and label. Either is None if the variable has none.
    unused_labels
        Further labels that are valid, even though no record may have them.
    key
        The condition's place in the config, for error messages.
    """

    def codes() -> Array:
        if numbers is None:
            raise ParityflowError(f"`{key}` gives numbers for a variable of text. Give its labels.")
        return numbers

    def equals(value: Value) -> Array:
        is_label = numbers is None and labels is not None and str(value) in labels.categories
        if not isinstance(value, str) and not is_label:
            return codes() == value
        if labels is None:
            raise ParityflowError(f"`{key}` gives the text '{value}' for a number. Give a number.")
        return labels.isin(_matching_labels(str(value), labels.categories, unused_labels, key))

    passes = np.isfinite(codes()) if labels is None else ~labels.isna()
    if condition.min is not None:
        passes &= codes() >= condition.min
    if condition.max is not None:
        passes &= codes() <= condition.max
    if condition.among:
        passes &= np.any([equals(value) for value in condition.among], axis=0)
    if condition.excluding:
        passes &= ~np.any([equals(value) for value in condition.excluding], axis=0)
    return passes


def _matching_labels(text: str, used: pd.Index, unused: Sequence[str], key: str) -> list[str]:
    """The labels in use that a text names. A text that names no valid label is refused."""
    spellings = {text.casefold(), (india.state_name(text) or text).casefold()}
    if found := [label for label in used if label.casefold() in spellings]:
        return found
    # A label that several codes or regions share has the code or the region added in brackets.
    shared = [label for label in used if label.casefold().startswith(f"{text.casefold()} (")]
    if len(shared) > 1:
        raise ParityflowError(
            f"`{key}` names '{text}', which could be any of {', '.join(shared)}. Name one in full."
        )
    if spellings.isdisjoint(label.casefold() for label in unused):
        raise ParityflowError(f"`{key}` has no label '{text}'. {suggest(text, [*used, *unused])}")
    return []
