"""A `config.resolved.yaml` names its files by whole paths, which a move of the project breaks."""

import sys
from pathlib import Path, PureWindowsPath
from typing import Any

from parityflow.config.load import read_config

HEADING = "# Every setting of this run. To repeat it: parityflow run --config THIS_FILE"
_LEVELS_UP = 4  # from a survey's own copy, past the output folder


def is_resolved_config(path: Path) -> bool:
    return path.is_file() and HEADING.encode() in path.read_bytes()[:200]


def read_run_config(path: Path) -> dict[str, Any]:
    """Any config. The files of a resolved one that are gone are looked for near its new place."""
    keys = read_config(path)
    if not is_resolved_config(path):
        return keys
    entries = _with_a_file(keys.get("surveys"))
    near = [*path.resolve().parents[:_LEVELS_UP], Path.cwd()]
    places = {entry["file"]: _new_place(entry["file"], near) for entry in entries}
    # Two files of one name, as 2015/women.dta and 2020/women.dta, must not become one.
    moved = {old: new for old, new in places.items() if [*places.values()].count(new) == 1}
    for old, new in moved.items():
        if new != Path(old):
            print(f"Note: {old} is gone, so {new} is read instead.", file=sys.stderr)
    for entry in entries:
        if entry["file"] in moved:
            entry["file"] = moved[entry["file"]].as_posix()
    return keys


def _with_a_file(value: Any) -> list[dict[str, Any]]:
    """Surveys, and their boundaries."""
    if not isinstance(value, dict):
        return []
    inner = [entry for each in value.values() for entry in _with_a_file(each)]
    return [value, *inner] if isinstance(value.get("file"), str) else inner


def _new_place(file: str, near: list[Path]) -> Path:
    """The file that shares most of the old path's end."""
    written = PureWindowsPath(file)  # reads any system's paths
    if written.anchor and not Path(file).is_file():
        for start in range(1, len(written.parts)):
            for folder in near:
                if (place := folder.joinpath(*written.parts[start:])).is_file():
                    return place
    return Path(file)
