"""The folder that a run writes to: its lock, and how a job's outputs get into it."""

import tempfile
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from parityflow.errors import DISK_FULL, ParityflowError, explain_os_error
from parityflow.files import rename
from parityflow.pipeline.runner.job import Job
from parityflow.pipeline.runner.keep import Keeper
from parityflow.pipeline.runner.ledger import Ledger, checksums
from parityflow.pipeline.store import layout


def make_writable(folder: Path) -> None:
    """Create the folder if need be, and refuse one that cannot be written to."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        if explain_os_error(error) == DISK_FULL:
            raise
        raise ParityflowError(
            f"The output folder {folder} cannot be written to ({error.strerror}). Check its "
            "permissions, or choose another with --out."
        ) from None


class ResultsFolder:
    def __init__(self, root: Path, tell: Callable[[str], None]) -> None:
        self.root, self.ledger = root, Ledger(root)
        self.keeper = Keeper(self.ledger, tell)
        self._lock: FileLock | None = None

    @property
    def is_locked(self) -> bool:
        return self._lock is not None

    def lock(self) -> None:
        """Hold the folder until this process ends. The system frees the lock even after a kill."""
        if self._lock:
            return
        make_writable(self.root)
        file = self.root / layout.PRIVATE / "lock"
        # A workflow that imports ours twice takes the lock twice in one process.
        lock = FileLock(file, timeout=0, thread_local=False, is_singleton=True)
        try:
            lock.acquire()
        except Timeout:
            raise ParityflowError(
                f"Another run is writing to {self.root}. Wait for it to finish, or give another "
                "--out."
            ) from None
        self._lock = lock
        self.ledger.remove_leftovers()

    def unlock(self) -> None:
        if self._lock:
            self._lock.release()
            self._lock = None

    def is_current(self, job: Job) -> bool:
        """Whether the job's outputs are unedited, and are what it would make now."""
        return self.ledger.was_made_with(job.first_output, job.fingerprint) and all(
            self.ledger.is_intact(each, remember=self.is_locked) for each in job.outputs.values()
        )

    @contextmanager
    def replacing(self, job: Job) -> Iterator[dict[str, Path]]:
        """Yield a temporary path for each output. They take their names if the block succeeds."""
        for output in [*job.outputs.values(), job.log]:
            self.ledger.claim(output.parts[0])
        make_writable(self.root / job.first_output.parent)
        with ExitStack() as cleanup:
            scratch = {
                name: cleanup.enter_context(self.ledger.temporary_folder_for(output)) / output.name
                for name, output in job.outputs.items()
            }
            yield scratch
            self.ledger.forget_job(job.first_output)
            for folder in {file.parent for file in job.files}:
                # If a rename below fails, Snakemake needs the folder to restore its backups.
                cleanup.callback((self.root / folder).mkdir, parents=True, exist_ok=True)
            for output in job.outputs.values():
                self.keeper.clear(output)
            for name, output in job.outputs.items():
                self.ledger.record(output, checksums(scratch[name], output))
                rename(scratch[name], self.root / output)
        self.ledger.record_job(job.first_output, job.fingerprint, job.input_paths)

    def keep_edits(self, job: Job, *, as_copies: bool = False) -> None:
        """Keep a user's changes to the files that Snakemake may restore or delete."""
        for file, output in job.files.items():
            self.keeper.keep_if_edited(file, output, as_copy=as_copies)

    def remove_unused(self, survey: str, used: Collection[Path]) -> None:
        """Remove the folders of methods or formats that are no longer asked for."""
        for folder in sorted(self.ledger.folders_in(survey) - set(used)):
            self.keeper.clear(folder)
            self.ledger.forget(folder)
            with suppress(OSError):
                (self.root / folder).parent.rmdir()
