"""A checksum of the code that a stage runs, so that an edit or an upgrade reruns its jobs."""

import re
from functools import cache
from hashlib import sha256
from pathlib import Path

_PACKAGE = Path(__file__).parents[2]
_USED_BY_ALL = {"config", "read", "pipeline/stages", "pipeline/store", "survey"}
# These import every method, so following their imports would tie each stage to all the code.
_NOT_FOLLOWED = {"config", "pipeline/store"}
# Parsing every module would take half a second of each run.
_IMPORT = re.compile(r"^ *from (parityflow[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def code_digest(stage: str) -> str:
    paths = [*sorted(_PACKAGE.glob("*.py")), *(_PACKAGE / f for f in sorted(folders_used(stage)))]
    return sha256(b"".join(map(_digest_of, paths))).hexdigest()


def folders_used(stage: str) -> set[str]:
    """The folders of the package that a stage imports from, directly or through others."""
    folders, pending = set(_USED_BY_ALL), [f"pipeline/stages/{stage}.py"]
    seen = set(pending)
    while pending:
        for module in _imported_by(pending.pop()) - seen:
            seen.add(module)
            steps = module.split("/")[:-1]
            folder = "/".join(steps[: 2 if steps[:1] == ["pipeline"] else 1])
            folders.add(folder)
            if folder not in _NOT_FOLLOWED:
                pending.append(module)
    return folders - {"", "pipeline"}


@cache
def _imported_by(module: str) -> set[str]:
    """The package's files that a module imports from.

    In `from source import name`, the name may be a module or something in one.
    """
    files, found = _module_files(), set()
    for source, names in _IMPORT.findall((_PACKAGE / module).read_text(encoding="utf-8")):
        words = re.findall(r"\w+", names)
        found |= {files.get(f"{source}.{name}") or files.get(source, "") for name in words}
    return found - {""}


@cache
def _module_files() -> dict[str, str]:
    """Each module's file within the package, by the module's dotted name."""
    files = (path.relative_to(_PACKAGE).as_posix() for path in _PACKAGE.rglob("*.py"))
    return {
        f"parityflow/{file}".removesuffix(".py").removesuffix("/__init__").replace("/", "."): file
        for file in files
    }


@cache
def _digest_of(path: Path) -> bytes:
    if not path.is_dir():
        return sha256(path.read_bytes()).digest()
    inside = sorted(each for each in path.iterdir() if not each.name.startswith((".", "__pycache")))
    return sha256(b"".join(map(_digest_of, inside))).digest()
