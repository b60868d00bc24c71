"""Telling whether a stage's files are as it left them. Users open, save and delete them."""

import hashlib
import json
from pathlib import Path
from typing import Any

from parityflow.store import layout


def describe(file: Path) -> dict[str, Any]:
    with file.open("rb") as opened:
        checksum = hashlib.file_digest(opened, "sha256").hexdigest()
    return {"bytes": file.stat().st_size, "sha256": checksum}


def is_intact(folder: Path) -> bool:
    """Only a file that is newer than the list is read, so that an idle run stays quick."""
    listing = folder / layout.CONTENTS
    try:
        listed_at = listing.stat().st_mtime_ns
        for name, listed in json.loads(listing.read_text(encoding="utf-8")).items():
            now = (folder / name).stat()
            if now.st_size != listed["bytes"] or (
                now.st_mtime_ns > listed_at
                and describe(folder / name)["sha256"] != listed["sha256"]
            ):
                return False
    except (OSError, ValueError):
        return False
    return True
