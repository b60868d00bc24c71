"""Removing an old output without losing a file that a user added or edited."""

import errno
import os
import shutil
import threading
from collections.abc import Callable, Collection, Iterator, Mapping
from datetime import datetime
from pathlib import Path

from parityflow.errors import ParityflowError
from parityflow.files import rename
from parityflow.pipeline.runner.ledger import Ledger
from parityflow.pipeline.store import layout
from parityflow.pipeline.store.listing import Listing, size_and_checksum


class Keeper:
    """Deletes the files that we wrote and nobody changed, and moves any others to `kept_files/`.

    Its methods take paths relative to the results folder.
    """

    def __init__(self, ledger: Ledger, tell: Callable[[str], None]) -> None:
        self.folder = layout.KEPT / datetime.now().strftime("%Y-%m-%d_%H-%M-%S")
        self.kept: list[Path] = []
        self._ledger, self._root = ledger, ledger.root
        self._tell, self._lock = tell, threading.Lock()

    def clear(self, output: Path) -> None:
        """Remove the file or folder `output`, after keeping whatever in it is the user's."""
        path = self._root / output
        if os.path.lexists(path):
            for users_file in list(self._users_files(output, self._ledger.written(output))):
                self._keep(users_file)
        if path.exists():
            # A rename fails as a whole if a file is open, where deleting would stop half way.
            with self._ledger.temporary_folder_for(output) as discarded:
                rename(path, discarded)

    def keep_if_edited(self, file: Path, output: Path, *, as_copy: bool) -> None:
        """Keep `file`, which is `output` or lies in it, unless it is as we wrote it."""
        is_ours = self._ledger.is_unchanged(file, self._ledger.written(output))
        if (self._root / file).is_file() and not is_ours:
            self._keep(file, as_copy=as_copy)

    def make_room(self, file: Path) -> None:
        """Move any file that stands where a folder on the way to `file` is needed."""
        for parent in file.parents:
            if os.path.lexists(self._root / parent) and not (self._root / parent).is_dir():
                self._keep(parent)

    def _users_files(self, name: Path, ours: Listing) -> Iterator[Path]:
        """The files and folders at `name` that are not listed in `ours`, or differ from it."""
        path, inside = self._root / name, f"{name.as_posix()}/"
        if path.is_dir() and not _is_link(path) and any(each.startswith(inside) for each in ours):
            for child in sorted(path.iterdir()):
                if child.name != ".snakemake_timestamp":  # in results of formats 1 and 2
                    yield from self._users_files(name / child.name, ours)
        elif not _is_empty_folder(path) and not self._ledger.is_unchanged(name, ours):
            yield name

    def _keep(self, name: Path, *, as_copy: bool = False) -> None:
        path = self._root / name
        with self._lock:
            if place := self._identical_copy(name):
                if not as_copy:
                    path.unlink()
            else:
                place = self._unused_path(name)
                place.parent.mkdir(parents=True, exist_ok=True)
                if as_copy:
                    shutil.copy2(path, place, follow_symlinks=False)
                else:
                    _move(path, place)
            self.kept.append(name)
        self._tell(f"  kept   {name}, as {place.relative_to(self._root)}")

    def _identical_copy(self, name: Path) -> Path | None:
        """Where the same bytes are already kept under this name, as after a failed job."""
        path = self._root / name
        for folder in sorted((self._root / layout.KEPT).glob("*")):
            place = folder / name
            are_files = all(each.is_file() and not each.is_symlink() for each in (path, place))
            if (
                are_files
                and place.resolve() != path.resolve()
                and size_and_checksum(path) == size_and_checksum(place)
            ):
                return place
        return None

    def _unused_path(self, name: Path) -> Path:
        place, number = self._root / self.folder / name, 1
        while os.path.lexists(place):
            number += 1
            place = self._root / f"{self.folder}_{number}" / name
        return place


def _move(path: Path, place: Path) -> None:
    try:
        rename(path, place)
    except OSError as error:
        if error.errno != errno.EXDEV:  # a survey's folder may be a link to another disk
            raise
        shutil.move(path, place)


def _is_link(folder: Path) -> bool:
    """Whether a folder is a symbolic link or a Windows junction, which `is_symlink` misses."""
    return folder.resolve() != folder.parent.resolve() / folder.name


def _is_empty_folder(path: Path) -> bool:
    return path.is_dir() and not _is_link(path) and not any(path.iterdir())


def refuse_to_replace_users_files(ledger: Ledger, outputs: Collection[Path]) -> None:
    """Stop if an output would take a top-level name that exists and that no run of ours wrote."""
    for name in sorted({output.parts[0] for output in outputs}):
        path = ledger.root / name
        if not os.path.lexists(path) or ledger.was_ever_ours(name):
            continue
        # Snakemake makes a job's folders and an empty log before the ledger notes them as ours.
        if not path.is_dir() or not all(map(_is_folder_or_empty_log, path.rglob("*"))):
            raise ParityflowError(
                f"{ledger.root} holds '{name}', which parityflow did not make and would replace. "
                "Rename it, or choose another output folder with --out."
            )


def _is_folder_or_empty_log(path: Path) -> bool:
    return not path.is_symlink() and (
        path.is_dir() or (path.suffix == ".log" and path.stat().st_size == 0)
    )


def inputs_by_path(inputs: Collection[Path]) -> dict[str, Path]:
    """Each input by its path and its folders' paths, ignoring case as Windows and macOS do."""
    return {str(place).casefold(): file for file in inputs for place in [file, *file.parents]}


def refuse_to_replace_inputs(
    root: Path, outputs: Collection[Path], inputs: Mapping[str, Path]
) -> None:
    """Stop if an output is or holds one of the run's inputs, as given by `inputs_by_path`."""
    for output in outputs:
        if file := inputs.get(str((root / output).parent.resolve() / output.name).casefold()):
            raise ParityflowError(
                f"{file} lies among the outputs of this run, and would be replaced. "
                "Copy it elsewhere, or choose another output folder."
            )
