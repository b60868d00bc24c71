"""Lists of files with their checksums, as in each stage's `contents.json`."""

import hashlib
import json
from pathlib import Path
from typing import Any

Listing = dict[str, dict[str, Any]]


def size_and_checksum(file: Path) -> dict[str, Any]:
    with file.open("rb") as opened:
        checksum = hashlib.file_digest(opened, "sha256").hexdigest()
    return {"bytes": file.stat().st_size, "sha256": checksum}


def read_listing(file: Path, key: str | None = None) -> Listing:
    """Read the list in a JSON file, or under its `key`. A bad file gives an empty list."""
    try:
        listing = json.loads(file.read_bytes())
        listing = listing[key] if key else listing
        if all({"bytes", "sha256"} <= set(entry) for entry in listing.values()):
            return dict(listing)
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        pass
    return {}
