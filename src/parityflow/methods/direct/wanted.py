"""The wanted TFR: the TFR without the births that exceeded the mother's ideal number of children.

A birth is wanted if fewer of her children than that number (v613) were alive at its conception.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.methods.base.audit_reader import AuditReader, Lines
from parityflow.methods.base.estimates import EstimatorResults, Flag
from parityflow.methods.base.method import Context
from parityflow.methods.direct.recent import (
    AGE_GROUPS,
    AGES,
    RATES,
    DirectSettings,
    age_specific_rates,
    explain_rates,
    total_rate,
)
from parityflow.survey.description import SurveyDescription
from parityflow.survey.groups.select import Selection
from parityflow.survey.records.respondents import Respondents
from parityflow.totals.group_totals import Totals
from parityflow.totals.spec import Contributions, TotalsSpec, TotalsTable, births_and_exposure

_GESTATION_MONTHS = 9
_MANY_MISSING = 0.05
FLAGS = {
    "ideal_number_missing": Flag(
        "For over 5% of births the mother's ideal number of children is missing. Those count as "
        "unwanted, so this is too low."
    ),
    "child_deaths_undated": Flag(
        "The file does not say whether or when children died, so the number alive at each "
        "conception is approximate."
    ),
}


def wanted_tfr(totals: Totals, context: Context) -> EstimatorResults:
    description = context.description or SurveyDescription()
    rates = age_specific_rates(totals, description, "wanted_births")
    estimate = total_rate("wanted_tfr", rates, totals, description)
    missing, births = totals.count("births_without_ideal").sum(), totals.count("births").sum()
    flags = {
        "ideal_number_missing": missing > _MANY_MISSING * births,
        "child_deaths_undated": not {"b5", "b7"} <= set(description.variables),
    }
    return [replace(estimate, flags={**estimate.flags, **flags})]


def _month_of_death(births: pd.DataFrame) -> Array:
    """The month in which each child died, which is infinite for a living child.

    A death at an unknown age is dated at the birth.
    """
    age = np.nan_to_num(births["age_at_death"].to_numpy())
    if "age_at_death_in_years" in births:
        in_years = births["age_at_death_in_years"].to_numpy() == 1
    else:  # from the second birthday on, questionnaires ask for the age at death in years
        in_years = (age >= 24) & (age % 12 == 0)
    # An age in completed years stands for the middle of that year.
    died = births["date"].to_numpy() + age + 6 * in_years
    return np.where(births["alive"].to_numpy() == 0, died, np.inf)


def _alive_at_conception(births: pd.DataFrame, chosen: Array) -> Array:
    """For the births at these positions, how many earlier children were alive at conception."""
    mother, died = births["woman"].to_numpy(), _month_of_death(births)
    conceived = births["date"].to_numpy()[chosen] - _GESTATION_MONTHS
    alive = np.zeros(len(chosen), int)
    # Births are sorted by mother and date, so each pass looks one child further back.
    for steps_back in range(1, np.bincount(mother).max(initial=0)):
        earlier = np.maximum(chosen - steps_back, 0)
        is_sibling = (chosen >= steps_back) & (mother[earlier] == mother[chosen])
        alive += is_sibling & (died[earlier] >= conceived)
    return alive


def _tabulate(people: Respondents, _: Selection, settings: DirectSettings) -> Iterator[TotalsTable]:
    women, births = people.women, people.births
    if people.description.history_months is not None or "ideal_children" not in women:
        return
    since = women["interview"].to_numpy() - settings.direct_months
    within, age_group, _exposure = births_and_exposure(women, births, since, AGES)
    mother = births["woman"].to_numpy()[within]
    # Answers such as "up to God" are coded in the 90s, and so make every birth wanted.
    ideal = women["ideal_children"].to_numpy()[mother]
    is_wanted = _alive_at_conception(births, np.flatnonzero(within)) < ideal
    columns = {
        "wanted_births": Contributions(mother, age_group, "respondents", is_wanted),
        "births_without_ideal": Contributions(mother, age_group, "none", np.isnan(ideal)),
    }
    yield TotalsTable({"age_group": AGE_GROUPS}, columns, for_districts=False)


WANTED_BIRTHS = TotalsSpec(
    name="direct_wanted",
    holds="Recent wanted births by age group, for the wanted TFR.",
    columns={
        "wanted_births": "Births conceived with fewer living children than the mother's ideal.",
        "births_without_ideal": "Births to women with no ideal number, which count as unwanted.",
    },
    settings=("direct_months",),
    make=_tabulate,
)


def notes(description: SurveyDescription) -> list[str]:
    if description.history_months is None or "v613" not in description.variables:
        return []
    return ["The wanted TFR is left out: it needs whole birth histories."]


def explain(audit: AuditReader) -> Lines:
    wanted = audit.totals(WANTED_BIRTHS)[["age_group", "wanted_births"]]
    totals = audit.totals(RATES).merge(wanted, "left", "age_group").fillna({"wanted_births": 0})
    yield "A birth is wanted if fewer children than the mother's ideal were alive at conception."
    yield from explain_rates(audit, totals, "wanted_births")
