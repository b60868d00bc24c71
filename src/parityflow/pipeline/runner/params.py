"""What Snakemake cannot see for itself: changed code, a replaced raw file, and a survey's size."""

import hashlib
import json
from functools import cache
from pathlib import Path

from parityflow.config.sources import Source
from parityflow.pipeline.store import layout

_PACKAGE = Path(__file__).parents[2]
USED_BY_ALL = ("config", "read", "pipeline/stages", "pipeline/store", "survey")
_LARGEST_SURVEY = 750_000  # women
_FEWEST_BYTES_A_WOMAN = 50


def digest(*folders: str) -> str:
    """Of these folders of the package, and of the code that every job uses."""
    parts = [*sorted(_PACKAGE.glob("*.py")), *(_PACKAGE / n for n in (*USED_BY_ALL, *folders))]
    return hashlib.sha256(b"".join(map(_digest_of, parts))).hexdigest()[:16]


@cache
def _digest_of(path: Path) -> bytes:
    if not path.is_dir():
        return hashlib.sha256(path.read_bytes()).digest()
    inside = sorted(each for each in path.iterdir() if not each.name.startswith((".", "__pycache")))
    return hashlib.sha256(b"".join(map(_digest_of, inside))).digest()


def stamp(file: Path | None) -> list[str | int]:
    """Its date of change alone would miss a replacement that kept an older date."""
    if file is None:
        return []
    stat = file.stat()
    return [file.as_posix(), stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns]


def women_in(source: Source) -> int:
    """Counted once the file has been read, and until then a generous guess."""
    if source.simulation:
        return source.simulation.women
    try:
        return int(
            json.loads(Path(source.name, layout.EXTRACT, "source.json").read_bytes())["rows"]
        )
    except (OSError, ValueError, KeyError):
        size = source.file.stat().st_size if source.file else 0
        return min(size // _FEWEST_BYTES_A_WOMAN, _LARGEST_SURVEY)
