"""`period`'s births and woman-months, split by every combination of the covariates' levels."""

from collections.abc import Iterator
from math import prod

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.errors import ParityflowError
from parityflow.methods import windows
from parityflow.methods.cox.models import CoxSettings
from parityflow.methods.period import PeriodSettings
from parityflow.survey.groups.covariates import COLUMN_PREFIX
from parityflow.survey.groups.select import Selection
from parityflow.survey.records.filters import Filter
from parityflow.survey.records.respondents import Respondents
from parityflow.totals.spec import REPORTED_PARITIES, Contributions, TotalsSpec, TotalsTable, spells

PARITIES = range(1, REPORTED_PARITIES)
SELECTION = "adjusted"  # its name in selection.csv
# The table of totals has about a thousand cells for each combination and group. These limits keep
# the job within 2 GiB.
MOST_COMBINATIONS, MOST_COMBINATIONS_IN_ALL_GROUPS = 2000, 20_000


class AdjustedSettings(PeriodSettings, CoxSettings):
    """`period`'s window and horizon, with the Cox models' covariates and groupings."""


def _combinations(selection: Selection) -> tuple[dict[str, list], Array]:
    """Each covariate's levels, and each woman's combination of them; -1 if she lacks a value.

    A linear covariate's levels are its distinct numbers, and any other's are text.
    """
    levels, combination = {}, np.zeros(len(selection.women), np.int64)
    covariates = selection.women.filter(regex=f"^{COLUMN_PREFIX}")
    for name, column in covariates.items():
        labels = pd.Categorical(column)
        levels[name] = labels.categories.tolist()
        combination = combination * len(levels[name]) + labels.codes
    return levels, np.where(covariates.notna().all(axis=1), combination, -1)


def _check_size(levels: dict[str, list], groups: int) -> None:
    combinations = prod(map(len, levels.values()))
    limit = min(MOST_COMBINATIONS, MOST_COMBINATIONS_IN_ALL_GROUPS // max(groups, 1))
    if combinations > limit:
        sizes = ", ".join(f"{n.removeprefix(COLUMN_PREFIX)} {len(v):,}" for n, v in levels.items())
        raise ParityflowError(
            f"`adjusted` can take {limit:,} combinations of the covariates' values for the "
            f"{groups:,} group(s) of `cox_by`, and these make {combinations:,} ({sizes}). Drop a "
            "covariate, join its values with `categories`, or put fewer groups in `cox_by`."
        )


def _tables(
    people: Respondents, selection: Selection, settings: AdjustedSettings
) -> tuple[TotalsTable, TotalsTable]:
    """The table by month, and the table of women."""
    levels, combination = _combinations(selection)
    _check_size(levels, int(selection.groups.table["by"].isin(settings.cox_by).sum()))
    months, intervals = settings.horizon + 1, people.intervals
    intervals = intervals[intervals["parity"].between(PARITIES[0], PARITIES[-1])]
    woman, start, end = (intervals[name].to_numpy() for name in ("woman", "start", "end"))
    seen, entry, leave = windows.latest(people, settings).cut(
        woman, start, np.minimum(end, start + settings.horizon)
    )
    in_window = np.bincount(woman[seen], minlength=len(combination)) > 0
    filters = [Filter("a month at risk of a second or later birth", in_window)]
    for name in levels:
        has_value = selection.women[name].notna().to_numpy()
        filters.append(Filter(f"a value of {name.removeprefix(COLUMN_PREFIX)}", has_value))

    complete = combination[woman[seen]] >= 0
    seen, entry, leave = seen[complete], entry[complete], leave[complete]
    birth = intervals["closed"].to_numpy()[seen] & (end[seen] == leave)
    woman, entry, leave = woman[seen], entry - start[seen], leave - start[seen]
    parity = intervals["parity"].to_numpy(np.int64)[seen]
    row = ((parity - 1) * prod(map(len, levels.values())) + combination[woman]).astype(np.int32)

    axes = {"parity": PARITIES, **levels}
    by_month = {
        "next_births": Contributions(woman[birth], (row * months + leave)[birth], "respondents"),
        "at_risk": spells(woman, row, entry, leave, months, "respondents"),
    }
    women = {"women": Contributions(woman, row, "respondents")}
    return (
        TotalsTable(axes | {"month": range(months)}, by_month, only_by=settings.cox_by),
        TotalsTable(axes, women, filters={SELECTION: filters}, only_by=settings.cox_by),
    )


def _by_month(
    people: Respondents, selection: Selection, settings: AdjustedSettings
) -> Iterator[TotalsTable]:
    yield _tables(people, selection, settings)[0]


def _women(
    people: Respondents, selection: Selection, settings: AdjustedSettings
) -> Iterator[TotalsTable]:
    yield _tables(people, selection, settings)[1]


_SETTINGS = ("horizon", "period_months", "cox_by")
BY_MONTH = TotalsSpec(
    name="adjusted_intervals",
    holds="Births and women at risk in `period`'s window, by parity, covariates and month.",
    columns={
        "next_births": "Births that close an interval in this month.",
        "at_risk": "Women at risk of them.",
    },
    settings=_SETTINGS,
    make=_by_month,
)
WOMEN = TotalsSpec(
    name="adjusted_women",
    holds="The women over whom the adjusted ratios are averaged, by parity and covariates.",
    columns={"women": "Women with a month at risk at this parity in `period`'s window."},
    settings=_SETTINGS,
    make=_women,
)
