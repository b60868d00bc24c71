"""Women aged 45 or more, who give P0 and the share who ever marry."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from parityflow.methods.base.audit_reader import AuditReader, TotalsSlice, equals, first, number
from parityflow.setting_types import SettingsGroup
from parityflow.survey.groups.select import Selection
from parityflow.survey.records.filters import Filter
from parityflow.survey.records.respondents import Respondents
from parityflow.totals.spec import Contributions, TotalsSpec, TotalsTable, Weighting

COMPLETED_AGE = 45


def _tabulate(people: Respondents, _: Selection, __: SettingsGroup) -> Iterator[TotalsTable]:
    women = people.women
    old_enough = women["age"].to_numpy() >= COMPLETED_AGE
    woman = np.flatnonzero(old_enough)

    def column(weighting: Weighting, amount: ArrayLike) -> Contributions:
        return Contributions(woman, np.zeros(len(woman), int), weighting, amount)

    columns = {
        "mothers": column("respondents", women["parity"].to_numpy()[woman] > 0),
        "ever_married": column("respondents", women["ever_married"].to_numpy()[woman]),
        "all_women": column("all_women", 1),
    }
    filters = {"completed": [Filter(f"age ≥ {COMPLETED_AGE}", old_enough)]}
    yield TotalsTable({"ages": [f"{COMPLETED_AGE}+"]}, columns, filters=filters)


COMPLETED = TotalsSpec(
    name="completed",
    holds="Women aged 45 or more, for P0 and the share ever married.",
    columns={
        "ages": "The ages counted.",
        "mothers": "Women with a birth.",
        "ever_married": "Women ever in a union.",
        "all_women": "Women, with the never married added by the all-women factor.",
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
    part, whole = first(totals[column]), first(totals["all_women"])
    share = part / whole if whole else np.nan
    return equals(f"{setting} = {column} / all_women", "{} / {}", [part, whole], share), share
