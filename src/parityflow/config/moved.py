"""Finding the files of a `config.resolved.yaml` after its project has been moved."""

import sys
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath
from typing import Any

from parityflow.config.load import read_config

HEADING = "# Every setting of this run. To repeat it: parityflow run --config THIS_FILE"
_FILE_KEYS = ("file", "births", "style")
_LEVELS_UP = 4  # from a survey's own copy, past the output folder


def is_resolved_config(path: Path) -> bool:
    return path.is_file() and HEADING.encode() in path.read_bytes()[:200]


def read_run_config(path: Path) -> dict[str, Any]:
    """Read any config. If a resolved one names a file that is gone, look for it nearby."""
    keys = read_config(path)
    if not is_resolved_config(path):
        return keys
    named = list(_file_settings(keys.get("surveys")))
    near = [*path.resolve().parents[:_LEVELS_UP], Path.cwd()]
    places = {owner[key]: _new_place(owner[key], near) for owner, key in named}
    # Two files with the same name, such as 2015/women.dta and 2020/women.dta, must not both be
    # traced to one file.
    moved = {
        old: new
        for old, new in places.items()
        if new != Path(old) and [*places.values()].count(new) == 1
    }
    for old, new in moved.items():
        print(f"Note: {old} is gone, so {new} is read instead.", file=sys.stderr)
    for owner, key in named:
        if owner[key] in moved:
            owner[key] = moved[owner[key]].as_posix()
    return keys


def _file_settings(value: object) -> Iterator[tuple[dict[str, str], str]]:
    """Each setting that may name a file, as the mapping that holds it and its key."""
    if isinstance(value, dict):
        for key, inner in value.items():
            if key in _FILE_KEYS and isinstance(inner, str):
                yield value, key
            yield from _file_settings(inner)


def _new_place(file: str, near: list[Path]) -> Path:
    """The existing file whose path shares the longest ending with the old absolute path."""
    written = PureWindowsPath(file)  # reads any system's paths
    if written.anchor and not Path(file).is_file():
        for start in range(1, len(written.parts)):
            for folder in near:
                if (place := folder.joinpath(*written.parts[start:])).is_file():
                    return place
    return Path(file)
