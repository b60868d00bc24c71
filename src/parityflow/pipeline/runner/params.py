"""What the rules need to know of a survey's file: whether it was replaced, and how large it is."""

import json
from pathlib import Path

from parityflow.config.sources import Source
from parityflow.pipeline.store import layout

_LARGEST_SURVEY = 750_000  # women
_FEWEST_BYTES_A_WOMAN = 50


def file_version(file: Path | None) -> list[str | int]:
    """Identify a version of a file. Its date alone would miss a replacement by an older file."""
    if file is None:
        return []
    stat = file.stat()
    return [file.as_posix(), stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns]


def expected_women(source: Source, results: Path) -> int:
    """The number of women once the file has been read, and until then a generous guess."""
    if source.simulation:
        return source.simulation.women
    try:
        described = results / source.name / layout.EXTRACT / "source.json"
        return int(json.loads(described.read_bytes())["rows"])
    except (OSError, ValueError, KeyError):
        size = source.file.stat().st_size if source.file else 0
        return min(size // _FEWEST_BYTES_A_WOMAN, _LARGEST_SURVEY)
