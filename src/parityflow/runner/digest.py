"""A digest of the code that a job runs, since Snakemake cannot see edits to imported code."""

import hashlib
import re
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
_IMPORT = re.compile(r"^\s*from (parityflow[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
# A job's settings are in its task. Following this import would tie every job to every method.
_NOT_FOLLOWED = {"parityflow.config.settings"}
_DATA_SUFFIXES = {".toml", ".csv", ".html", ".css", ".js", ".j2"}


@cache
def code_digest(module: str) -> str:
    """Covers a module, all that it imports from this package, and the data files beside them."""
    files, pending = set(), [module]
    while pending:
        file = _file(pending.pop())
        if file and file not in files:
            files.add(file)
            pending += _imports(file)
    files |= {data for folder in {file.parent for file in files} for data in _data_files(folder)}
    digest = hashlib.sha256()
    for file in sorted(files):
        digest.update(file.read_bytes())
    return digest.hexdigest()[:16]


@cache
def _file(module: str) -> Path | None:
    path = _PACKAGE.joinpath(*module.split(".")[1:])
    files = [] if module in _NOT_FOLLOWED else [path / "__init__.py", path.with_suffix(".py")]
    return next(
        (file for file in files if file.is_file() and file.parent.is_relative_to(_PACKAGE)), None
    )


@cache
def _imports(file: Path) -> list[str]:
    """Each module imported from, and each imported name in case that is a module too."""
    found = []
    for module, names in _IMPORT.findall(file.read_text(encoding="utf-8")):
        found += [module] * (module != "parityflow")
        found += [f"{module}.{name}" for name in re.findall(r"\w+", names)]
    return found


@cache
def _data_files(folder: Path) -> list[Path]:
    inner = [] if folder == _PACKAGE else list(folder.glob("*/*"))
    return [file for file in [*folder.iterdir(), *inner] if file.suffix in _DATA_SUFFIXES]
