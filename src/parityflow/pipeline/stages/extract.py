"""Read the needed columns of the raw files."""

from collections.abc import Callable
from pathlib import Path

from parityflow.config.settings import Settings
from parityflow.pipeline.store.folder import new_folder
from parityflow.survey.layouts.settings import LayoutSettings
from parityflow.survey.records.recode import read_recode


def run(
    file: Path,
    settings: Settings,
    extra: list[str],
    folder: Path,
    progress: Callable[[float], None],
) -> None:
    layout = {name: getattr(settings, name) for name in LayoutSettings.model_fields}
    recode, source = read_recode(file, layout, extra, progress=progress)
    labels = {
        variable: {repr(float(code)): label for code, label in own.items()}
        for variable, own in recode.labels.items()
    }
    optional = {"repairs": recode.notes, "names": recode.names, "flags": recode.flags}
    with new_folder(folder) as out:
        out.parquet("recode", recode.data)
        out.json("labels", labels)
        out.json("source", source | {key: value for key, value in optional.items() if value})
