"""The record of how a survey's results were made."""

import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

import yaml

from parityflow.files import write_text
from parityflow.store import layout
from parityflow.store.columns import column_meaning, file_meaning
from parityflow.store.folder import read_json, write_json

FORMAT_VERSION = 1
_PACKAGES = (
    "parityflow",
    "snakemake",
    "numpy",
    "scipy",
    "pandas",
    "pyarrow",
    "pyreadstat",
    "lifelines",
)


def write_config(path: Path, config: dict[str, Any]) -> None:
    heading = "# Every setting of this run. To repeat it: parityflow run --config THIS_FILE\n"
    text = yaml.safe_dump(config, sort_keys=False, allow_unicode=True, default_flow_style=None)
    write_text(path, heading + text)


def write_manifest(survey: Path, stages: list[Path], about: dict[str, Any]) -> None:
    files = {}
    for stage in stages:
        for name, file in read_json(stage / layout.CONTENTS).items():
            files[(stage / name).relative_to(survey).as_posix()] = file
    manifest = {
        "format_version": FORMAT_VERSION,
        "survey": about["name"],
        "simulated": bool(about["facts"] and about["facts"]["simulated"]),
        "input": about["source"],
        "versions": {"python": platform.python_version()}
        | {name: version(name) for name in _PACKAGES},
        "config": about["settings"],
        "files": {name: _with_meanings(name, file) for name, file in files.items()},
    }
    write_json(survey / "manifest.json", manifest)


def _with_meanings(name: str, file: dict[str, Any]) -> dict[str, Any]:
    described = {"holds": file_meaning(name)} | file
    if "columns" in file:
        described["columns"] = {column: column_meaning(name, column) for column in file["columns"]}
    return described
