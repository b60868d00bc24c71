"""One survey's finished results, indexed for tables and figures.

Every estimate that a reader sees is a `Cell` from here, so this is where small groups are hidden.
"""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from math import isnan, nan
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from parityflow.core.estimates import VERY_SMALL_SAMPLE
from parityflow.methods import METHODS
from parityflow.report.choices import HAZARDS, Series

NO_PARITY = -1
PLACES = ("district", "region", "merged_region", "zone", "country")


class Group(NamedTuple):
    by: str
    label: str

    @property
    def parts(self) -> dict[str, str]:
        """Its label in each of the groupings that are crossed."""
        labels = self.label.split(":", self.by.count(":"))
        return dict(zip(self.by.split(":"), labels, strict=True))

    @property
    def is_crossed(self) -> bool:
        return ":" in self.by


TOTAL = Group("total", "total")


@dataclass(slots=True)
class Cell:
    """A number to show.

    A hidden cell rests on too few women, or on none. Readers must not be able to tell which: the
    parity at which "few" turns to "none" is that of the woman with most children.
    """

    value: float = nan
    se: float = nan
    lower: float = nan
    upper: float = nan
    flags: str = ""
    digits: int = 3
    hidden: bool = False
    survey: str = ""
    source: tuple[Any, ...] = ()  # by, group, method, case, measure and parity, for `explain`
    signed: bool = False
    measure: str = ""  # a caution may hold for one measure and not another
    shown: bool = field(init=False)

    def __post_init__(self) -> None:
        self.hidden = self.hidden or "very_small_sample" in self.flags
        self.shown = not (self.hidden or isnan(self.value))

    @property
    def is_small(self) -> bool:
        return "small_sample" in self.flags

    def plain(self) -> "Cell":
        """Without its errors, for a column that has no room for them."""
        shared = self.flags, self.digits, self.hidden, self.survey, self.source, self.signed
        return Cell(self.value, nan, nan, nan, *shared, self.measure)

    def against(self, observed: "Cell") -> "Cell":
        """The signed % difference from the observed TFR."""
        flags = self.flags + observed.flags
        hidden = self.hidden or observed.hidden
        if "very_small_sample" in flags or isnan(self.value) or not observed.value > 0:
            return Cell(hidden=hidden)
        small = "small_sample" if "small_sample" in flags else ""
        percent = 100 * (self.value / observed.value - 1)
        return Cell(percent, flags=small, digits=1, hidden=hidden, signed=True)


EMPTY = Cell()

_MEASURES_BY_DECIMALS = {
    0: ("degrees_of_freedom", "sex_ratio_at_birth", "sex_ratio_of_last_birth"),
    1: ("median", "trimean", "igf", "wald_lambda"),
    2: (
        *("tfr", "tmfr", "tfr_as_published", "tfr_part", "cumulated_fertility", "own_weight"),
        *("chi_square", "mean_age", "age_variance", "wald_mu"),
        *("pk1_mode", "pk1_sigma_before", "pk1_sigma_after"),
    ),
}
_DECIMALS = {name: digits for digits, names in _MEASURES_BY_DECIMALS.items() for name in names}


def decimals(measure: str) -> int:
    return _DECIMALS.get(measure, 3)


class Results:
    """`read` gives one of the survey's files by its path, or None if there is none."""

    def __init__(self, about: dict[str, Any], read: Callable[..., pd.DataFrame | None]) -> None:
        self.about, self.read = about, read
        self.name: str = about["name"]
        self.facts: dict[str, Any] = about["facts"] or {}
        self.settings: dict[str, Any] = about["settings"]
        self.simulated: bool = self.facts.get("simulated", False)
        estimates = read("estimates.csv")
        assert estimates is not None
        self.estimates = estimates
        self._found: dict[Group, dict[tuple, Any]] = {}
        self._files: dict[tuple[str, bool], tuple[pd.DataFrame, dict]] = {}

    @property
    def is_survey(self) -> bool:
        return bool(self.facts)

    @property
    def is_subset(self) -> bool:
        """Whether the file holds only some kinds of women, who must not be called all women."""
        return bool(self.facts.get("subset"))

    @property
    def title(self) -> str:
        return f"{self.name} (SIMULATED)" if self.simulated else self.name

    @cached_property
    def women(self) -> dict[Group, int]:
        """The number interviewed in each group of a survey."""
        table = self.read("3_select/groups.csv")
        if table is None:
            return {}
        return {Group(by, label): n for by, label, n in table[["by", "group", "women"]].to_numpy()}

    @cached_property
    def contrast_rows(self) -> pd.DataFrame:
        table = self.read("contrasts.csv")
        return pd.DataFrame() if table is None else table

    @cached_property
    def _too_small(self) -> set[Group]:
        return {group for group, women in self.women.items() if women < VERY_SMALL_SAMPLE}

    def is_too_small(self, group: Group) -> bool:
        return group in self._too_small

    def can_name(self, group: Group) -> bool:
        """Even the name of a small group can describe a woman, as "Goa, parity: 9" would."""
        return group.by in PLACES or not self.is_too_small(group)

    @cached_property
    def _positions(self) -> dict[Group, Any]:
        return dict(self.estimates.groupby(["by", "group"], sort=False).indices)

    @cached_property
    def _keys(self) -> list[Any]:
        """The columns that tell a group's rows apart."""
        names = [self.estimates[name].to_numpy() for name in ("method", "case", "measure")]
        return [*names, self.estimates["parity"].fillna(NO_PARITY).to_numpy(int)]

    @cached_property
    def _values(self) -> list[tuple]:
        numbers = self.estimates[["estimate", "se", "lower", "upper"]].to_numpy(float).T.tolist()
        few = self.estimates["n"].to_numpy(float, na_value=nan) < VERY_SMALL_SAMPLE
        return list(zip(*numbers, self.estimates["flag"].tolist(), few.tolist(), strict=True))

    def _index(self, group: Group) -> dict[tuple, Any]:
        """Row numbers by method, case, measure and parity. Each becomes a cell when first used."""
        rows = self._positions.get(group, np.zeros(0, int))
        keys = zip(*(column[rows].tolist() for column in self._keys), strict=True)
        self._found[group] = dict(zip(keys, rows.tolist(), strict=True))
        return self._found[group]

    def cell(self, group: Group, series: Series, measure: str, parity: int | None = None) -> Cell:
        cells = self._found.get(group) or self._index(group)
        key = (series[0], series[1], measure, NO_PARITY if parity is None else parity)
        found = cells.get(key, EMPTY)
        if not isinstance(found, Cell):
            value, se, lower, upper, flags, few = self._values[found]
            hidden = few or group in self._too_small
            found = cells[key] = Cell(
                value,
                se,
                lower,
                upper,
                flags,
                decimals(measure),
                hidden,
                self.name,
                group + key,
                False,
                measure,
            )
        return found

    def has(self, group: Group, series: Series, measure: str, parity: int | None = None) -> bool:
        return self.cell(group, series, measure, parity) is not EMPTY

    def forget(self) -> None:
        """Free what was looked up, so that a hundred surveys fit in memory."""
        self._found.clear()
        vars(self).pop("_values", None)
        self._files.clear()

    @cached_property
    def _series(self) -> dict[Group, list[Series]]:
        found = defaultdict(list)
        present = self.estimates[["by", "group", "method", "case"]].drop_duplicates()
        for by, group, method, case in present.to_numpy():
            found[Group(by, group)].append(Series(method, case))
        return found

    def series(self, group: Group, method: str | None = None) -> list[Series]:
        return [each for each in self._series.get(group, []) if method in (None, each.method)]

    def windows(self, group: Group, method: str) -> list[Series]:
        """A method's periods before the survey, earliest first."""
        return [s for s in self.series(group, method) if re.match(r"years\d", s.case)][::-1]

    def calendar_years(self, group: Group, method: str) -> dict[int, Series]:
        yearly = (s for s in self.series(group, method) if re.fullmatch(r"year\d+", s.case))
        return dict(sorted((int(s.case.removeprefix("year")), s) for s in yearly))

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

    def workings(self, group: Group, series: Series, name: str) -> pd.DataFrame:
        """A group's rows of an estimator's workings; empty if there are none."""
        family = METHODS[series.method].family if self.is_survey else "table"
        keys = {"by": group.by, "group": group.label, **series._asdict()}
        return self._rows(f"5_estimates/{family}/{name}.csv", keys)

    def totals(self, group: Group, series: Series, sheet: str) -> pd.DataFrame:
        """A group's rows of a sheet of totals; empty if there are none."""
        keys = {"by": group.by, "group": group.label, "case": series.case}
        return self._rows(f"4_totals/{METHODS[series.method].family}/{sheet}.csv", keys)

    def _rows(self, path: str, keys: dict[str, str]) -> pd.DataFrame:
        whole_only = keys["by"] == TOTAL.by  # the large files are wanted for no other group
        if (path, whole_only) not in self._files:
            table = self.read(path, whole_only=True) if whole_only else self.read(path)
            if table is None:
                table = pd.DataFrame(columns=list(keys))
            self._files[path, whole_only] = table, table.groupby(list(keys), sort=False).indices
        table, rows = self._files[path, whole_only]
        return table.take(rows.get(tuple(keys.values()), []))

    @cached_property
    def hazard_ratios(self) -> dict[Group, dict[tuple[str, str, int], Cell]]:
        """Each group's, by covariate, level and parity."""
        table = self.read("hazard_ratios.csv")
        found: dict[Group, dict[tuple[str, str, int], Cell]] = defaultdict(dict)
        for row in [] if table is None else table.itertuples():
            group = Group(row.by, row.group)
            found[group][row.covariate, row.level, row.parity] = Cell(
                row.hazard_ratio,
                lower=row.lower,
                upper=row.upper,
                flags=row.flag,
                digits=2,
                hidden=row.n_level < VERY_SMALL_SAMPLE,
                survey=self.name,
                source=(*group, *HAZARDS, "hazard_ratio", row.parity),
            )
        return dict(found)
