"""Totals by cluster on disk: their arrays one after another, and their layout in JSON.

An .npz would add a checksum of its own, which doubles the time to write and read them.
"""

from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from scipy import sparse

from parityflow.arrays import Array
from parityflow.pipeline.store.folder import Folder, read_json
from parityflow.totals.by_cluster import ClusterTotals, ColumnTotals, TableTotals, TabulatedGroup
from parityflow.totals.spec import Scope

_NAME = "by_cluster"


def save_totals(totals: ClusterTotals, folder: Folder) -> None:
    with (folder.path / f"{_NAME}.bin").open("wb") as file:

        def array(values: Array) -> dict[str, Any]:
            data, codec = np.ascontiguousarray(values).data, None
            if values.dtype.kind == "f":  # a cluster's women mostly share one weight
                codec = "lz4_raw"
                data = pa.compress(data, codec)
            place = {"dtype": values.dtype.str, "count": len(values), "codec": codec}
            return place | {"offset": file.tell(), "bytes": file.write(data)}

        def matrix(own: sparse.csr_array) -> dict[str, Any]:
            # A sheet has few cells, so their numbers fit a narrow type.
            cells = own.indices.astype(np.min_scalar_type(own.shape[1]))
            pieces = [array(piece) for piece in (own.data, cells, own.indptr)]
            return {"pieces": pieces, "shape": list(map(int, own.shape))}

        def column(own: ColumnTotals) -> dict[str, Any]:
            by_part = {factor: matrix(each) for factor, each in own.by_part.items()}
            return {"by_part": by_part, "counts": matrix(own.counts), "running": own.running}

        layout = {
            "scale": totals.scale,
            "groups": [vars(group) for group in totals.groups],
            "members": matrix(totals.members),
            "cluster": array(totals.cluster),
            "stratum": None if totals.stratum is None else array(totals.stratum),
            "sheets": [
                vars(sheet) | {"columns": {name: column(c) for name, c in sheet.columns.items()}}
                for sheet in totals.sheets
            ],
        }
    folder.json(_NAME, layout)


def load_totals(folder: Path) -> ClusterTotals:
    layout = read_json(folder / f"{_NAME}.json")
    with (folder / f"{_NAME}.bin").open("rb") as file:

        def array(place: dict[str, Any]) -> Array:
            file.seek(place["offset"])
            data, dtype = file.read(place["bytes"]), np.dtype(place["dtype"])
            if place["codec"]:
                data = pa.decompress(data, place["count"] * dtype.itemsize, place["codec"])
            return np.frombuffer(data, dtype, place["count"])

        def matrix(own: dict[str, Any]) -> sparse.csr_array:
            return sparse.csr_array(tuple(map(array, own["pieces"])), tuple(own["shape"]))

        def column(own: dict[str, Any]) -> ColumnTotals:
            by_part = {factor: matrix(each) for factor, each in own["by_part"].items()}
            return ColumnTotals(by_part, matrix(own["counts"]), own["running"])

        def sheet(own: dict[str, Any]) -> TableTotals:
            columns = {name: column(each) for name, each in own["columns"].items()}
            return TableTotals(**own | {"columns": columns, "scope": Scope(*own["scope"])})

        return ClusterTotals(
            [TabulatedGroup(**group) for group in layout["groups"]],
            matrix(layout["members"]),
            array(layout["cluster"]),
            layout["stratum"] and array(layout["stratum"]),
            layout["scale"],
            list(map(sheet, layout["sheets"])),
        )
