"""Totals by cluster on disk: sparse matrices in an .npz, and their layout in JSON."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from parityflow.core.cluster_totals import ClusterTotals, ColumnTotals, SheetTotals, TabulatedGroup
from parityflow.store.folder import Folder, read_json

_NAME = "by_cluster"
_PIECES = ("data", "indices", "indptr")


def save_totals(totals: ClusterTotals, folder: Folder) -> None:
    arrays: dict[str, Any] = {"cluster": totals.cluster}
    if totals.stratum is not None:
        arrays["stratum"] = totals.stratum

    def stored(matrix: sparse.csr_array) -> dict[str, Any]:
        key = str(len(arrays))
        # A sheet has few cells, and its numbers are a third of the file.
        cells = matrix.indices.astype(np.min_scalar_type(matrix.shape[1]))
        pieces = matrix.data, cells, matrix.indptr
        arrays.update({f"{key}_{name}": piece for name, piece in zip(_PIECES, pieces, strict=True)})
        return {"key": key, "shape": list(map(int, matrix.shape))}

    def column(each: ColumnTotals) -> dict[str, Any]:
        by_part = {factor: stored(matrix) for factor, matrix in each.by_part.items()}
        return {"by_part": by_part, "counts": stored(each.counts), "running": each.running}

    sheets = [
        vars(sheet) | {"columns": {name: column(each) for name, each in sheet.columns.items()}}
        for sheet in totals.sheets
    ]
    groups = [vars(group) for group in totals.groups]
    members = stored(totals.members)
    folder.json(
        _NAME, {"scale": totals.scale, "groups": groups, "members": members, "sheets": sheets}
    )
    np.savez(folder.path / f"{_NAME}.npz", **arrays)


def load_totals(folder: Path) -> ClusterTotals:
    index = read_json(folder / f"{_NAME}.json")
    with np.load(folder / f"{_NAME}.npz") as arrays:

        def matrix(stored: dict[str, Any]) -> sparse.csr_array:
            pieces = tuple(arrays[f"{stored['key']}_{piece}"] for piece in _PIECES)
            return sparse.csr_array(pieces, tuple(stored["shape"]))

        def column(stored: dict[str, Any]) -> ColumnTotals:
            by_part = {factor: matrix(each) for factor, each in stored["by_part"].items()}
            return ColumnTotals(by_part, matrix(stored["counts"]), stored["running"])

        sheets = [
            SheetTotals(**sheet | {"columns": {k: column(v) for k, v in sheet["columns"].items()}})
            for sheet in index["sheets"]
        ]
        groups = [TabulatedGroup(**group) for group in index["groups"]]
        members = matrix(index["members"])
        parts = arrays["cluster"], arrays.get("stratum")
    return ClusterTotals(groups, members, *parts, index["scale"], sheets)
