"""The totals that the estimators take, laid out as tables for people to read."""

from collections.abc import Iterator
from functools import cache, reduce
from itertools import groupby
from math import prod

import numpy as np
import pandas as pd
from scipy import sparse

from parityflow.arrays import Array
from parityflow.totals.by_cluster import ClusterTotals, ColumnTotals, GroupSums, TableTotals


def totals_by_group(totals: ClusterTotals) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each spec's name, and its totals by group. A column `x_n` is the unweighted `x`."""
    names = [(group.by, group.label) for group in totals.groups]
    labels = pd.DataFrame(names, columns=["by", "group"], dtype="category")
    sums = cache(lambda by: GroupSums(totals.groups, totals.members, by))
    for name, tables in groupby(totals.tables, lambda table: table.name):
        cases = {t.case: _by_group(totals, t, sums(tuple(t.groupings))) for t in tables}
        yield name, _join_cases(labels, cases)


def _by_group(totals: ClusterTotals, table: TableTotals, sums: GroupSums) -> pd.DataFrame:
    columns = {}
    for name, column in table.columns.items():
        if column.weighted:
            weighted = _weighted_by_group(totals, sums, column)
            columns[name] = _in_shape(weighted, column, table) / totals.scale
        counts = column.counts[sums.groups].astype(np.int64)
        columns[f"{name}_n"] = _in_shape(counts.toarray(), column, table)
    return _long_form(sums.groups, table, columns)


def _weighted_by_group(totals: ClusterTotals, sums: GroupSums, column: ColumnTotals) -> Array:
    """Groups by cells, with each group weighted by its own all-women factor."""
    cells = column.counts.shape[1]
    values = np.zeros((len(sums.groups), cells))
    for factor, matrix in column.weighted.items():
        uses_factor = np.array([column.factor_of(totals.groups[i]) == factor for i in sums.groups])
        if uses_factor.any():
            by_group = sums.add_up(matrix.row, matrix.col, matrix.data, cells)
            values[uses_factor] = by_group[uses_factor]
    return values


def totals_by_cluster(totals: ClusterTotals, name: str) -> pd.DataFrame:
    """One spec's weighted totals in each cluster of the whole survey."""
    clusters, row = np.unique(totals.cluster, return_inverse=True)
    members = sparse.csr_array((np.ones(len(row)), (row, np.arange(len(row)))))
    cases = {}
    for table in (table for table in totals.tables if table.name == name):
        columns = {}
        for key, column in table.columns.items():
            if column.weighted:
                by_cluster = members @ column.weighted[column.factor_of(totals.groups[0])]
                columns[key] = _in_shape(by_cluster.toarray(), column, table) / totals.scale
        cases[table.case] = _long_form(np.arange(len(clusters)), table, columns)
    return _join_cases(pd.DataFrame({"cluster": clusters}), cases)


def _in_shape(by_cell: Array, column: ColumnTotals, table: TableTotals) -> Array:
    values = by_cell.reshape(-1, *table.shape)
    return np.cumsum(values, axis=-1) if column.differenced else values


def _long_form(units: Array, table: TableTotals, columns: dict[str, Array]) -> pd.DataFrame:
    """A row for each cell that is not empty, indexed by its unit: a group or a cluster."""
    filled = np.flatnonzero(reduce(np.logical_or, columns.values()))
    unit, cell = np.divmod(filled, prod(table.shape))
    positions = np.indices(table.shape).reshape(len(table.shape), -1)
    rows: dict[str, Array | pd.Categorical] = {}
    for (name, labels), position in zip(table.axes.items(), positions, strict=True):
        if isinstance(labels[0], str):
            rows[name] = pd.Categorical.from_codes(position, labels).take(cell)
        else:
            rows[name] = np.array(labels)[position].take(cell)
    rows |= {name: values.take(filled) for name, values in columns.items()}
    return pd.DataFrame(rows, units[unit], copy=False)


def _join_cases(labels: pd.DataFrame, cases: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Stack the cases' rows, sort them by unit, and put each unit's labels first."""
    rows = pd.concat(cases.values())
    order = np.argsort(rows.index, kind="stable")
    unit, case = rows.index[order], np.repeat(range(len(cases)), [*map(len, cases.values())])
    joined = {name: column.array.take(unit) for name, column in labels.items()}
    joined["case"] = pd.Categorical.from_codes(case[order], list(cases))
    joined |= {name: column.values.take(order) for name, column in rows.items()}
    return pd.DataFrame(joined, copy=False)
