"""Whom each group's women stand for: their all-women factor, and any selection among them."""

from typing import NamedTuple

import numpy as np

from parityflow.survey.chance import is_absent
from parityflow.survey.design.factors import factor_for
from parityflow.survey.groups.select import Selection
from parityflow.survey.groups.selected import is_selected
from parityflow.survey.records.respondents import Respondents

_YOUNG_AGE, _OLDER_AGE = 25, 40
_LEAST_OF_USUAL_SHARE = 0.25  # graduates, for one, may be much younger than other women


class GroupCoverage(NamedTuple):
    factor: str  # the all-women factor to use, or "" if none is needed
    approximate: bool  # the factor was made for another grouping
    lacks_factors: bool  # the factor is blank for some of the group's women
    weightless: bool  # all its women have a weight of zero
    selections: list[str]  # those made in some of the file's areas alone, which it overlaps
    selected: bool  # the group itself is defined by marriage or childbearing
    limited_ages: bool  # it has no young women or no older ones, though the survey has


def group_coverage(people: Respondents, selection: Selection) -> list[GroupCoverage]:
    """The coverage of each group, in the order of `selection.groups.table`."""
    women, description, groups = people.women, people.description, selection.groups
    weighted = groups.count(np.flatnonzero(women["weight"] > 0))
    blanks = {
        name: groups.count(np.flatnonzero(women[name].isna())) for name in description.factors
    }
    in_selected_area = {
        each: groups.count(np.flatnonzero(women["chosen_as"] == each))
        for each in dict.fromkeys(description.selected_in_part.values())
    }
    age, limited_ages = women["age"].to_numpy(), np.zeros(len(groups.table), bool)
    sizes = groups.count(np.arange(len(women)))
    for at_one_end in (age < _YOUNG_AGE, age >= _OLDER_AGE):
        fewest = _LEAST_OF_USUAL_SHARE * at_one_end.mean() * sizes
        limited_ages |= is_absent(groups.count(np.flatnonzero(at_one_end)), fewest)
    found = []
    for index, row in enumerate(groups.table.to_dict("records")):
        by = row["by"]
        blank = [name for name in blanks if blanks[name][index]]
        factor, approximate = factor_for(by, description, blank, selection.derived_from)
        found.append(
            GroupCoverage(
                factor=factor,
                approximate=approximate,
                lacks_factors=factor in blank,
                weightless=not weighted[index],
                selections=[each for each, count in in_selected_area.items() if count[index]],
                selected=is_selected(by, row["group"], selection.selected_groups),
                limited_ages=bool(limited_ages[index]),
            )
        )
    return found
