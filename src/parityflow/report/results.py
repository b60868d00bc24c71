"""One survey's finished results, indexed for tables and figures."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from math import isnan, nan
from typing import Any, NamedTuple

import pandas as pd

from parityflow.methods import METHODS
from parityflow.report.choices import OBSERVED as OBSERVED
from parityflow.report.choices import Series


class Group(NamedTuple):
    by: str
    label: str


TOTAL = Group("total", "total")


@dataclass(slots=True)
class Cell:
    """A number to show. `source` finds it again: by, group, method, case, measure and parity."""

    value: float = nan
    se: float = nan
    lower: float = nan
    upper: float = nan
    flags: str = ""
    digits: int = 3
    signed: bool = False
    survey: str = ""
    source: tuple[Any, ...] = ()
    hidden: bool = field(init=False)
    shown: bool = field(init=False)

    def __post_init__(self) -> None:
        self.hidden = "very_small_sample" in self.flags
        self.shown = not (isnan(self.value) or self.hidden)

    def against(self, observed: "Cell") -> "Cell":
        """The signed % difference from the observed TFR."""
        if not (self.shown and observed.shown and observed.value):
            return Cell()
        small = "small_sample" if "small_sample" in self.flags + observed.flags else ""
        return Cell(100 * (self.value / observed.value - 1), flags=small, digits=1, signed=True)


EMPTY = Cell()


_DIGITS = {"median": 1, "trimean": 1, "igf": 1, "wald_lambda": 1, "degrees_of_freedom": 0}
_DIGITS |= dict.fromkeys(("tfr", "tmfr", "tfr_as_published", "chi_square", "mean_age"), 2)
_DIGITS |= dict.fromkeys(
    ("age_variance", "wald_mu", "pk1_mode", "pk1_sigma_before", "pk1_sigma_after"), 2
)


class Results:
    """`read` gives one of the survey's CSV files by its path, or None if there is none."""

    def __init__(
        self, about: dict[str, Any], read: Callable[[str], pd.DataFrame | None], figures: bool
    ) -> None:
        self.about, self.read = about, read
        self.figures = figures  # whether to draw those that need the large audit files
        self.name: str = about["name"]
        self.facts: dict[str, Any] = about["facts"] or {}
        self.simulated: bool = self.facts.get("simulated", False)
        estimates = read("estimates.csv")
        assert estimates is not None
        self.estimates = estimates
        self._made: dict[Group, dict[tuple, Cell]] = {}
        self._workings: dict[str, tuple[pd.DataFrame, dict]] = {}

    @property
    def is_survey(self) -> bool:
        return bool(self.facts)

    @cached_property
    def _positions(self) -> dict[Group, Any]:
        return dict(self.estimates.groupby(["by", "group"], sort=False).indices)

    def _cells(self, group: Group) -> dict[tuple, Cell]:
        """By method, case, measure and parity."""
        if group not in self._made:
            table = self.estimates.take(self._positions.get(group, []))
            names = (table[column].tolist() for column in ("method", "case", "measure"))
            keys = zip(*names, table["parity"].fillna(-1).astype(int).tolist(), strict=True)
            values = (table[c].tolist() for c in ("estimate", "se", "lower", "upper", "flag"))
            self._made[group] = {
                key: Cell(
                    x, se, low, up, flags, _DIGITS.get(key[2], 3), False, self.name, group + key
                )
                for key, x, se, low, up, flags in zip(keys, *values, strict=True)
            }
        return self._made[group]

    def forget(self) -> None:
        """Free what was looked up, so that a hundred surveys fit in memory."""
        self._made.clear()
        self._workings.clear()

    @cached_property
    def _series(self) -> dict[Group, list[Series]]:
        found = defaultdict(list)
        present = self.estimates[["by", "group", "method", "case"]].drop_duplicates()
        for by, group, method, case in present.to_numpy():
            found[Group(by, group)].append(Series(method, case))
        return found

    @cached_property
    def groupings(self) -> dict[str, list[Group]]:
        found = defaultdict(list)
        for group in self._series:
            found[group.by].append(group)
        return dict(found) or {"total": [TOTAL]}

    @property
    def groups(self) -> list[Group]:
        return [group for groups in self.groupings.values() for group in groups]

    @cached_property
    def main_group(self) -> Group:
        """The whole survey; for a table by year, its latest complete one."""
        groups = self.groups
        if TOTAL in groups or "year" not in groups[0].by:
            return groups[0]
        return self.latest_complete(groups)

    def latest_complete(self, years: list[Group]) -> Group:
        totals = {group: self.cell(group, self.series(group)[0], "tfr") for group in years}
        complete = [
            g for g, tfr in totals.items() if tfr.shown and "incomplete_ages" not in tfr.flags
        ]
        # Failing that, the one whose observed ages hold most of a life's births.
        return (complete or sorted(years, key=lambda g: totals[g].shown and totals[g].value))[-1]

    def series(self, group: Group, method: str | None = None) -> list[Series]:
        return [each for each in self._series.get(group, []) if method in (None, each.method)]

    def has(self, group: Group, series: Series, measure: str, parity: int | None = None) -> bool:
        return self.cell(group, series, measure, parity) is not EMPTY

    def cell(self, group: Group, series: Series, measure: str, parity: int | None = None) -> Cell:
        return self._cells(group).get((*series, measure, -1 if parity is None else parity), EMPTY)

    def workings(self, group: Group, series: Series, name: str) -> pd.DataFrame:
        """A group's rows of an estimator's workings; empty if there are none."""
        if name not in self._workings:
            family = METHODS[series.method].family if self.is_survey else "table"
            table = self.read(f"5_estimates/{family}/{name}.csv")
            table = (
                pd.DataFrame(columns=["by", "group", "method", "case"]) if table is None else table
            )
            self._workings[name] = table, table.groupby(["by", "group", "method", "case"]).indices
        table, rows = self._workings[name]
        return table.take(rows.get((*group, *series), []))

    @cached_property
    def hazard_ratios(self) -> dict[Group, pd.DataFrame]:
        table = self.read("hazard_ratios.csv")
        found = [] if table is None else table.groupby(["by", "group"], sort=False)
        return {Group(*key): rows for key, rows in found}

    def title(self, group: Group | None = None) -> str:
        """The survey and group, as titles name them."""
        name = self.name + " (SIMULATED)" * self.simulated
        return name if group in (None, TOTAL) else f"{name}, {group_name(group)}"


def group_name(group: Group) -> str:
    if group == TOTAL:
        return "All women"
    parts = zip(group.by.split(":"), group.label.split(":", group.by.count(":")), strict=True)
    plain = ("region", "merged_region", "residence", "zone", "district", "year", "country")
    return ", ".join(
        label if by in plain else f"{by.replace('_', ' ')} {label}" for by, label in parts
    )


def series_name(series: Series) -> str:
    return series.method if series.case == "all" else f"{series.method}, {series.case}"


def step_name(parity: int) -> str:
    return f"{parity}→{parity + 1}"
