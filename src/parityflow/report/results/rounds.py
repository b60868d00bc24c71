"""One group followed through the surveys of its country."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import isnan, nan
from typing import Any, NamedTuple

import pandas as pd

from parityflow.methods.base.estimates import VERY_SMALL_SAMPLE
from parityflow.report.results.cell import EMPTY, Cell, decimals
from parityflow.report.results.choices import COMPLETED, DIRECT, PAPERS_CHOICE, PERIOD, Series
from parityflow.report.results.contrasts import Split
from parityflow.report.results.survey import NO_PARITY, Group, Results
from parityflow.variance.confidence_intervals import Z_95

FOLLOWED = (PERIOD, COMPLETED, DIRECT, PAPERS_CHOICE)


class GroupInRound(NamedTuple):
    results: Results
    year: float
    group: Group  # as this survey names it: a state that split later is a merged region


@dataclass
class Rounds:
    country: str
    simulated: bool
    group: Group
    rounds: list[GroupInRound]  # earliest first
    boundaries: str  # a sentence, if states were merged
    _rows: dict[tuple, Any]
    _parts: dict[tuple, list[Any]]
    exhibits: dict[tuple, Any] = field(default_factory=dict)  # each survey's view shows the same

    def level(
        self, at: GroupInRound, series: Series, measure: str, parity: int = NO_PARITY
    ) -> Cell:
        return self._level(at.results.name, series, measure, parity)

    def _level(self, survey: str, series: Series, measure: str, parity: int) -> Cell:
        row = self._rows.get((survey, *series, measure, parity))
        if row is None:
            return EMPTY
        at = next(each for each in self.rounds if each.results.name == survey)
        hidden = row.n < VERY_SMALL_SAMPLE or at.results.is_too_small(at.group)
        source = (*at.group, *series, measure, parity)
        values = row.estimate, row.se, row.lower, row.upper
        return Cell(*values, row.flag, decimals(measure), hidden, survey, source, measure=measure)

    def change(
        self, at: GroupInRound, series: Series, measure: str, parity: int = NO_PARITY
    ) -> Cell:
        """Since the survey before."""
        row = self._rows.get((at.results.name, *series, measure, parity))
        if row is None or not row.previous:
            return EMPTY
        sides = [self._level(name, series, measure, parity) for name in (row.survey, row.previous)]
        return _difference(row.change, row.change_se, sides, measure)

    def split(self, series: Series) -> Split:
        """The change from the first survey to the last, by birth. Each step's parts are summed."""
        first, *later = self.rounds
        ends = [self.level(at, series, "tfr") for at in (later[-1], first)]
        # A step with no change is one whose surveys cannot be compared.
        if any(isnan(self.change(at, series, "tfr").value) for at in later):
            return Split.of(EMPTY, [])
        se = (ends[0].se ** 2 + ends[1].se ** 2) ** 0.5
        total = _difference(ends[0].value - ends[1].value, se, ends, "tfr")
        steps = [self._parts.get((at.results.name, *series), []) for at in later]
        parts = []
        for parity, rows in enumerate(zip(*steps, strict=False)):
            sides = [self.level(at, series, "ppr", parity) for at in self.rounds]
            # A middle survey is in two steps, so the variances of the steps do not add.
            is_tested = len(rows) == 1 and not isnan(rows[0].lower)
            se = rows[0].se if is_tested else nan
            parts.append(_difference(sum(row.difference for row in rows), se, sides, "tfr"))
        if len({len(step) for step in steps}) > 1 and parts:
            parts[-1] = EMPTY  # the steps' tails start at different births
        return Split.of(total, parts)


def _difference(value: float, se: float, sides: list[Cell], measure: str) -> Cell:
    return Cell(
        value,
        se,
        value - Z_95 * se,
        value + Z_95 * se,
        flags=";".join(side.flags for side in sides),
        digits=decimals(measure),
        hidden=any(side.hidden for side in sides),
        signed=True,
        measure=measure,
    )


class Trends:
    """The rows of trends.csv and trend_parts.csv, looked up from any survey's group."""

    def __init__(
        self, levels: pd.DataFrame, parts: pd.DataFrame, notes: list[str], run: Sequence[Results]
    ) -> None:
        self.levels, self.parts = levels, parts
        self.notes = notes  # why some surveys of a country are not compared
        surveys = {results.name: results for results in run}
        rows, split = (_by_group(table, surveys) for table in (levels, parts))
        self._all = {
            key: _rounds(key, found, split.get(key, []), surveys)
            for key, found in rows.items()
            if len({row.survey for row in found}) > 1
        }

    def all(self) -> list[Rounds]:
        return list(self._all.values())

    def of(self, results: Results, group: Group) -> Rounds | None:
        country = (
            "IA"
            if results.description.get("india")
            else (results.description.get("code") or "")[:2]
        )
        found = self._all.get((country, results.simulated, group))
        return found if found and any(at.results is results for at in found.rounds) else None


def followed(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[pd.MultiIndex.from_frame(rows[["method", "case"]]).isin(FOLLOWED)]


def _by_group(table: pd.DataFrame, surveys: dict[str, Results]) -> dict[tuple, list[Any]]:
    found: dict[tuple, list[Any]] = {}
    if table.empty:
        return found
    table = followed(table)
    table = table.assign(parity=table["parity"].fillna(NO_PARITY).astype(int))
    for row in table.itertuples():
        key = row.country, surveys[row.survey].simulated, Group(row.by, row.group)
        found.setdefault(key, []).append(row)
    return found


def _rounds(
    key: tuple,
    rows: list[Any],
    parts: list[Any],
    surveys: dict[str, Results],
) -> Rounds:
    country, simulated, group = key
    rounds = {
        row.survey: GroupInRound(
            surveys[row.survey], row.year, Group(row.source_by, row.source_group)
        )
        for row in rows
    }
    boundaries = dict.fromkeys(f"States are {row.boundary}." for row in rows if row.boundary)
    steps: dict[tuple, list[Any]] = {}
    for row in parts:
        steps.setdefault((row.survey, row.method, row.case), []).append(row)
    return Rounds(
        country,
        simulated,
        group,
        sorted(rounds.values(), key=lambda each: each.year),
        " ".join(boundaries),
        {(row.survey, row.method, row.case, row.measure, row.parity): row for row in rows},
        steps,
    )
