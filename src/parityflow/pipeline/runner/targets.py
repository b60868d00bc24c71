"""Other names for the workflow's files, by which a user may ask for them on the command line."""

import os
from collections.abc import Collection, Iterable
from pathlib import Path, PurePosixPath

from parityflow.pipeline.store import layout


def aliases(
    words: Iterable[str], declared: Collection[str], prefix: str, results: Path
) -> dict[str, tuple[str, Path]]:
    """Find the words of a command line that name a result, but not as a rule declares it.

    Each is mapped to the declared output that makes it, and to its own absolute path. `declared`
    holds the rules' outputs without `prefix`, the path to the results folder. A word may leave out
    that prefix too, and may name a stage's folder or any file in one.
    """
    found = {}
    for word in words:
        typed = Path(word).as_posix()
        if typed.startswith(prefix) and typed.removeprefix(prefix) in declared:
            continue
        absolute = Path(os.path.normpath(word)) if Path(word).is_absolute() else None
        names = [typed, typed.removeprefix(prefix), typed.removeprefix(f"{results.name}/")]
        if absolute and absolute.is_relative_to(results):
            names.append(absolute.relative_to(results).as_posix())
        for name in names:
            if output := _output_holding(PurePosixPath(name), declared):
                found[word] = output, results / name
                break
    return found


def _output_holding(path: PurePosixPath, declared: Collection[str]) -> str | None:
    if str(path) in declared:
        return str(path)
    for folder in (path, *path.parents):
        is_survey = str(folder / layout.MANIFEST) in declared
        if str(folder / layout.CONTENTS) in declared and not is_survey:
            return str(folder / layout.CONTENTS)
    return None
