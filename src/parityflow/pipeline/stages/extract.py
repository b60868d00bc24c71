"""Read the needed columns of the raw file."""

from collections.abc import Callable
from pathlib import Path

from parityflow.config.settings import Settings
from parityflow.pipeline.store.folder import new_folder
from parityflow.survey.records.recode import read_recode


def run(
    file: Path,
    settings: Settings,
    extra: list[str],
    folder: Path,
    progress: Callable[[float], None],
) -> None:
    recode, extract = read_recode(file, settings.columns, extra, progress=progress)
    info = extract.info
    source = {"file": file.name, "member": info.member, "format": info.format}
    with new_folder(folder) as out:
        out.parquet("recode", recode.data)
        out.json(
            "labels",
            {
                variable: {repr(float(code)): label for code, label in labels.items()}
                for variable, labels in recode.labels.items()
            },
        )
        shape = {"rows": len(recode.data), "columns": len(info.columns)}
        repairs = {"repairs": recode.notes} if recode.notes else {}
        out.json("source", source | shape | {"checksum": extract.checksum} | repairs)
