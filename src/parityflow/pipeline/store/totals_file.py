"""Totals by cluster on disk, as Parquet tables and a JSON description.

- `by_cluster.parquet` holds the weighted totals, with a row for each series, subcluster and cell.
  A *series* is one column of one table, named `table/case/column`, followed by the all-women factor
  if there is one.
- `counts_by_group.parquet` holds the unweighted counts likewise, by group.
- `subclusters.parquet` gives each subcluster's cluster and stratum.
- `subcluster_groups.parquet` lists the subclusters of each group.
- `by_cluster.json` gives the scale of the weights, the groups, and each table's axes.
"""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import parquet
from scipy import sparse

from parityflow.arrays import Array
from parityflow.pipeline.store.folder import Folder, read_json, read_parquet
from parityflow.totals.by_cluster import ClusterTotals, ColumnTotals, TableTotals, TabulatedGroup
from parityflow.totals.spec import Scope


class _MatrixFile(NamedTuple):
    """A Parquet file of sparse matrices, with the names of its columns for rows and values."""

    name: str
    row: str
    value: str


_WEIGHTED = _MatrixFile("by_cluster.parquet", "subcluster", "scaled_total")
_COUNTS = _MatrixFile("counts_by_group.parquet", "group_number", "count")


def save_totals(totals: ClusterTotals, folder: Folder) -> None:
    weighted, counts, tables = {}, {}, []
    for table in totals.tables:
        columns = {}
        for name, column in table.columns.items():
            series = f"{table.name}/{table.case}/{name}"
            counts[series] = column.counts
            for factor, matrix in column.weighted.items():
                weighted[f"{series}/{factor}" if factor else series] = matrix
            columns[name] = {"factors": list(column.weighted), "differenced": column.differenced}
        described = {field.name: getattr(table, field.name) for field in fields(table)}
        tables.append(described | {"columns": columns})
    _write_matrices(folder, _WEIGHTED, weighted)
    _write_matrices(folder, _COUNTS, counts)

    design = {"subcluster": np.arange(len(totals.cluster)), "cluster": totals.cluster}
    if totals.stratum is not None:
        design["stratum"] = totals.stratum[totals.cluster - 1] + 1
    folder.parquet("subclusters", pd.DataFrame(design))
    members = totals.members.tocoo()
    folder.parquet(
        "subcluster_groups", pd.DataFrame({"group_number": members.row, "subcluster": members.col})
    )
    groups = [vars(group) for group in totals.groups]
    folder.json("by_cluster", {"scale": totals.scale, "groups": groups, "tables": tables})


def load_totals(folder: Path) -> ClusterTotals:
    about = read_json(folder / "by_cluster.json")
    groups = [TabulatedGroup(**group) for group in about["groups"]]
    design = read_parquet(folder / "subclusters.parquet")
    cluster, stratum = design["cluster"].to_numpy(), None
    if "stratum" in design:
        stratum = design.groupby("cluster")["stratum"].first().to_numpy() - 1
    pairs = read_parquet(folder / "subcluster_groups.parquet")
    members = sparse.csr_array(
        (np.ones(len(pairs), np.int64), (pairs["group_number"], pairs["subcluster"])),
        (len(groups), len(cluster)),
    )

    # The matrices are read in the order in which they were written.
    weighted = _read_matrices(folder, _WEIGHTED)
    counts = _read_matrices(folder, _COUNTS)
    tables = []
    for table in about["tables"]:
        cells = int(np.prod([len(labels) for labels in table["axes"].values()]))
        columns = {
            name: ColumnTotals(
                {
                    f: sparse.coo_array(next(weighted), (len(cluster), cells))
                    for f in own["factors"]
                },
                sparse.csr_array(next(counts), (len(groups), cells)),
                own["differenced"],
            )
            for name, own in table["columns"].items()
        }
        tables.append(TableTotals(**table | {"columns": columns, "scope": Scope(*table["scope"])}))
    return ClusterTotals(groups, members, cluster, stratum, about["scale"], tables)


def _write_matrices(
    folder: Folder, file: _MatrixFile, matrices: Mapping[str, sparse.sparray]
) -> None:
    """Write each matrix as one Parquet row group, so that it can be read alone."""
    types = {
        "series": pa.dictionary(pa.int8(), pa.string()),
        file.row: pa.int32(),
        "cell": pa.int32(),
        file.value: pa.float64(),
    }
    if folder.simulated:
        types["simulated"] = pa.bool_()
    schema = pa.schema(
        [pa.field(name, arrow_type, nullable=False) for name, arrow_type in types.items()]
    )
    options = {
        "use_dictionary": ["series"],
        "write_statistics": False,  # they would take a third of the time of writing
        # Rows and cells mostly rise in small steps, so their differences need no compression.
        "column_encoding": dict.fromkeys((file.row, "cell"), "DELTA_BINARY_PACKED"),
        "compression": {name: "lz4" if name == file.value else "none" for name in types},
    }
    with (
        (folder.path / file.name).open("wb") as opened,
        parquet.ParquetWriter(opened, schema, **options) as writer,
    ):
        for name, matrix in matrices.items():
            entries = matrix.tocoo(copy=False)
            series = pa.DictionaryArray.from_arrays(np.zeros(entries.nnz, np.int8), [name])
            columns = [series, entries.row, entries.col, entries.data]
            if folder.simulated:
                columns.append(pa.repeat(True, entries.nnz))
            writer.write_table(pa.table(columns, schema=schema), max(entries.nnz, 1))
    rows = sum(matrix.nnz for matrix in matrices.values())
    folder.tables[file.name] = {"rows": int(rows), "columns": schema.names}


def _read_matrices(folder: Path, file: _MatrixFile) -> Iterator[tuple[Array, tuple[Array, Array]]]:
    """Each row group's values, with their rows and cells. The entries are sorted by row."""
    with (folder / file.name).open("rb") as opened:
        stored = parquet.ParquetFile(opened)
        for number in range(stored.num_row_groups):
            entries = stored.read_row_group(number, [file.row, "cell", file.value])
            row, cell, value = (column.to_numpy() for column in entries.columns)
            yield value, (row, cell)
