"""The totals that the estimators take, laid out as tables to read."""

from collections.abc import Iterator
from functools import cache
from itertools import groupby

import numpy as np
import pandas as pd
from scipy import sparse

from parityflow.arrays import Array
from parityflow.core.cluster_totals import ClusterTotals, ColumnTotals, GroupSums, SheetTotals


def totals_by_group(totals: ClusterTotals) -> Iterator[tuple[str, pd.DataFrame]]:
    """A table for each sheet: weighted totals, each beside its unweighted twin `…_n`."""
    labels = pd.DataFrame(
        {"by": [g.by for g in totals.groups], "group": [g.label for g in totals.groups]},
        dtype="category",
    )
    sums = cache(lambda by: GroupSums(totals.groups, totals.members, list(by)))
    for name, cases in groupby(totals.sheets, lambda sheet: sheet.name):
        yield name, _joined([_by_group(totals, s, sums(tuple(s.groupings)), labels) for s in cases])


def _by_group(
    totals: ClusterTotals, sheet: SheetTotals, sums: GroupSums, labels: pd.DataFrame
) -> pd.DataFrame:
    columns = {}
    for name, column in sheet.columns.items():
        if column.by_part:
            columns[name] = _shaped(_weighted(totals, sums, column), column, sheet) / totals.scale
        columns[f"{name}_n"] = _shaped(column.counts[sums.served].toarray(), column, sheet)
    return _long(labels.iloc[sums.served], sheet, columns)


def totals_by_cluster(totals: ClusterTotals, name: str) -> pd.DataFrame:
    """One sheet's weighted totals in each cluster of the whole survey."""
    clusters, row = np.unique(totals.cluster, return_inverse=True)
    members = sparse.csr_array((np.ones(len(row)), (row, np.arange(len(row)))))
    tables = []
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
        tables.append(_long(pd.DataFrame({"cluster": clusters}), sheet, columns))
    return _joined(tables)


def _shaped(by_cell: Array, column: ColumnTotals, sheet: SheetTotals) -> Array:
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


def _long(labels: pd.DataFrame, sheet: SheetTotals, columns: dict[str, Array]) -> pd.DataFrame:
    """One row for each cell that holds anything."""
    filled = np.any([values != 0 for values in columns.values()], axis=0)
    row, *positions = np.nonzero(filled)
    axes = {
        name: pd.Categorical.from_codes(at, values)
        if isinstance(values[0], str)
        else np.take(values, at)
        for (name, values), at in zip(sheet.axes.items(), positions, strict=True)
    }
    case = pd.Categorical.from_codes(np.zeros(len(row), np.int8), [sheet.case])
    return labels.iloc[row].assign(case=case, **axes, **{k: v[filled] for k, v in columns.items()})


def _joined(cases: list[pd.DataFrame]) -> pd.DataFrame:
    if len(cases) == 1:
        return cases[0]
    names = pd.api.types.union_categoricals([each["case"] for each in cases])
    return pd.concat(cases).assign(case=names).sort_index(kind="stable")
