"""The record of what parityflow wrote in a results folder, and of how it was made.

Each output has a list of checksums, filed under the output's own path. A copy that a user makes of
one of our folders has no such list, so it is theirs. All paths are relative to the results folder.
"""

import json
import os
import secrets
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from hashlib import sha256
from pathlib import Path

from parityflow.config.moved import is_resolved_config
from parityflow.files import remove, write_text
from parityflow.pipeline.store import layout
from parityflow.pipeline.store.listing import Listing, read_listing, size_and_checksum

_SUFFIX = ".sha256"
# Snakemake gives each output a new date just after we record it. A large file with a date in that
# moment is taken to be unedited, which saves reading hundreds of megabytes in the next run.
_LARGE_FILE_BYTES = 5_000_000
_SNAKEMAKE_TOUCH_NS = 3 * 10**9


def checksums(path: Path, output: Path) -> Listing:
    """The checksums of the file or stage folder at `path`, under the names they get as `output`."""
    if not path.is_dir():
        return {output.as_posix(): size_and_checksum(path)}
    files = read_listing(path / layout.CONTENTS)
    files[layout.CONTENTS] = size_and_checksum(path / layout.CONTENTS)
    return {(output / name).as_posix(): file for name, file in files.items()}


class Ledger:
    """Reads and writes the records, which lie in the hidden folder `.parityflow`."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self._written = root / layout.PRIVATE / "written"
        self._jobs = root / layout.PRIVATE / "jobs"
        self._in_progress = root / layout.PRIVATE / "in_progress"

    # Which files are ours.

    def _record_of(self, output: Path) -> Path:
        return self._written / f"{output}{_SUFFIX}"

    def record(self, output: Path, files: Listing) -> None:
        write_text(self._record_of(output), json.dumps(files))

    def forget(self, output: Path) -> None:
        self._record_of(output).unlink(missing_ok=True)

    def written(self, output: Path) -> Listing:
        """The checksums of what we wrote as `output`.

        They come from contents.json if the results were copied without the ledger.
        """
        path = self.root / output
        if files := read_listing(self._record_of(output)):
            return files
        if read_listing(path if path.name == layout.CONTENTS else path / layout.CONTENTS):
            return checksums(path, output)
        beside = read_listing(path.parent / layout.CONTENTS)
        return {output.as_posix(): beside[output.name]} if output.name in beside else {}

    def is_unchanged(self, file: Path, files: Listing) -> bool:
        """Whether `file` is among `files`, with the same checksum."""
        listed, path = files.get(file.as_posix()), self.root / file
        if listed is None or path.is_symlink() or not path.is_file():
            return False
        same_size = path.stat().st_size == listed["bytes"]
        return same_size and size_and_checksum(path)["sha256"] == listed["sha256"]

    def is_intact(self, output: Path, *, remember: bool = False) -> bool:
        """Whether every file of `output` is as we wrote it.

        Only files touched since the record's date are read, so that a run with nothing to do stays
        quick. With `remember`, a record that passes gets today's date, so they are read only once.
        """
        record, started = self._record_of(output), time.time_ns()
        files, was_read = read_listing(record), False
        try:
            checked_at = record.stat().st_mtime_ns
            for name, listed in files.items():
                now = (self.root / name).stat()
                allowance = _SNAKEMAKE_TOUCH_NS if now.st_size > _LARGE_FILE_BYTES else 0
                touched = max(now.st_mtime_ns, now.st_ctime_ns) > checked_at + allowance
                if now.st_size != listed["bytes"]:
                    return False
                if touched and not self.is_unchanged(Path(name), files):
                    return False
                was_read |= touched
        except OSError:
            return False
        if remember and was_read:
            with suppress(OSError):
                os.utime(record, ns=(started, started))
        return bool(files)

    def folders_in(self, survey: str) -> set[Path]:
        """Every stage folder that some run left in a survey's folder."""
        records = (self._written / survey).rglob(f"*{_SUFFIX}")
        recorded = {each.relative_to(self._written).with_suffix("") for each in records}
        manifest = read_listing(self.root / survey / layout.MANIFEST, "files")
        listed = {Path(survey, name).parent for name in manifest} - {Path(survey)}
        return {each for each in recorded if (self.root / each).is_dir()} | {
            each for each in listed if (self.root / each / layout.CONTENTS).is_file()
        }

    def claim(self, name: str) -> None:
        """Note that a name at the top of the folder is ours, before anything is put there."""
        (self._written / name).mkdir(parents=True, exist_ok=True)

    def is_used(self) -> bool:
        """Whether any job has ever started in this folder."""
        return self._written.is_dir()

    def was_ever_ours(self, name: str) -> bool:
        """Whether some run wrote this name at the top of the folder.

        Results that have no ledger are recognised by their resolved config or their contents.json.
        """
        path = self.root / name
        if (self._written / name).is_dir() or self._record_of(Path(name)).is_file():
            return True
        if path.is_file() or name == layout.LOGS.name:
            has_tasks = (self.root / layout.PRIVATE / "tasks").is_dir()  # results of format 1
            return has_tasks or is_resolved_config(self.root / layout.RESOLVED_CONFIG)
        stages = path.glob(f"[0-9]_*/{layout.CONTENTS}")
        return any(read_listing(each) for each in [path / layout.CONTENTS, *stages])

    # How the files were made. A job's record is named after its first output.

    def _job_record(self, output: Path) -> Path:
        return self._jobs / f"{output}.json"

    def _versions(self, inputs: Iterable[Path]) -> dict[str, str]:
        """One checksum for each input, taken from its record so that no large file is read."""
        records = {each.as_posix(): read_listing(self._record_of(each)) for each in inputs}
        return {name: sha256(json.dumps(f).encode()).hexdigest() for name, f in records.items()}

    def record_job(self, output: Path, fingerprint: str, inputs: Iterable[Path]) -> None:
        made = {"fingerprint": fingerprint, "inputs": self._versions(inputs)}
        write_text(self._job_record(output), json.dumps(made))

    def forget_job(self, output: Path) -> None:
        self._job_record(output).unlink(missing_ok=True)

    def was_made_with(self, output: Path, fingerprint: str) -> bool:
        """Whether the job that made `output` had this fingerprint and the present inputs."""
        try:
            made = json.loads(self._job_record(output).read_bytes())
            inputs = self._versions(map(Path, made["inputs"]))
        except (OSError, ValueError, KeyError, TypeError):
            return False
        return bool(made == {"fingerprint": fingerprint, "inputs": inputs})

    # What is being written.

    @contextmanager
    def temporary_folder_for(self, output: Path) -> Iterator[Path]:
        """Yield the absolute path for a temporary folder, on the same disk as `output`.

        The path is noted first, so that after a kill the next run can prove that it is ours.
        """
        token = secrets.token_hex(4)
        scratch, note = output.with_name(f".{token}.partial"), self._in_progress / token
        note.parent.mkdir(parents=True, exist_ok=True)
        note.write_text(scratch.as_posix(), encoding="utf-8")
        try:
            yield self.root / scratch
        finally:
            self._remove_scratch(note, scratch)

    def remove_leftovers(self) -> None:
        """Remove what a killed run was writing. The caller must hold the lock."""
        for note in self._in_progress.glob("*"):
            self._remove_scratch(note, Path(note.read_text(encoding="utf-8", errors="replace")))

    def _remove_scratch(self, note: Path, scratch: Path) -> None:
        if scratch.name == f".{note.name}.partial":
            remove(self.root / scratch)
            if (self.root / scratch).exists():  # a file in it is open; the next run tries again
                return
        note.unlink(missing_ok=True)
