"""Joining families' CSV files as text, since parsing and printing their numbers is slow.

The result is the file that `in_fixed_order`, `labelled` and `write_csv` would give.
"""

import re
from collections.abc import Sequence
from pathlib import Path

from parityflow.methods import METHODS

# Lines in a row that begin with the same grouping, group and method.
_RUN = re.compile(rb"([^,]*,[^,]*),([^,]*),.*\n(?:\1,\2,.*\n)*")
_GROUP = re.compile(rb"\n([^,]*,[^,]*),")
_PLAIN_NAME = re.compile(r"\w[\w .-]*")


def joined_text(
    files: Sequence[Path], columns: Sequence[str], groups: Path, survey: str, simulated: bool
) -> bytes | None:
    """None if any text is in quotes or would need them, so that a comma may not end a field."""
    listed = groups.read_bytes()
    bodies = [_body(file, columns) for file in files]
    if b'"' in listed or None in bodies or not _PLAIN_NAME.fullmatch(survey):
        return None
    group_order = {group: place for place, group in enumerate(_GROUP.findall(listed))}
    method_order = {name.encode(): place for place, name in enumerate(METHODS)}
    runs = [run for body in bodies if body for run in _RUN.finditer(body)]
    runs.sort(key=lambda run: (group_order.get(run[1], -1), method_order.get(run[2], -1)))

    header, start = ",".join(["survey", *columns]).encode(), f"\n{survey},".encode()
    parts = [header]
    for run in runs:
        lines = run[0]
        if simulated:  # the flags come last, and may be empty
            lines = lines.replace(b"\n", b";simulated\n").replace(b",;simulated\n", b",simulated\n")
        parts += [start, lines.removesuffix(b"\n").replace(b"\n", start)]
    return b"".join([*parts, b"\n"])


def _body(file: Path, columns: Sequence[str]) -> bytes | None:
    """Its lines without the header, and without the column that marks simulated data."""
    header, _, body = file.read_bytes().partition(b"\n")
    names = header.decode().split(",")
    if b'"' in body:
        return None
    if names == [*columns, "simulated"]:
        return body.replace(b",1\n", b"\n")
    return body if names == list(columns) else None
