"""The record of how a survey's results were made."""

import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

from parityflow.pipeline.stages import write_config
from parityflow.pipeline.store import layout
from parityflow.pipeline.store.columns import column_meaning, file_meaning
from parityflow.pipeline.store.folder import read_json, write_json

FORMAT_VERSION = 3  # results of format 2 say 1 in their manifests, as those of format 1 do
_PACKAGES = (
    "parityflow",
    "snakemake",
    "numpy",
    "scipy",
    "pandas",
    "pyarrow",
    "pyreadstat",
)


def run(stages: list[Path], compare: Path, about: Path, manifest: Path, config: Path) -> None:
    survey, described, files = about.parent, read_json(about), {}
    for stage in [survey, *stages, compare]:
        for name, file in read_json(stage / layout.CONTENTS).items():
            files[(stage / name).relative_to(survey).as_posix()] = file
    record = {
        "format_version": FORMAT_VERSION,
        "survey": described["name"],
        "simulated": bool(described["facts"] and described["facts"]["simulated"]),
        "input": described["source"],
        "design": described["design"],
        "versions": {"python": platform.python_version()}
        | {name: version(name) for name in _PACKAGES},
        "config": described["settings"],
        "files": {name: _with_meanings(name, file) for name, file in files.items()},
    }
    write_json(manifest, record)
    write_config.run([about], config)


def _with_meanings(name: str, file: dict[str, Any]) -> dict[str, Any]:
    described = {"holds": file_meaning(name)} | file
    if "columns" in file:
        described["columns"] = {column: column_meaning(name, column) for column in file["columns"]}
    return described
