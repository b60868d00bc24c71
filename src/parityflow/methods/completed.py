"""Women aged 45 or more, who give P0 and the share who ever marry."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from parityflow.methods.base.audit_reader import AuditReader, TotalsSlice, equals, first, number
from parityflow.methods.base.estimates import Flag
from parityflow.setting_types import SettingsGroup
from parityflow.survey.groups.select import Selection
from parityflow.survey.records.filters import Filter
from parityflow.survey.records.respondents import Respondents
from parityflow.totals.spec import Contributions, TotalsSpec, TotalsTable, Weighting

COMPLETED_AGE = 45
KNOWN_STATUS = "known_marital_status"
NEARLY_COMPLETED_AGE = 40  # younger women have a substantial part of their births still to come
INCOMPLETE_FLAG = {
    "incomplete_fertility": Flag(
        "These women include some under 40, so this describes their births so far, and not their "
        "completed families."
    )
}


def _tabulate(people: Respondents, _: Selection, __: SettingsGroup) -> Iterator[TotalsTable]:
    women, age = people.women, people.women["age"].to_numpy()
    # A sample that stops at age 44 may hold a few women who had just turned 45. They do not
    # represent women aged 45 or more, so they are not counted.
    is_counted = (age >= COMPLETED_AGE) & (people.description.oldest_age >= COMPLETED_AGE)
    filters, ages = [Filter(f"age ≥ {COMPLETED_AGE}", is_counted)], f"{COMPLETED_AGE}+"
    woman = np.flatnonzero(is_counted)

    def column(weighting: Weighting, amount: ArrayLike) -> Contributions:
        return Contributions(woman, np.zeros(len(woman), int), weighting, amount)

    married = women["ever_married"].to_numpy()[woman]
    known = np.isfinite(married)
    columns = {
        "mothers": column("respondents", women["parity"].to_numpy()[woman] > 0),
        "ever_married": column("respondents", married),
        "all_women": column("all_women", 1),
    }
    if known.any() and not known.all():  # the share ever married is taken among the others
        columns["ever_married"] = column("respondents", married == 1)
        columns[KNOWN_STATUS] = column("all_women", known)
    yield TotalsTable({"ages": [ages]}, columns, filters={"completed": filters})


COMPLETED = TotalsSpec(
    name="completed",
    holds="Women aged 45 or more, for P0 and the share ever married.",
    columns={
        "ages": "The ages counted.",
        "mothers": "Women with a birth.",
        "ever_married": "Women ever in a union.",
        "all_women": "Women, with the never married added by the all-women factor.",
        KNOWN_STATUS: "Those whose marital status is known. It is absent if everyone's is.",
    },
    settings=(),
    make=_tabulate,
)
OLDER_WOMEN = TotalsSlice(COMPLETED, selection="completed")


def explain_share(audit: AuditReader, setting: str, column: str) -> tuple[str, float]:
    """A share of these women, in words and as a number, unless the config gives it."""
    constants = audit.constants()["value"]
    if setting in constants:
        return f"{setting} = {number(constants[setting])}, from the config", constants[setting]
    if audit.is_table:
        share = first(audit.workings("chain")["ppr"]) if column == "mothers" else np.nan
        return f"{setting} = {column} / all women of known parity = {number(share)}", share
    totals = audit.totals(COMPLETED)
    among_known = column == "ever_married" and KNOWN_STATUS in totals
    return explain_ratio(setting, totals, column, KNOWN_STATUS if among_known else "all_women")


def explain_ratio(name: str, totals: pd.DataFrame, top: str, bottom: str) -> tuple[str, float]:
    """One column over another in a table with one row, in words and as a number."""
    numerator, denominator = first(totals[top]), first(totals[bottom])
    share = numerator / denominator if denominator else np.nan
    return equals(f"{name} = {top} / {bottom}", "{} / {}", [numerator, denominator], share), share
