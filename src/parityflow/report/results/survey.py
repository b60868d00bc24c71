"""One survey's finished results, indexed for tables and figures.

Every estimate that a reader sees is a `Cell` from here, so this is where small groups are hidden.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from parityflow.methods import METHODS
from parityflow.methods.base.estimates import VERY_SMALL_SAMPLE
from parityflow.methods.windows import is_year
from parityflow.report.results.cell import EMPTY, Cell, decimals
from parityflow.report.results.choices import HAZARDS, Series
from parityflow.survey.groups.groups import labels_of

NO_PARITY = -1
PLACES = ("district", "region", "merged_region", "zone", "country")
_WINDOW = re.compile(r"(years|months)(\d+-\d+)")


def unit_and_span(window: Series) -> tuple[str, str]:
    """Of one of `Results.windows`: "years" and "5-9"."""
    _, unit, span, _ = _WINDOW.split(window.case)
    return unit, span


class Group(NamedTuple):
    by: str
    label: str

    @property
    def parts(self) -> dict[str, str]:
        return labels_of(self.by, self.label)

    @property
    def is_crossed(self) -> bool:
        return ":" in self.by


TOTAL = Group("total", "total")


class RowsByGroup:
    """Estimates or contrasts, of which a table needs a few groups' rows, and quickly."""

    def __init__(self, table: pd.DataFrame | None, values: Sequence[str]) -> None:
        self._positions: dict[tuple, Any] = {}
        if table is not None and len(table):
            positions = table.groupby(["by", "group"], sort=False).indices
            self._positions = dict(sorted(positions.items(), key=lambda item: item[1][0]))
            self._keys = [table[name].to_numpy() for name in ("method", "case", "measure")]
            self._keys.append(table["parity"].fillna(NO_PARITY).to_numpy(int))
            self._values = [table[name].to_numpy() for name in values]

    def __bool__(self) -> bool:
        return bool(self._positions)

    def groups(self) -> list[Group]:
        """In the table's order."""
        return [Group(*key) for key in self._positions]

    def series(self, group: Group) -> list[Series]:
        rows = self._positions.get(group)
        if rows is None:
            return []
        methods, cases = (column[rows].tolist() for column in self._keys[:2])
        return [Series(*each) for each in dict.fromkeys(zip(methods, cases, strict=True))]

    def keyed(self, group: Group) -> dict[tuple, Any]:
        """A group's values, by method, case, measure and parity."""
        if (rows := self._positions.get(group)) is None:
            return {}
        keys, values = (
            zip(*(column[rows].tolist() for column in columns), strict=True)
            for columns in (self._keys, self._values)
        )
        return dict(zip(keys, values, strict=True))


class Results:
    """`read` gives one of the survey's files by its path, or None if there is none."""

    def __init__(self, about: dict[str, Any], read: Callable[..., pd.DataFrame | None]) -> None:
        self.about, self.read = about, read
        self.name: str = about["name"]
        self.description: dict[str, Any] = about["facts"] or {}
        self.settings: dict[str, Any] = about["settings"]
        self.simulated: bool = self.description.get("simulated", False)
        estimates = read("estimates.csv")
        assert estimates is not None
        self.estimates = estimates
        self._by_group = RowsByGroup(estimates, ("estimate", "se", "lower", "upper", "flag", "n"))
        self._found: dict[Group, dict[tuple, Any]] = {}
        self._series: dict[Group, list[Series]] = {}
        self._files: dict[tuple[str, bool], tuple[pd.DataFrame, dict]] = {}

    @property
    def is_survey(self) -> bool:
        return bool(self.description)

    @property
    def is_subset(self) -> bool:
        """Whether the file holds only some kinds of women, who must not be called all women."""
        return bool(self.description.get("subset"))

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
    def contrast_rows(self) -> RowsByGroup:
        values = ("difference", "se", "lower", "upper", "flag", "reference", "reference_case")
        return RowsByGroup(self.read("contrasts.csv"), values)

    @cached_property
    def _too_small(self) -> set[Group]:
        return {group for group, women in self.women.items() if women < VERY_SMALL_SAMPLE}

    def is_too_small(self, group: Group) -> bool:
        return group in self._too_small

    def can_name(self, group: Group) -> bool:
        """Even the name of a small group can describe a woman, as "Goa, parity: 9" would."""
        return group.by in PLACES or not self.is_too_small(group)

    def _index(self, group: Group) -> dict[tuple, Any]:
        """A group's rows as plain values. Each becomes a cell when it is first used."""
        self._found[group] = self._by_group.keyed(group)
        return self._found[group]

    def cell(self, group: Group, series: Series, measure: str, parity: int | None = None) -> Cell:
        cells = self._found.get(group) or self._index(group)
        key = (series[0], series[1], measure, NO_PARITY if parity is None else parity)
        found = cells.get(key, EMPTY)
        if isinstance(found, Cell):
            return found
        value, se, lower, upper, flags, n = found
        hidden = n < VERY_SMALL_SAMPLE or group in self._too_small
        digits, source = decimals(measure), group + key
        cell = cells[key] = Cell(
            value, se, lower, upper, flags, digits, hidden, self.name, source, measure
        )
        return cell

    def has(self, group: Group, series: Series, measure: str, parity: int | None = None) -> bool:
        key = (series[0], series[1], measure, NO_PARITY if parity is None else parity)
        return key in (self._found.get(group) or self._index(group))

    def forget(self) -> None:
        """Free what was looked up, so that a hundred surveys fit in memory."""
        self._found.clear()
        self._series.clear()
        self._files.clear()
        vars(self).pop("contrast_rows", None)

    def series(self, group: Group, method: str | None = None) -> list[Series]:
        if group not in self._series:
            self._series[group] = self._by_group.series(group)
        return [each for each in self._series[group] if method in (None, each.method)]

    def windows(self, group: Group, method: str) -> list[Series]:
        """A method's periods before the survey, earliest first."""
        return [s for s in self.series(group, method) if _WINDOW.fullmatch(s.case)][::-1]

    def calendar_years(self, group: Group, method: str) -> dict[int, Series]:
        yearly = (s for s in self.series(group, method) if is_year(s.case))
        return dict(sorted((int(s.case.removeprefix("year")), s) for s in yearly))

    @cached_property
    def groupings(self) -> dict[str, list[Group]]:
        found = defaultdict(list)
        for group in self._by_group.groups():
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
