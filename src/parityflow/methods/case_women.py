"""The women of each case, from whom the birth-order methods take P0.

A case that only mothers can meet, such as one of long open birth intervals, says nothing about
first births. It has no table here, and borrows the P0 of the group's women aged 45 or more.
"""

from collections.abc import Iterator

import numpy as np

from parityflow.arrays import Array
from parityflow.methods.completed import NEARLY_COMPLETED_AGE
from parityflow.survey.conditions import BIRTH_VARIABLE, Case
from parityflow.survey.description import USUAL_AGES
from parityflow.survey.groups.select import Selection
from parityflow.survey.layouts.variables import NAMED_VARIABLES, PER_WOMAN
from parityflow.survey.records.respondents import Respondents
from parityflow.survey.settings import SurveySettings
from parityflow.totals.spec import Contributions, TotalsSpec, TotalsTable, Weighting

_ONLY_OF_MOTHERS = {"open_interval", BIRTH_VARIABLE}
_NOT_ABOUT_BIRTHS = {*NAMED_VARIABLES, *PER_WOMAN} - {"parity", "v201", *_ONLY_OF_MOTHERS}
_ONLY_OF_WIVES = {"v501", "v502", "v503", "v509", "v511"}
_STRAY_SHARE = 0.002  # of a case's women; so few childless ones are errors in the records


def youngest_age(case: Case) -> float:
    """The youngest age at interview that a case allows."""
    return max([USUAL_AGES[0], *(case[name].min or 0 for name in ("age", "v012") if name in case)])


def _is_only_for_mothers(variables: set[str], parity: Array) -> bool:
    """`parity` is that of the case's women. It decides where the variables' meanings do not."""
    if _ONLY_OF_MOTHERS & variables:
        return True
    if variables <= _NOT_ABOUT_BIRTHS:
        return False
    return bool(np.count_nonzero(parity == 0) <= _STRAY_SHARE * len(parity))


def _tabulate(
    people: Respondents, selection: Selection, settings: SurveySettings
) -> Iterator[TotalsTable]:
    parity, age = (people.women[name].to_numpy() for name in ("parity", "age"))
    has_all_wives = people.description.ever_married and not people.description.lacks_childless_share
    for name, in_case in selection.case_women.items():
        case, woman = settings.cases[name] or {}, np.flatnonzero(in_case)
        # A job of the workflow is given the settings' values alone, without their methods.
        variables = set(SurveySettings.source_variables(settings, list(case)))
        if _is_only_for_mothers(variables, parity[woman]):
            continue
        if youngest_age(case) > people.description.oldest_age:
            woman = woman[:0]  # a few who passed the sample's oldest age do not make a cohort
        # The never-married women whom an all-women factor adds cannot meet a case of wives.
        of_wives = bool(_ONLY_OF_WIVES & variables) and has_all_wives
        weighting: Weighting = "respondents" if of_wives else "all_women"
        cell = np.zeros_like(woman)
        columns = {
            "case_mothers": Contributions(woman, cell, "respondents", parity[woman] > 0),
            "case_women": Contributions(woman, cell, weighting),
            "under_40": Contributions(woman, cell, "none", age[woman] < NEARLY_COMPLETED_AGE),
        }
        yield TotalsTable({"parities": ["all"]}, columns, str(name))


CASE_WOMEN = TotalsSpec(
    name="case_women",
    holds="The women of each case that childless women can meet, for its P0.",
    columns={
        "parities": "The parities counted.",
        "case_mothers": "The case's women who have had a birth.",
        "case_women": "The case's women, with the never married added by the all-women factor.",
        "under_40": "The case's women aged under 40.",
    },
    settings=("cases", "categories"),
    make=_tabulate,
    optional=True,
)
