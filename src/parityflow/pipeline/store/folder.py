"""A stage's folder, with a list of its contents."""

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
from pyarrow import parquet

from parityflow.csvfile import write_csv
from parityflow.files import write_text
from parityflow.pipeline.store import layout
from parityflow.pipeline.store.listing import size_and_checksum


class Folder:
    """Writes a stage's files. Every table of simulated data gets a column that says so."""

    def __init__(self, path: Path, simulated: bool) -> None:
        self.path, self.simulated = path, simulated
        self.tables: dict[str, dict[str, Any]] = {}

    def listed(self, name: str, table: pd.DataFrame) -> pd.DataFrame:
        """Note the shape of a table that will be written as `name`, and mark simulated data."""
        if self.simulated and "simulated" not in table:
            table = table.copy(deep=False)  # `assign` would copy every column
            table["simulated"] = True
        self.tables[name] = {"rows": len(table), "columns": list(map(str, table.columns))}
        return table

    def csv(self, name: str, table: pd.DataFrame) -> None:
        """Write a table of aggregates."""
        write_csv(self.listed(f"{name}.csv", table), self.path / f"{name}.csv")

    def stacked(self, name: str, files: list[Path], rows: int) -> None:
        """Concatenate CSV files of ours that have the same columns."""
        with (self.path / f"{name}.csv").open("wb") as stack:
            for file in files:
                with file.open("rb") as lines:
                    header = lines.readline()
                    if not stack.tell():
                        stack.write(header)
                    shutil.copyfileobj(lines, stack)
        self.tables[f"{name}.csv"] = {"rows": rows, "columns": header.decode().strip().split(",")}

    def parquet(self, name: str, table: pd.DataFrame) -> None:
        """Write microdata, or any other large table."""
        listed = self.listed(f"{name}.parquet", table)
        stored = pa.Table.from_pandas(listed, preserve_index=False)
        # Dictionary encoding helps only with few distinct values: labels and one-byte codes.
        encoded = [
            f.name for f in stored.schema if pa.types.is_dictionary(f.type) or f.type == pa.int8()
        ]
        with (self.path / f"{name}.parquet").open("wb") as file:
            # Every later step reads these, and LZ4 unpacks twice as fast as the default.
            parquet.write_table(
                stored, file, use_dictionary=encoded, write_statistics=False, compression="lz4"
            )

    def json(self, name: str, value: Any) -> None:
        write_json(self.path / f"{name}.json", value)


@contextmanager
def new_folder(path: Path, simulated: bool = False) -> Iterator[Folder]:
    """Make a stage's folder, and at the end of the block list its files in contents.json."""
    path.mkdir(parents=True)
    folder = Folder(path, simulated)
    yield folder
    files = sorted(file for file in path.rglob("*") if file.is_file())
    names = {file.relative_to(path).as_posix(): file for file in files}
    contents = {
        name: size_and_checksum(file) | folder.tables.get(name, {}) for name, file in names.items()
    }
    write_json(path / layout.CONTENTS, contents)


def write_json(path: Path, value: Any) -> None:
    write_text(path, json.dumps(value, indent=1, ensure_ascii=False) + "\n")


def read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def read_parquet(path: Path, columns: list[str] | None = None) -> pd.DataFrame:
    # Workers start with one thread, and the other cores are idle while the first steps read.
    pa.set_cpu_count(max(pa.cpu_count(), 2))
    with path.open("rb") as file, pd.option_context("mode.string_storage", "pyarrow"):
        table = parquet.ParquetFile(file).read(columns)
        return table.to_pandas()
