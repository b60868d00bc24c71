"""Reading the stages' CSV files for the audit workbook, and laying their rows out as tables."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from math import inf, nan
from typing import NamedTuple

import pandas as pd

from parityflow.methods import METHODS
from parityflow.pipeline.store import layout
from parityflow.report.results.cell import Cell
from parityflow.report.results.selection import detailed_groups
from parityflow.report.results.survey import Group, Results
from parityflow.report.tables.table import Row, Table
from parityflow.report.wording import words

GROUP = ["by", "group"]


class Column(NamedTuple):
    heading: str
    decimals: int | None = None  # None for text


@dataclass
class AuditFiles:
    """One survey's stored files, cut to the groups that the workbook shows.

    Each reader gives an empty frame where the file was not made.
    """

    results: Results

    @cached_property
    def groups(self) -> list[Group]:
        """The whole survey first, then the plain groups. Hundreds of districts are left out."""
        results = self.results
        if not results.is_survey:
            return results.groups
        listed = dict.fromkeys(detailed_groups(results))
        return [group for group in listed if not group.is_crossed]

    def read(self, path: str) -> pd.DataFrame:
        table = self.results.read(path)
        if table is None or table.empty:
            return pd.DataFrame()
        # An inner merge keeps the order of its left side.
        return pd.DataFrame(self.groups, columns=GROUP).merge(table, on=GROUP)

    def totals(self, method: str, name: str) -> pd.DataFrame:
        return self.read(f"{layout.TOTALS}/{METHODS[method].family}/{name}.csv")

    def workings(self, method: str, name: str) -> pd.DataFrame:
        family = METHODS[method].family if self.results.is_survey else "table"
        return self.read(f"{layout.ESTIMATES}/{family}/{name}.csv")

    def with_estimates(
        self, rows: pd.DataFrame, method: str, measure: str, on: list[str], name: str
    ) -> pd.DataFrame:
        """Adds the pipeline's own result as a column, for the auditor to check against."""
        estimates = self.results.estimates
        chosen = estimates[(estimates["method"] == method) & (estimates["measure"] == measure)]
        chosen = chosen[[*GROUP, *on, "estimate"]].rename(columns={"estimate": name})
        return rows.merge(chosen, how="left", on=[*GROUP, *on]) if len(chosen) else rows

    def case_names(self, cases: pd.Series) -> pd.Series:
        return cases.map({case: words.case_name(self.results, case) for case in cases.unique()})

    def table(
        self, title: str, rows: pd.DataFrame, columns: Mapping[str, Column], note: str
    ) -> Table:
        """Each row starts with its grouping and group, so that a filter can pick one group."""
        names = {group: self._names(group) for group in self.groups}
        groups = [names[group] for group in map(Group, rows["by"], rows["group"])]
        table = plain_table(title, rows, columns, note)
        table.header = ["Grouping", "Group", *table.header]
        table.rows = [[*group, *row] for group, row in zip(groups, table.rows, strict=True)]
        return table

    def _names(self, group: Group) -> tuple[str, str]:
        grouping = words.capitalised(words.grouping_name(group.by))
        return grouping, words.group_name(self.results, group)


def plain_table(title: str, rows: pd.DataFrame, columns: Mapping[str, Column], note: str) -> Table:
    """Of the columns asked for, those that the rows have values in. Nothing is hidden."""
    present = {name: c for name, c in columns.items() if name in rows and rows[name].notna().any()}
    cells = [_cells(rows[name], column) for name, column in present.items()]
    body: list[Row] = [list(row) for row in zip(*cells, strict=True)]
    header = [column.heading for column in present.values()]
    return Table("audit", title, header, body, note, errors="none")


def _cells(values: pd.Series, column: Column) -> list[str] | list[Cell]:
    if column.decimals is None:
        return ["" if pd.isna(value) else str(value) for value in values]
    # An open class ends at infinity, which a spreadsheet cannot hold.
    numbers = values.astype(float).replace([inf, -inf], nan)
    return [Cell(number, digits=column.decimals) for number in numbers.tolist()]
