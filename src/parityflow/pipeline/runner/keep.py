"""Clearing the way for an output without losing a user's file."""

import errno
import os
import shutil
import threading
from collections.abc import Callable, Collection, Iterator
from datetime import datetime
from pathlib import Path

from parityflow.errors import ParityflowError
from parityflow.files import remove, rename, scratch_beside
from parityflow.pipeline.runner import ledger
from parityflow.pipeline.store import layout
from parityflow.pipeline.store.listing import Listing


class Keeper:
    """Deletes what we wrote and nobody changed, and moves all else to this run's kept folder."""

    def __init__(self, tell: Callable[[str], None]) -> None:
        self.folder = layout.KEPT / datetime.now().strftime("%Y-%m-%d_%H-%M-%S")
        self.kept: list[Path] = []
        self._tell, self._one_at_a_time = tell, threading.Lock()

    def clear(self, output: Path) -> None:
        if os.path.lexists(output):
            for path in list(_not_ours(output, ledger.written(output))):
                self._keep(path)
        if output.exists():
            # A rename fails whole if a file is open, where deleting would stop half way.
            aside = scratch_beside(Path(f"{output}.old"))
            rename(output, aside)
            remove(aside)
        ledger.forget(output)

    def make_room(self, output: Path) -> None:
        """A file may stand where a folder on the way to `output` is needed."""
        for parent in output.parents:
            if os.path.lexists(parent) and not parent.is_dir():
                self._keep(parent)

    def _keep(self, path: Path) -> None:
        with self._one_at_a_time:
            place, copy = self.folder / path, 1
            while os.path.lexists(place):
                copy += 1
                place = Path(f"{self.folder}_{copy}", path)
            place.parent.mkdir(parents=True, exist_ok=True)
            try:
                rename(path, place)
            except OSError as error:
                if error.errno != errno.EXDEV:  # a survey's folder may be a link to another disk
                    raise
                shutil.move(path, place)
            self.kept.append(path)
        self._tell(f"  kept   {path}, as {place}")


def _not_ours(path: Path, ours: Listing) -> Iterator[Path]:
    inside = f"{path.as_posix()}/"
    if path.is_dir() and not _is_link(path) and any(name.startswith(inside) for name in ours):
        for child in sorted(path.iterdir()):
            if child.name != ".snakemake_timestamp":
                yield from _not_ours(child, ours)
    elif not ledger.is_unchanged(path, ours):
        yield path


def _is_link(folder: Path) -> bool:
    """Windows' junctions too."""
    return folder.resolve() != folder.parent.resolve() / folder.name


def refuse_foreign(outputs: Collection[Path]) -> None:
    """We write only under names that are free, or were ours."""
    for name in sorted({Path(output.parts[0]) for output in outputs}):
        if not os.path.lexists(name) or ledger.was_ever_ours(name):
            continue
        if name in outputs or not name.is_dir() or any(name.iterdir()):
            raise ParityflowError(
                f"{Path.cwd()} holds '{name}', which parityflow did not make and would replace. "
                "Rename it, or choose another output folder with --out."
            )


def refuse_inputs_among(outputs: Collection[Path], inputs: Collection[Path]) -> None:
    """Letter case is ignored, as on Windows and macOS."""
    places = {str(output.parent.resolve() / output.name).casefold() for output in outputs}
    for file in inputs:
        if not places.isdisjoint(str(each).casefold() for each in [file, *file.parents]):
            raise ParityflowError(
                f"{file} lies among the outputs of this run, and would be replaced. "
                "Copy it elsewhere, or choose another output folder."
            )
