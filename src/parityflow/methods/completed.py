"""Women aged 45 or more, who give P0 and the share who ever marry."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from parityflow.core.sheets import Sheet, Tabulation, Tally, Weighting
from parityflow.core.trail import Extent, Trail, equals, first, number
from parityflow.survey.groups import Filter
from parityflow.survey.select import Selection
from parityflow.survey.tidy import Respondents

COMPLETED_AGE = 45


def _tabulate(people: Respondents, _: Selection, __: Any) -> Iterator[Sheet]:
    women = people.women
    old_enough = women["age"].to_numpy() >= COMPLETED_AGE
    woman = np.flatnonzero(old_enough)

    def tally(weighting: Weighting, amount: ArrayLike) -> Tally:
        return Tally(woman, np.zeros(len(woman), int), weighting, amount)

    columns = {
        "mothers": tally("respondents", women["parity"].to_numpy()[woman] > 0),
        "ever_married": tally("respondents", women["ever_married"].to_numpy()[woman]),
        "all_women": tally("all_women", 1),
    }
    filters = {"completed": [Filter(f"age ≥ {COMPLETED_AGE}", old_enough)]}
    yield Sheet({"ages": [f"{COMPLETED_AGE}+"]}, columns, filters=filters)


COMPLETED = Tabulation(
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
OLDER_WOMEN = Extent(COMPLETED, selection="completed")


def explain_share(trail: Trail, setting: str, column: str) -> tuple[str, float]:
    """A share of these women, in words and as a number, unless the config gives it."""
    constants = trail.constants()["value"]
    if setting in constants:
        return f"{setting} = {number(constants[setting])}, from the config", constants[setting]
    if trail.is_table:
        share = first(trail.workings("chain")["ppr"]) if column == "mothers" else np.nan
        return f"{setting} = {column} / all women of known parity = {number(share)}", share
    totals = trail.totals(COMPLETED)
    part, whole = first(totals[column]), first(totals["all_women"])
    share = part / whole if whole else np.nan
    return equals(f"{setting} = {column} / all_women", "{} / {}", [part, whole], share), share
