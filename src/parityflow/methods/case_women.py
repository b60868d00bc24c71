"""The women of each case, from whom the birth-order methods take P0.

A case that only mothers can meet, such as one of long open birth intervals, says nothing about
first births. It has no table here, and borrows the P0 of the group's women aged 45 or more.
"""

from collections.abc import Iterator

import numpy as np

from parityflow.methods.completed import NEARLY_COMPLETED_AGE
from parityflow.survey.conditions import BIRTH_VARIABLE, Case
from parityflow.survey.description import USUAL_AGES
from parityflow.survey.groups.select import Selection
from parityflow.survey.groups.selected import AGE_VARIABLES
from parityflow.survey.records.respondents import Respondents
from parityflow.survey.settings import SurveySettings
from parityflow.totals.spec import Contributions, Scope, TotalsSpec, TotalsTable, Weighting

_ONLY_OF_WIVES = {"v501", "v502", "v503", "v509", "v511"}


def youngest_age(case: Case) -> float:
    """The youngest age at interview that a case allows."""
    return max([USUAL_AGES[0], *(case[name].min or 0 for name in ("age", "v012") if name in case)])


def case_scope(
    people: Respondents, selection: Selection, settings: SurveySettings, name: str
) -> Scope:
    """The ages and the period that a case covers, and whether the all-women factors suit it."""
    case = settings.cases[name] or {}
    variables = _variables(settings, case)
    uses_factors = bool(people.description.factors) and name not in selection.cases_of_mothers
    # A factor is made for each age, but not for the women who meet some other condition.
    is_exact = variables <= AGE_VARIABLES or _excludes_never_married(people, variables)
    return Scope(
        youngest_age(case),
        one_period=BIRTH_VARIABLE in case,
        approximate_factor=uses_factors and not is_exact,
    )


def _variables(settings: SurveySettings, case: Case) -> set[str]:
    # A job of the workflow is given the settings' values alone, without their methods.
    return set(SurveySettings.source_variables(settings, list(case)))


def _excludes_never_married(people: Respondents, variables: set[str]) -> bool:
    """Whether a case leaves out the never-married women whom an all-women factor would add."""
    has_all_wives = people.description.ever_married and not people.description.lacks_childless_share
    return has_all_wives and not _ONLY_OF_WIVES.isdisjoint(variables)


def _tabulate(
    people: Respondents, selection: Selection, settings: SurveySettings
) -> Iterator[TotalsTable]:
    parity, age = (people.women[name].to_numpy() for name in ("parity", "age"))
    for name, in_case in selection.case_women.items():
        if name in selection.cases_of_mothers:
            continue
        case, woman = settings.cases[name] or {}, np.flatnonzero(in_case)
        if youngest_age(case) > people.description.oldest_age:
            # a few women who just passed the sample's oldest age are too few for a cohort
            woman = woman[:0]
        of_wives = _excludes_never_married(people, _variables(settings, case))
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
