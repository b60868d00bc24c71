"""One run in one output folder: its surveys, its lock, and how its jobs went."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import BaseFileLock, FileLock, Timeout

from parityflow.config.sources import Source
from parityflow.errors import ParityflowError, explain_os_error
from parityflow.files import atomic, remove, rename, scratch_beside
from parityflow.pipeline.runner import ledger, workers
from parityflow.pipeline.runner.keep import Keeper
from parityflow.pipeline.runner.progress import Progress
from parityflow.pipeline.runner.request import Request
from parityflow.pipeline.store import layout

_FAILED = "Error: "  # in a job's log, before the message for the user


def message_of(error: ParityflowError | OSError) -> str:
    return explain_os_error(error) if isinstance(error, OSError) else str(error)


class Run:
    def __init__(self, request: Request, progress: Progress) -> None:
        self.request, self.progress = request, progress
        self.keeper = Keeper(progress.tell)
        self.failures: dict[str, str] = {}  # the first of each survey; "" is the whole run
        self.summarised = False
        self._lock: BaseFileLock | None = None

    def resolve(self, out: Path | None) -> None:
        """Check the config, and find the surveys that have not failed."""
        self.config, self.out = self.request.config(), out or self.request.out()
        found = self.request.sources()
        self.files = [file for source in found for file in source.files]
        self.sources: dict[str, Source] = {
            source.name: source for source in found if source.name not in self.request.failed
        }
        if problems := [source.problem for source in self.sources.values() if source.problem]:
            raise ParityflowError("\n".join(problems))

    def lock(self) -> None:
        """Hold the folder until this process ends. The system frees the lock even after a kill."""
        self._lock = self._lock or FileLock(self.out / layout.PRIVATE / "lock", timeout=0)
        try:
            self._lock.acquire()
        except Timeout:
            raise ParityflowError(
                f"Another run is writing to {self.out}. Wait for it to finish, or give another "
                "--out."
            ) from None

    @contextmanager
    def stopping_on_errors(self) -> Iterator[None]:
        """Snakemake lets an exit pass, where it would bury an exception in a trace."""
        try:
            yield
        except (ParityflowError, OSError) as error:
            self.failures[""] = message_of(error)
            sys.exit(f"Error: {message_of(error)}")

    def perform(
        self, rule: str, wildcards: Any, inputs: Any, outputs: Any, params: Any, logs: Any
    ) -> None:
        """Have a worker run a rule's function. Its outputs appear whole or not at all."""
        survey, started = wildcards.get("survey", ""), time.monotonic()
        step = " ".join([rule, *(word for key, word in wildcards.items() if key != "survey")])
        label = f"{survey}: {step.replace('_', ' ')}" if survey else step.replace("_", " ")
        arguments = {name: _paths(files) for name, files in inputs.items()} | dict(params.items())
        targets = {name: Path(file) for name, file in outputs.items()}
        message, trace = "", ""
        with self.progress.step(label) as advance:
            try:
                self._make(rule, arguments, targets, advance)
            except (ParityflowError, OSError) as error:
                message, trace = message_of(error), getattr(error, "trace", "")
        state, log = "failed" if message else "done", Path(logs[0])
        if trace:
            message += f" Please report it, with {log.absolute()}."
        if not workers.stopped.is_set():
            self.progress.finish(f"  {state:6} {label}")
        ending = f"{trace}{_FAILED}{message}" if message else ""
        text = f"{label}: {state} after {time.monotonic() - started:.2f} s\n{ending}\n"
        with suppress(OSError, ParityflowError), atomic(log) as scratch:  # no job fails for its log
            scratch.write_text(text, encoding="utf-8", newline="\n")
            ledger.record(log, ledger.checksums(scratch, log))
        if message:
            self.failures.setdefault(survey, message)
            raise ParityflowError(message)

    def _make(
        self, rule: str, arguments: dict[str, Any], targets: dict[str, Path], advance: Any
    ) -> None:
        scratch = {name: scratch_beside(target) / target.name for name, target in targets.items()}
        with ExitStack() as cleanup:
            for path in scratch.values():
                cleanup.callback(remove, path.parent)
            workers.call(rule, arguments, scratch, advance)
            for name, target in targets.items():
                self.keeper.clear(target)  # saved by the user while the job ran
                ledger.record(target, ledger.checksums(scratch[name], target))
                rename(scratch[name], target)

    def note_failure(self, survey: str, log: Path) -> None:
        """A job on another machine tells of its failure in its log."""
        text = log.read_text(encoding="utf-8", errors="replace") if log.is_file() else ""
        message = text.rpartition(f"\n{_FAILED}")[2].strip() if f"\n{_FAILED}" in text else ""
        killed = (
            f"The step that writes {log} did not start, or was killed. Look above for the cause."
        )
        self.failures.setdefault(survey, message or killed)

    def tell_of_kept_files(self) -> None:
        if self.keeper.kept:
            self.progress.tell(
                f"\nKept:       {self.out / self.keeper.folder}\nFiles that were in the way were "
                "moved there, since they were added or changed by someone, or may have been."
            )

    def summary(self) -> str:
        """The headline table, and where the files are."""
        headline = (self.out / layout.SUMMARY).read_text(encoding="utf-8")
        survey = next(iter(self.sources)) if len(self.sources) == 1 else "<survey>"
        return (
            f"{headline}\nReport:     {self.out / 'report.html'}\n"
            f"Workbook:   {self.out / 'tables.xlsx'}\n"
            f"Estimates:  {self.out / survey / 'estimates.csv'}, beside the audit folders"
        )


def _paths(files: Any) -> Path | list[Path]:
    return Path(files) if isinstance(files, str) else [Path(file) for file in files]
