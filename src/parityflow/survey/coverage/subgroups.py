"""Selections that show in some of a file's women alone: in one area, or in one group."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.survey.chance import can_be_judged
from parityflow.survey.coverage.ages import age_range
from parityflow.survey.coverage.selections import (
    by_births,
    find_selections,
    lacks_single_women,
    lowest_number_of_children,
)
from parityflow.survey.description import USUAL_AGES, SurveyDescription

_ENOUGH_TO_JUDGE = 5000  # of a large subgroup's women; more would only take longer
# If selected groups hold this share of the women, then what is left over is a selection too.
_LARGE_SHARE = 0.25


def _sample_of(women: pd.DataFrame, positions: Array) -> pd.DataFrame | None:
    """Enough of these women to judge them, or None if they are too few."""
    chosen = positions[:: 1 + len(positions) // _ENOUGH_TO_JUDGE]
    return women.take(chosen) if can_be_judged(women["born"].to_numpy()[chosen]) else None


def selections_by_area(
    women: pd.DataFrame,
    areas: Iterable[tuple[str, Array]],
    whole: SurveyDescription,
) -> tuple[dict[str, str], Array]:
    """Selections made in one area alone, as by `drop if v502 == 0 & v024 == 2`.

    `whole` holds what was found of the file as a whole. The results are the selection in each
    such area by its name, and in each woman's area ("" for none).
    """
    by_name: dict[str, str] = {}
    by_woman = np.full(len(women), "", object)
    for name, positions in areas:
        # A region may be wholly urban, and its women are then judged only once.
        positions = positions[by_woman[positions] == ""] if by_name else positions
        sample = _sample_of(women, positions)
        if sample is not None and (selection := _selection_in_area(sample, whole)):
            by_name[name] = by_woman[positions] = selection
    return by_name, by_woman


def _selection_in_area(women: pd.DataFrame, whole: SurveyDescription) -> str | None:
    found = set(
        by_births(
            women, ever_married=whole.ever_married, has_whole_histories=whole.history_months is None
        )
    )
    found -= set(whole.selections)
    lacks_first_parity = (
        "mothers" in found and lowest_number_of_children(women["ever_born"].to_numpy()) > 1
    )
    if "recent_mothers" in found or lacks_first_parity:
        return "by_births"
    expects_single = not whole.ever_married and not whole.selections
    lacks_single = expects_single and lacks_single_women(women)
    youngest, oldest = age_range(
        women, has_single_women=expects_single and not lacks_single and not found
    )
    # The margin of two years allows for old surveys, which took girls of 13 in some states alone.
    if youngest > max(whole.youngest_age, USUAL_AGES[0]) + 2:
        return "some_ages"
    if oldest < min(whole.oldest_age, USUAL_AGES[1]) - 2:
        return "some_ages"
    if "mothers" in found:
        return "with_children"
    return "wives" if lacks_single else None


def selected_categories(
    women: pd.DataFrame, labels: pd.Categorical, whole: SurveyDescription
) -> list[str]:
    """The categories of a variable whose women would be found to be a selection as a file.

    `women` is a table from `selections.evidence`, and `labels` has a value for each of its rows.
    """

    def is_selected(positions: Array) -> bool:
        sample = _sample_of(women, positions)
        if sample is None:
            return False
        found = find_selections(
            sample,
            ever_married=whole.ever_married,
            has_whole_histories=whole.history_months is None,
        )
        lacks_single = not whole.ever_married and lacks_single_women(sample)
        return lacks_single or not set(found) <= set(whole.selections)

    members = pd.Series(labels).groupby(labels, observed=True).indices
    if not members:
        return []
    with_value = np.flatnonzero(labels.codes >= 0)
    selected = [label for label, positions in members.items() if is_selected(positions)]
    is_large = sum(len(members[label]) for label in selected) >= _LARGE_SHARE * len(with_value)
    if is_large:
        return list(labels.categories)
    # Groups that are too small to judge singly may show a selection when they are pooled. By age
    # at first birth, all the groups together hold only mothers. By the number of dead children,
    # all but the largest group do.
    outside_largest = np.setdiff1d(with_value, max(members.values(), key=len), assume_unique=True)
    pooled = [each for each in (with_value, outside_largest) if len(each) < len(women)]
    return list(labels.categories) if any(map(is_selected, pooled)) else selected
