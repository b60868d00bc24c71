"""The groups and cases that pick women by their marriages or their births."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.survey.coverage.selections import evidence
from parityflow.survey.coverage.subgroups import selected_categories
from parityflow.survey.description import listed
from parityflow.survey.groups.dimensions import Dimensions
from parityflow.survey.groups.groups import labels_of
from parityflow.survey.layouts.variables import NAMED_VARIABLES, PER_WOMAN

AGE_VARIABLES = {"age", "age_group", "v010", "v011", "v012", "v013"}
# A place or an age is not decided by marriage or childbearing, and `tidy` has judged the areas.
_NEVER_SELECTED = {"total", "residence", "region", "zone", "merged_region", "district"}
_NEVER_SELECTED |= {"v024", "v025", *AGE_VARIABLES}
# These need no evidence from the records, which a small survey may be unable to give.
_ABOUT_BIRTHS = {"parity", "open_interval", "v201", "v208", "v212", "v218"}
_ALWAYS_SELECTED = _ABOUT_BIRTHS | {"v501", "v502", "v511", "v513"}
_OPEN_TO_CHILDLESS = {*NAMED_VARIABLES, *PER_WOMAN, *AGE_VARIABLES, "v133", "v149"} - _ABOUT_BIRTHS
_WOMEN_PER_STRAY = 300  # in no population are the childless as rare as one in this many


def selected_groups(
    dimensions: Dimensions, columns: Mapping[str, pd.Categorical]
) -> dict[str, list[str]]:
    """The labels that are defined by marriage or childbearing, for each variable that has any.

    `columns` holds each woman's label in each variable.
    """
    sources = {name: dimensions.sources(name) for name in columns}
    sources = {name: each for name, each in sources.items() if not each <= _NEVER_SELECTED}
    if not sources:
        return {}
    people = dimensions.people
    is_whole = people.description.history_months is None
    women = evidence(dimensions.recode, people.women, people.births, has_whole_histories=is_whole)
    found = {
        name: list(columns[name].categories)
        if variables & _ALWAYS_SELECTED
        else selected_categories(women, columns[name][women.index], people.description)
        for name, variables in sources.items()
    }
    return {name: labels for name, labels in found.items() if labels}


def is_selected(by: str, group: str, selected: Mapping[str, list[str]]) -> bool:
    """Whether a group has one of the labels that `selected_groups` found."""
    return any(label in selected.get(name, ()) for name, label in labels_of(by, group).items())


def notes_on_selected(selected: Mapping[str, list[str]]) -> list[str]:
    return [
        f"These groups by {name} pick women by marriage, childbearing or contraception: "
        f"{listed(labels)}. Their figures are flagged, because women move between such groups, so "
        "a group's TFR is not the number of children that its women will have."
        for name, labels in selected.items()
    ]


def is_only_for_mothers(dimensions: Dimensions, variable: str, passes: Array) -> bool:
    """Whether no childless woman can meet one condition of a case, given who does meet it.

    Each condition is judged alone, because the few women who meet all of a case's conditions may
    all be mothers by chance.
    """
    if variable == "open_interval":
        return True
    if dimensions.sources(variable) <= _OPEN_TO_CHILDLESS:
        return False
    parity = dimensions.people.women["parity"].to_numpy()[passes]
    return len(parity) > 0 and bool(np.sum(parity == 0) <= len(parity) // _WOMEN_PER_STRAY)
