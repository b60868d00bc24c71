"""The covariates of a regression model: each woman's value, and the reference level."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.errors import ParityflowError, suggest
from parityflow.survey.groups.dimensions import Dimensions
from parityflow.survey.layouts.variables import CODED

LINEAR = "linear"  # given in place of a reference level, it makes the covariate a number
MOST_LEVELS = 50
COLUMN_PREFIX = "covariate_"


@dataclass(frozen=True)
class Covariate:
    name: str
    values: Array  # each woman's position in `levels`, or her number; NaN if missing
    levels: list[str]  # empty for a number
    reference: str = ""  # it is not among `levels` if no woman has it

    def column(self) -> pd.Categorical | Array:
        """Each woman's number, or her label with the reference level as the first category."""
        if not self.levels:
            return self.values
        labels = pd.Categorical.from_codes(
            np.nan_to_num(self.values, nan=-1).astype(int), self.levels
        )
        return labels.set_categories(list(dict.fromkeys([self.reference, *self.levels])))


def find_covariate(dimensions: Dimensions, name: str, reference: str | None) -> Covariate | None:
    """None if the file lacks the variable. `reference` is a label, a code, `linear` or None."""
    if reference == LINEAR and (numbers := dimensions.numbers(name)) is not None:
        return Covariate(name, numbers, [])
    labels = dimensions.categories(name)
    if labels is None or not len(labels.categories):
        return None
    levels = list(labels.categories)
    if len(levels) > MOST_LEVELS:
        raise ParityflowError(
            f"The covariate {name} has {len(levels):,} levels, over the limit of {MOST_LEVELS}. "
            f"If it is a number, write `{name}: {LINEAR}`."
        )
    values = np.where(labels.codes < 0, np.nan, labels.codes)
    if reference is None:
        return Covariate(name, values, levels, levels[0])
    return Covariate(name, values, levels, _reference_label(dimensions, name, labels, reference))


def _reference_label(
    dimensions: Dimensions, name: str, labels: pd.Categorical, reference: str
) -> str:
    known: list[str] = list(dict.fromkeys([*labels.categories, *dimensions.labels(name)]))
    matches = [label for label in known if label.casefold() == reference.casefold()]
    codes = dimensions.numbers(name)
    if not matches and codes is not None and reference.isdecimal():
        matches = list(labels[codes == int(reference)].dropna()[:1])
    if not matches and name in CODED and reference in CODED[name][1].values():
        # The default references are DHS's levels, which a survey with its own levels lacks.
        matches = list(labels.categories[:1])
    if not matches:
        raise ParityflowError(
            f"`covariates.{name}` names the level '{reference}', which the survey lacks. "
            + suggest(reference, known)
        )
    return matches[0]


def covariate_columns(
    dimensions: Dimensions, references: Mapping[str, str | None]
) -> tuple[dict[str, pd.Categorical | Array], list[str]]:
    """A column `covariate_<name>` for each covariate in the file, and a note for each other."""
    columns, notes = {}, []
    for name, reference in references.items():
        if covariate := find_covariate(dimensions, name, reference):
            columns[COLUMN_PREFIX + name] = covariate.column()
        else:
            notes.append(
                f"The adjusted ratios leave out {name}: it needs {dimensions.source(name)}."
            )
    return columns, notes
