"""Read a published table, and run the methods that it allows."""

from pathlib import Path

from parityflow.analysis.published import estimate_table
from parityflow.read.tables import read_table
from parityflow.runner.task import Task
from parityflow.store.folder import new_folder
from parityflow.store.listing import describe
from parityflow.store.outcome import save_outcome


def run(task: Task) -> None:
    path, settings = Path(task.details["file"]), task.settings
    table = read_table(path, decimal=settings.decimal, sheet=settings.sheet)
    outcome = estimate_table(table, settings)
    with new_folder(task.folder) as folder:
        folder.csv("table", table.data)
        save_outcome(outcome, folder)
        source = {"file": path.name, "kind": table.kind, "title": table.title}
        folder.json("source", source | {"checksum": f"sha256:{describe(path)['sha256']}"})
