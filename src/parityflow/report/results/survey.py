"""One survey's finished results, indexed for tables and figures.

Every estimate that a reader sees is a `Cell` from here, so this is where small groups are hidden.
"""

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import cache, cached_property
from typing import Any, Generic, NamedTuple, TypeVar, cast

import pandas as pd

from parityflow.arrays import Array
from parityflow.methods import METHODS
from parityflow.methods.base.estimates import VERY_SMALL_SAMPLE
from parityflow.methods.completed import COMPLETED_AGE
from parityflow.methods.windows import is_year
from parityflow.report.results.cell import EMPTY, Cell, SampleBasis, Source, decimals, sample_basis
from parityflow.report.results.choices import HAZARDS, Series
from parityflow.report.results.stored import FileReader, StoredSurvey
from parityflow.survey.description import SurveyDescription
from parityflow.survey.groups.groups import labels_of

NO_PARITY = -1
PLACES = ("district", "region", "merged_region", "zone", "country")
_WINDOW = re.compile(r"(years|months)(\d+-\d+)")


def unit_and_span(window: Series) -> tuple[str, str]:
    """The unit and the span of a period before the survey, such as "years" and "5-9"."""
    _, unit, span, _ = _WINDOW.split(window.case)
    return unit, span


class Group(NamedTuple):
    by: str
    label: str

    @property
    def parts(self) -> dict[str, str]:
        """Its label under each variable, as {"region": "Bihar", "residence": "urban"}."""
        return labels_of(self.by, self.label)

    @property
    def is_crossed(self) -> bool:
        return ":" in self.by


TOTAL = Group("total", "total")


RowKey = tuple[str, str, str, int]  # method, case, measure and parity


class EstimateRow(NamedTuple):
    estimate: float
    se: float
    lower: float
    upper: float
    flag: str
    n: float


class ContrastRow(NamedTuple):
    difference: float
    se: float
    lower: float
    upper: float
    flag: str
    reference: str
    reference_case: str


RowT = TypeVar("RowT", EstimateRow, ContrastRow)


class RowsByGroup(Generic[RowT]):
    """An index of estimates or contrasts, since each table needs only a few groups' rows."""

    def __init__(self, table: pd.DataFrame | None, row: type[RowT]) -> None:
        self._row: type[RowT] = row
        self._positions: dict[tuple[str, str], Array] = {}
        self._by_key: dict[Group, dict[RowKey, tuple[float | str, ...]]] = {}
        if table is not None and len(table):
            positions = table.groupby(["by", "group"], sort=False).indices
            self._positions = dict(sorted(positions.items(), key=lambda item: item[1][0]))
            self._keys = [table[name].to_numpy() for name in ("method", "case", "measure")]
            self._keys.append(table["parity"].fillna(NO_PARITY).to_numpy(int))
            self._values = [table[name].to_numpy() for name in row._fields]

    def __bool__(self) -> bool:
        return bool(self._positions)

    def groups(self) -> list[Group]:
        """In the table's order."""
        return [Group(*key) for key in self._positions]

    def rows(self, group: Group) -> dict[RowKey, tuple[float | str, ...]]:
        """A group's rows by their keys, in the table's order. Each group is indexed once."""
        if group not in self._by_key:
            self._by_key[group] = {}
            if (positions := self._positions.get(group)) is not None:
                keys, values = (
                    zip(*(column[positions].tolist() for column in columns), strict=True)
                    for columns in (self._keys, self._values)
                )
                self._by_key[group] = dict(zip(keys, values, strict=True))
        return self._by_key[group]

    def series(self, group: Group) -> list[Series]:
        return [Series(*each) for each in dict.fromkeys([key[:2] for key in self.rows(group)])]

    def row(self, group: Group, key: RowKey) -> RowT | None:
        values = self.rows(group).get(key)
        return None if values is None else self._row._make(values)

    def forget(self) -> None:
        self._by_key.clear()


class Results:
    """One survey's or published table's results. `about` is the content of its survey.json."""

    def __init__(self, about: Mapping[str, Any], read: FileReader) -> None:
        self.about, self.read = cast(StoredSurvey, about), read
        self.name, self.settings = self.about["name"], self.about["settings"]
        self.is_survey = bool(about["facts"])
        # For a published table, every field has its default.
        self.survey = SurveyDescription(**about["facts"] or {})
        self.simulated = self.survey.simulated
        estimates = read("estimates.csv")
        assert estimates is not None
        self.estimates = estimates
        self._by_group = RowsByGroup(estimates, EstimateRow)
        self._is_in_grouping = cache(self._any_group_has)
        self._cells: dict[Group, dict[RowKey, Cell]] = defaultdict(dict)
        self._series: dict[Group, list[Series]] = {}
        self._labels: dict[str, dict[Group, dict[str, str]]] = {}
        self._files: dict[tuple[str, bool], tuple[pd.DataFrame, dict[tuple[str, ...], Array]]] = {}

    @property
    def is_subset(self) -> bool:
        """Whether the file holds only some kinds of women, who must not be called all women."""
        return self.survey.subset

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
    def contrast_rows(self) -> RowsByGroup[ContrastRow]:
        return RowsByGroup(self.read("contrasts.csv"), ContrastRow)

    @cached_property
    def _too_small(self) -> set[Group]:
        return {group for group, women in self.women.items() if women < VERY_SMALL_SAMPLE}

    def is_too_small(self, group: Group) -> bool:
        return group in self._too_small

    def hides_counts(self, group: Group) -> bool:
        """Whether this group's numbers of births are left out, because a group beside it is hidden.

        Subtracting the others' births from the whole survey's would give the hidden group's.
        """
        return any(hidden.by == group.by for hidden in self._too_small)

    def can_name(self, group: Group) -> bool:
        """Even the name of a small group can describe a woman, as "Goa, parity: 9" would."""
        return group.by in PLACES or not self.is_too_small(group)

    def cell(self, group: Group, series: Series, measure: str, parity: int | None = None) -> Cell:
        key = (series[0], series[1], measure, NO_PARITY if parity is None else parity)
        cells = self._cells[group]
        if (found := cells.get(key)) is None:
            found = cells[key] = self._new_cell(group, key)
        return found

    def _new_cell(self, group: Group, key: RowKey) -> Cell:
        method, case, measure, _ = key
        is_too_small = group in self._too_small
        basis = SampleBasis.WHOLE_GROUP if is_too_small else sample_basis(method, case, measure)
        row = self._by_group.row(group, key)
        if row is None:
            # An estimator gives no row where none of a group's women was at risk. A blank there,
            # beside stars where a few were, would spell out their births.
            if is_too_small or (self.is_survey and self._is_in_grouping(group.by, key)):
                return Cell(hidden=True, basis=basis)
            return EMPTY
        estimate, se, lower, upper, flags, n = row
        hidden = is_too_small or (n < VERY_SMALL_SAMPLE and not self._file_lacks_data(key))
        digits, source = decimals(measure), Source._make((*group, *key, False))
        return Cell(
            estimate, se, lower, upper, flags, digits, hidden, self.name, source, measure, basis
        )

    def _file_lacks_data(self, key: RowKey) -> bool:
        """Whether the figure needs dates of union, or women aged 45 or more, and the file has none.

        That is a fact about the file and not about a few women, so it is shown with its reason.
        """
        method, case, measure, parity = key
        lacks_older_women = self.survey.oldest_age < COMPLETED_AGE
        if lacks_older_women and case.startswith(f"age{COMPLETED_AGE}"):
            parity = min(parity, 1)  # if there is no such mother, no later ratio has any women
        elif parity > 0 or not (lacks_older_women or case == "all"):
            return False
        whole = self._by_group.row(TOTAL, (method, case, measure, parity))
        return whole is not None and whole.n == 0

    def _any_group_has(self, by: str, key: RowKey) -> bool:
        return any(key in self._by_group.rows(group) for group in self.groupings.get(by, []))

    def has(self, group: Group, series: Series, measure: str, parity: int | None = None) -> bool:
        """Whether estimates.csv has the row, which may be empty or hidden."""
        key = (series[0], series[1], measure, NO_PARITY if parity is None else parity)
        return key in self._by_group.rows(group)

    def forget(self) -> None:
        """Free what was looked up, so that a hundred surveys fit in memory."""
        self._by_group.forget()
        self._is_in_grouping.cache_clear()
        self._cells.clear()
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

    def labels_in(self, by: str) -> dict[Group, dict[str, str]]:
        """The groups of a grouping, each with its label under each variable."""
        if by not in self._labels:
            self._labels[by] = {group: group.parts for group in self.groupings.get(by, [])}
        return self._labels[by]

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
        # If no year is complete, take the one with the highest total, which misses fewest births.
        return (complete or sorted(years, key=lambda g: totals[g].shown and totals[g].value))[-1]

    def workings(self, group: Group, series: Series, name: str) -> pd.DataFrame:
        """A group's rows of an estimator's workings; empty if there are none."""
        family = METHODS[series.method].family if self.is_survey else "table"
        keys = {"by": group.by, "group": group.label, **series._asdict()}
        return self._rows(f"5_estimates/{family}/{name}.csv", keys)

    def totals(self, group: Group, series: Series, name: str) -> pd.DataFrame:
        """A group's rows of a table of totals; empty if there are none."""
        keys = {"by": group.by, "group": group.label, "case": series.case}
        return self._rows(f"4_totals/{METHODS[series.method].family}/{name}.csv", keys)

    def _rows(self, path: str, keys: dict[str, str]) -> pd.DataFrame:
        whole_only = keys["by"] == TOTAL.by  # the large files are read for no other group
        if (path, whole_only) not in self._files:
            table = self.read(path, whole_only=True) if whole_only else self.read(path)
            if table is None:
                table = pd.DataFrame(columns=list(keys))
            self._files[path, whole_only] = (
                table,
                table.groupby(list(keys), sort=False, observed=True).indices,
            )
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
                source=Source(*group, *HAZARDS, "hazard_ratio", row.parity),
                basis=SampleBasis.COVARIATE_LEVEL,
            )
        return dict(found)
