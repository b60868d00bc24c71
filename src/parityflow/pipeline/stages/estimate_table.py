"""Read a published table, and run the methods that it allows."""

from pathlib import Path

from parityflow.config.settings import Settings
from parityflow.pipeline.store.estimates_file import save_estimates
from parityflow.pipeline.store.folder import new_folder
from parityflow.pipeline.store.listing import size_and_checksum
from parityflow.published.estimate import estimate_table
from parityflow.published.read import read_table


def run(file: Path, settings: Settings, folder: Path) -> None:
    table = read_table(file, decimal=settings.decimal, sheet=settings.sheet)
    outcome = estimate_table(table, settings)
    with new_folder(folder) as out:
        out.csv("table", table.data)
        save_estimates(outcome, out)
        source = {"file": file.name, "kind": table.kind, "title": table.title}
        out.json("source", source | {"checksum": f"sha256:{size_and_checksum(file)['sha256']}"})
