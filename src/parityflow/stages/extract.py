"""Read the needed columns of the raw file."""

from pathlib import Path

from parityflow.runner.task import Task
from parityflow.store.folder import new_folder
from parityflow.survey.recode import read_recode


def run(task: Task) -> None:
    path = Path(task.details["file"])
    recode, extract = read_recode(
        path, task.settings.columns, task.details["extra"], progress=task.progress
    )
    info = extract.info
    source = {"file": path.name, "member": info.member, "format": info.format}
    with new_folder(task.folder) as folder:
        folder.parquet("recode", recode.data)
        folder.json(
            "labels",
            {
                variable: {repr(float(code)): label for code, label in labels.items()}
                for variable, labels in recode.labels.items()
            },
        )
        shape = {"rows": len(recode.data), "columns": len(info.columns)}
        folder.json("source", source | shape | {"checksum": extract.checksum})
