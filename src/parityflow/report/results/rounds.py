"""One group followed through the surveys of its country."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import hypot, isnan, nan
from typing import NamedTuple, TypeVar

import pandas as pd

from parityflow.analysis.trends.changes import FLAGS_OF_CHANGE
from parityflow.report.results.cell import EMPTY, Cell, decimals
from parityflow.report.results.choices import COMPLETED, DIRECT, PAPERS_CHOICE, PERIOD, Series
from parityflow.report.results.contrasts import Split
from parityflow.report.results.survey import NO_PARITY, Group, Results
from parityflow.variance.confidence_intervals import Z_95

FOLLOWED = (PERIOD, COMPLETED, DIRECT, PAPERS_CHOICE)
# With these flags a change is computed, but may not be real.
GROUPS_CHANGED, DEFINITION_CHANGED = "groups_changed", "definition_changed"


class TrendRow(NamedTuple):
    """A row of trends.csv."""

    survey: str
    method: str
    case: str
    measure: str
    parity: int
    year: float
    estimate: float
    se: float
    lower: float
    upper: float
    n: float
    flag: str
    previous: str
    change: float
    change_se: float
    boundary: str
    source_by: str
    source_group: str


class PartRow(NamedTuple):
    """A row of trend_parts.csv."""

    survey: str
    method: str
    case: str
    difference: float
    se: float
    lower: float


class TrendKey(NamedTuple):
    country: str
    simulated: bool
    group: Group


class GroupInRound(NamedTuple):
    results: Results
    year: float
    group: Group  # as this survey names it: a state that split later is a merged region


class Rounds:
    """One group's estimates in each survey, and the changes between them."""

    def __init__(
        self,
        key: TrendKey,
        rows: list[TrendRow],
        parts: list[PartRow],
        surveys: Mapping[str, Results],
    ) -> None:
        self.country, self.simulated, self.group = key
        self._by_survey = {
            row.survey: GroupInRound(
                surveys[row.survey], row.year, Group(row.source_by, row.source_group)
            )
            for row in rows
        }
        self.rounds = sorted(self._by_survey.values(), key=lambda each: each.year)
        merged = dict.fromkeys(f"States are {row.boundary}." for row in rows if row.boundary)
        self.boundaries = " ".join(merged)
        self._rows = {row[:5]: row for row in rows}
        self._parts: dict[tuple[str, str, str], list[PartRow]] = defaultdict(list)
        for part in parts:
            self._parts[part[:3]].append(part)

    @property
    def surveys(self) -> list[Results]:
        return [at.results for at in self.rounds]

    def level(
        self, at: GroupInRound, series: Series, measure: str, parity: int = NO_PARITY
    ) -> Cell:
        """The survey's own estimate, with the flags that the trend adds to it."""
        cell = at.results.cell(at.group, series, measure, parity)
        row = self._rows.get((at.results.name, *series, measure, parity))
        if row is None:
            return Cell(hidden=True, basis=cell.basis) if cell.hidden else EMPTY
        return replace(cell, flags=row.flag)

    def change(
        self, at: GroupInRound, series: Series, measure: str, parity: int = NO_PARITY
    ) -> Cell:
        """Since the survey before."""
        row = self._rows.get((at.results.name, *series, measure, parity))
        if row is None or not row.previous:
            return EMPTY
        later, earlier = (
            self.level(each, series, measure, parity)
            for each in (at, self._by_survey[row.previous])
        )
        # The earlier level's flags of change describe the step before this one.
        earlier = earlier.without_flags(*FLAGS_OF_CHANGE)
        return _difference(row.change, row.change_se, [later, earlier], measure)

    def overall_change(self, series: Series, rounds: Sequence[GroupInRound] = ()) -> Cell:
        """The change in a series' total from the first of these rounds, or of all, to the last."""
        levels = [self.level(at, series, "tfr") for at in rounds or self.rounds]
        # The first level's flags of change describe a step from an earlier survey.
        levels[0] = levels[0].without_flags(*FLAGS_OF_CHANGE)
        first, last = levels[0], levels[-1]
        if first.hidden or last.hidden:
            return Cell(hidden=True)
        if first.is_blank or last.is_blank:
            return EMPTY
        # Whatever makes one step incomparable does the same to the whole change.
        of_steps = [
            word for word in FLAGS_OF_CHANGE if any(level.has_flag(word) for level in levels)
        ]
        is_withheld = {*of_steps} - {GROUPS_CHANGED, DEFINITION_CHANGED}
        value = nan if is_withheld else last.value - first.value
        sides = [last, first, Cell(flags=";".join(of_steps))]
        return _difference(value, hypot(first.se, last.se), sides, "tfr")

    def split(self, series: Series) -> Split:
        """The change from the first survey to the last, by birth. Each step's parts are summed."""
        total = self.overall_change(series)
        steps = [self._parts[at.results.name, *series] for at in self.rounds[1:]]
        parts = []
        for parity, rows in enumerate(zip(*steps, strict=False)):
            sides = [self.level(at, series, "ppr", parity) for at in self.rounds]
            # A middle survey is in two steps, so the variances of the steps do not add.
            is_tested = len(rows) == 1 and not isnan(rows[0].lower)
            se = rows[0].se if is_tested else nan
            parts.append(_difference(sum(row.difference for row in rows), se, sides, "tfr"))
        if len({len(step) for step in steps}) > 1 and parts:
            parts[-1] = EMPTY  # the steps' last parts start at different births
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
        self.notes = notes  # why some surveys or groups of a country are not compared
        surveys = {results.name: results for results in run}
        parts_of = _by_group(parts, PartRow, surveys)
        self._all = {
            key: Rounds(key, rows, parts_of[key], surveys)
            for key, rows in _by_group(levels, TrendRow, surveys).items()
            if len({row.survey for row in rows}) > 1
        }
        # A survey may spell a group's label otherwise than the trend does.
        self._by_own_label = {
            (at.results.name, at.group): rounds
            for rounds in self._all.values()
            for at in rounds.rounds
        }

    def all(self) -> list[Rounds]:
        return list(self._all.values())

    def of(self, results: Results, group: Group) -> Rounds | None:
        found = self._all.get(TrendKey(results.survey.country, results.simulated, group))
        if found and any(at.results is results for at in found.rounds):
            return found
        return self._by_own_label.get((results.name, group))

    def notes_on(self, results: Results) -> list[str]:
        its_name = re.compile(rf"(?<!\w){re.escape(results.name)}(?!\w)")
        return list(filter(its_name.search, self.notes))


def followed_series(rounds: Rounds) -> list[Series]:
    """The series whose total can be shown for two surveys or more, with the TFR first."""
    return [
        series
        for series in dict.fromkeys((DIRECT, *FOLLOWED))
        if sum(rounds.level(at, series, "tfr").shown for at in rounds.rounds) > 1
    ]


def followed(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[pd.MultiIndex.from_frame(rows[["method", "case"]]).isin(FOLLOWED)]


_Row = TypeVar("_Row", TrendRow, PartRow)


def _by_group(
    table: pd.DataFrame, row_type: type[_Row], surveys: Mapping[str, Results]
) -> dict[TrendKey, list[_Row]]:
    found: dict[TrendKey, list[_Row]] = defaultdict(list)
    if table.empty:
        return found
    table = followed(table)
    table = table.assign(parity=table["parity"].fillna(NO_PARITY).astype(int))
    columns = [
        table[name].tolist() for name in ("country", "by", "group", *row_type.__annotations__)
    ]
    for country, by, label, *values in zip(*columns, strict=True):
        row = row_type._make(values)
        found[TrendKey(country, surveys[row.survey].simulated, Group(by, label))].append(row)
    return found
