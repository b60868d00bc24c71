"""Selections made in one region or residence alone, as by `drop if v502 == 0 & v024 == 2`."""

from collections import defaultdict

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.survey.coverage.ages import USUAL_AGES, age_range
from parityflow.survey.coverage.chance import can_be_judged, is_absent
from parityflow.survey.coverage.regions import parts_of_survey
from parityflow.survey.coverage.selections import NEARLY_ALL, SINGLE, by_births, expected
from parityflow.survey.description import SELECTIONS, SurveyDescription, listed
from parityflow.survey.records.recode import Recode

_ENOUGH_TO_JUDGE = 5000  # of a large area's women; more would only take longer


def selections_in_part(
    recode: Recode, women: pd.DataFrame, description: SurveyDescription, *, expects_single: bool
) -> Array | None:
    """How the women of each one's area were chosen, or None if no area stands apart."""
    selection = None
    places: dict[str, list[str]] = defaultdict(list)
    for name, where in parts_of_survey(recode, women["row"].to_numpy() - 1, description):
        # A region may be wholly urban, and is then named once.
        unsettled = where if selection is None else where[selection[where] == ""]
        part = women.take(unsettled[:: 1 + len(unsettled) // _ENOUGH_TO_JUDGE])
        if can_be_judged(part["born"].to_numpy()) and (
            word := _how(part, description, expects_single)
        ):
            selection = np.full(len(women), "", object) if selection is None else selection
            selection[unsettled] = word
            places[word].append(name)
    for word, names in places.items():
        description.selected_in_part |= dict.fromkeys(names, word)
        description.notes.append(
            f"In {listed(names)}, the file holds only women {SELECTIONS[word]}. Groups with any of "
            "them, such as the total, lose what that choice would bias, and the rest is flagged. "
            "Use the whole women's file, drop those areas, or set `sample: subset`."
        )
    return selection


def _how(part: pd.DataFrame, description: SurveyDescription, expects_single: bool) -> str | None:
    age, married = part["age"].to_numpy(), part["ever_married"].to_numpy()
    found = set(by_births(part, description)) - set(description.selections)
    if "recent_mothers" in found or ("mothers" in found and not (part["ever_born"] == 1).any()):
        return "by_births"
    lacks_single = (
        expects_single
        and np.isfinite(married).mean() > NEARLY_ALL
        and is_absent((married == 0).sum(), expected(SINGLE, age))
    )
    has_teenagers = expects_single and not lacks_single and not found
    youngest, oldest = age_range(age, all_women=has_teenagers)
    # Old surveys took girls of 13 in some states alone.
    if youngest > max(description.youngest_age, USUAL_AGES[0]) + 2:
        return "some_ages"
    if oldest < min(description.oldest_age, USUAL_AGES[1]) - 2:
        return "some_ages"
    if "mothers" in found:
        return "with_children"
    return "wives" if lacks_single else None
