"""The totals that the estimators take, laid out as tables to read."""

from collections.abc import Iterator
from functools import cache, reduce
from itertools import groupby
from math import prod
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from parityflow.arrays import Array
from parityflow.totals.by_cluster import ClusterTotals, ColumnTotals, GroupSums, TableTotals


def totals_by_group(totals: ClusterTotals) -> Iterator[tuple[str, pd.DataFrame]]:
    """A table for each sheet: weighted totals, each beside its unweighted twin `…_n`."""
    names = [(group.by, group.label) for group in totals.groups]
    labels = pd.DataFrame(names, columns=["by", "group"], dtype="category")
    sums = cache(lambda by: GroupSums(totals.groups, totals.members, list(by)))
    for name, cases in groupby(totals.sheets, lambda sheet: sheet.name):
        tables = {s.case: _by_group(totals, s, sums(tuple(s.groupings))) for s in cases}
        yield name, _joined(labels, tables)


def _by_group(totals: ClusterTotals, sheet: TableTotals, sums: GroupSums) -> pd.DataFrame:
    columns = {}
    for name, column in sheet.columns.items():
        if column.by_part:
            columns[name] = _shaped(_weighted(totals, sums, column), column, sheet) / totals.scale
        columns[f"{name}_n"] = _shaped(column.counts[sums.served].toarray(), column, sheet)
    return _long(sums.served, sheet, columns)


def totals_by_cluster(totals: ClusterTotals, name: str) -> pd.DataFrame:
    """One sheet's weighted totals in each cluster of the whole survey."""
    clusters, row = np.unique(totals.cluster, return_inverse=True)
    members = sparse.csr_array((np.ones(len(row)), (row, np.arange(len(row)))))
    tables = {}
    for sheet in (sheet for sheet in totals.sheets if sheet.name == name):
        columns = {
            key: _shaped(
                (members @ column.by_part[column.factor_of(totals.groups[0])]).toarray(),
                column,
                sheet,
            )
            / totals.scale
            for key, column in sheet.columns.items()
            if column.by_part
        }
        tables[sheet.case] = _long(np.arange(len(clusters)), sheet, columns)
    return _joined(pd.DataFrame({"cluster": clusters}), tables)


def _shaped(by_cell: Array, column: ColumnTotals, sheet: TableTotals) -> Array:
    values = by_cell.reshape(-1, *sheet.shape)
    return np.cumsum(values, axis=-1) if column.running else values


def _weighted(totals: ClusterTotals, sums: GroupSums, column: ColumnTotals) -> Array:
    cells = column.counts.shape[1]
    values = np.zeros((len(sums.served), cells))
    for factor, matrix in column.by_part.items():
        own = np.array([column.factor_of(totals.groups[i]) == factor for i in sums.served])
        if own.any():
            kind = sums.kind.repeat(np.diff(matrix.indptr))
            values[own] = sums.of(kind, matrix.indices, matrix.data, cells)[own]
    return values


def _long(owners: Array, sheet: TableTotals, columns: dict[str, Array]) -> pd.DataFrame:
    """One row for each cell that holds anything, indexed by its group or cluster."""
    filled = np.flatnonzero(reduce(np.logical_or, columns.values()))
    owner, cell = np.divmod(filled, prod(sheet.shape))
    positions = np.indices(sheet.shape).reshape(len(sheet.shape), -1)
    table: dict[str, Any] = {}
    for (name, labels), at in zip(sheet.axes.items(), positions, strict=True):
        is_text = isinstance(labels[0], str)
        values = pd.Categorical.from_codes(at, labels) if is_text else np.take(labels, at)
        table[name] = values.take(cell)
    table |= {name: values.take(filled) for name, values in columns.items()}
    return pd.DataFrame(table, owners[owner], copy=False)


def _joined(labels: pd.DataFrame, cases: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """By group or cluster, and then by case."""
    rows = pd.concat(cases.values(), copy=False)
    order = np.argsort(rows.index, kind="stable")
    owner, case = rows.index[order], np.repeat(range(len(cases)), [*map(len, cases.values())])
    table = {name: column.array.take(owner) for name, column in labels.items()}
    table["case"] = pd.Categorical.from_codes(case[order], list(cases))
    table |= {name: column.values.take(order) for name, column in rows.items()}
    return pd.DataFrame(table, copy=False)
