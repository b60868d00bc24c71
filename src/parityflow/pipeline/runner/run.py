"""One run of the workflow: its surveys, the checks before each job, and how the jobs went."""

import json
import os
import secrets
import sys
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from parityflow.errors import ParityflowError, message_of
from parityflow.files import write_text
from parityflow.pipeline.runner import keep, workers
from parityflow.pipeline.runner.job import Job
from parityflow.pipeline.runner.progress import Progress
from parityflow.pipeline.runner.request import REQUEST_VARIABLE, Request
from parityflow.pipeline.runner.results_folder import ResultsFolder
from parityflow.pipeline.store import layout
from parityflow.pipeline.store.records_file import load_own_names
from parityflow.survey.layouts.wording import in_own_names

# Every rule has this file as an input. It is rewritten at the start of each run, so Snakemake
# reruns every job that does not mark it `ancient`, and gives its name as the reason.
RERUN_TRIGGER = Path(".snakemake/changed_settings_code_or_outputs")
_ERROR_MARKER = "\nError: "  # in a job's log, before the message for the user


def _refuse_unquotable_name(survey: str) -> None:
    """Snakemake starts a job's process through a shell, and misquotes these in a wildcard."""
    if {"'", ","} & set(survey):
        raise ParityflowError(
            f'Snakemake cannot send the jobs of "{survey}" to another process, because the name '
            "has an apostrophe or a comma. Rename the file, or name the survey under `surveys`."
        )


class Run:
    """The state that the rules share. The Snakefile knows it as `RUN`."""

    results: ResultsFolder

    def __init__(self, request: Request, progress: Progress) -> None:
        self.request, self.progress = request, progress
        # the first failure of each survey; the key "" stands for the whole run
        self.failures: dict[str, str] = {}
        self._planned: dict[Path, Job] = {}  # every job of the graph, by the path of its log
        self._due_stages: set[str] = set()
        self._started = 0  # nanoseconds, by the clock of the disk

    def resolve(self) -> None:
        """Check the config, and find the surveys that have not failed."""
        self.config, found = self.request.config(), self.request.sources()
        self._inputs = keep.inputs_by_path([file for source in found for file in source.files])
        self.sources = {each.name: each for each in found if each.name not in self.request.failed}
        self._planned.clear()
        if problems := [source.problem for source in self.sources.values() if source.problem]:
            raise ParityflowError("\n".join(problems))

    def write_to(self, folder: Path) -> None:
        """Set the results folder, unless `parityflow run` has already done so."""
        if not hasattr(self, "results"):
            self.results = ResultsFolder(folder.absolute(), self.progress.tell)

    @contextmanager
    def stopping_on_errors(self) -> Iterator[None]:
        """Turn a user's error into an exit, since Snakemake prints a traceback for an exception."""
        try:
            yield
        except (ParityflowError, OSError) as error:
            self.failures[""] = message_of(error)
            sys.exit(f"Error: {message_of(error)}")

    def check(self, job: Job, *, writes: bool, runs_here: bool) -> bool:
        """Say whether a job is up to date, while Snakemake builds its graph.

        `writes` is false in a dry run. Otherwise this also takes the lock, and refuses to replace a
        user's files. That cannot be left to `onstart`, which Snakemake never calls in a module.
        `runs_here` is false if Snakemake will start another process for the job, as on a cluster.
        """
        with self.stopping_on_errors():
            if not self._planned:
                self._begin(writes)
            self._planned[job.log] = job
            if writes:
                outputs = [*job.outputs.values(), job.log]
                keep.refuse_to_replace_users_files(self.results.ledger, outputs)
                keep.refuse_to_replace_inputs(self.results.root, outputs, self._inputs)
            if writes and not runs_here:
                _refuse_unquotable_name(job.survey)
            if self.results.is_current(job):
                return True
            self._due_stages.add(job.stage)
            for file in [*job.files, job.log] if writes else []:
                self.results.keeper.make_room(file)
            if writes and not runs_here:
                # If that process never starts, Snakemake deletes the outputs with no backup.
                # They stay in place for now, since Snakemake has already seen that they exist.
                self.results.keep_edits(job, as_copies=True)
                (self.results.root / job.log).unlink(missing_ok=True)  # see `read_failures`
            self._backdate(self.results.root / next(iter(job.files)))
            return False

    def _begin(self, writes: bool) -> None:
        """Take the lock and renew the rerun trigger, before the first job is checked."""
        if writes:
            self.results.lock()
            folders = [f for name in self.sources for f in self.results.ledger.folders_in(name)]
            keep.refuse_to_replace_inputs(self.results.root, folders, self._inputs)
        if writes and self.request.in_results:  # jobs on other machines read the Snakefile again
            os.environ[REQUEST_VARIABLE] = str(self.results.root / layout.PRIVATE / "request.json")
            write_text(Path(os.environ[REQUEST_VARIABLE]), json.dumps(vars(self.request)))
        # Snakemake would ignore a new date if the contents were the same.
        write_text(RERUN_TRIGGER, secrets.token_hex())
        self._started = RERUN_TRIGGER.stat().st_mtime_ns

    def _backdate(self, file: Path) -> None:
        """Reset a file's date if it lies in the future, since Snakemake would not remake it."""
        if file.is_file() and file.stat().st_mtime_ns >= self._started:
            os.utime(file, (self._started / 1e9 - 10,) * 2)

    def perform(self, job: Job, **more_arguments: object) -> None:
        """Have a worker run the job's stage. Its outputs appear whole or not at all."""
        arguments = job.wildcards | job.inputs | job.params | more_arguments
        started, message, trace = time.monotonic(), "", ""
        # `tidy` and `select` run alone, so a core is free to import libraries
        if job.stage == "tidy":
            workers.preload_later_stages(self._due_stages)
        with self.progress.step(job.label) as advance:
            try:
                with self.results.replacing(job) as outputs:
                    workers.call(job.stage, self.results.root, arguments, outputs, advance)
            except (ParityflowError, OSError) as error:
                message, trace = message_of(error), getattr(error, "trace", "")
        if message and job.survey and job.first_output.name != layout.EXTRACT:
            message = in_own_names(message, load_own_names(self.results.root / job.survey))
        state, log = "failed" if message else "done", self.results.root / job.log
        if trace:
            message += f" Please report it, with {log}."
        if not workers.stopped.is_set():
            self.progress.finish(f"  {state:6} {job.label}")
        ending = f"\n{trace}{_ERROR_MARKER}{message}" if message else ""
        text = f"{job.label}: {state} after {time.monotonic() - started:.2f} s{ending}\n"
        with suppress(OSError):  # a log that cannot be written must not fail the job
            log.write_text(text, encoding="utf-8", errors="replace", newline="\n")
        if message:
            self.failures.setdefault(job.survey, message)
            with suppress(OSError, ParityflowError):
                self.results.keep_edits(job)  # Snakemake now copies the old files back over them
            raise ParityflowError(message)

    def remove_unused(self, survey: str, used: Collection[str]) -> None:
        """Remove a survey's other stage folders, which would pass for current results."""
        try:
            self.results.remove_unused(survey, [Path(survey, folder) for folder in used])
        except (ParityflowError, OSError) as error:
            self.failures.setdefault(survey, message_of(error))
            raise

    def _was_written(self, file: Path) -> bool:
        path = self.results.root / file
        return bool(self._planned) and path.is_file() and path.stat().st_mtime_ns >= self._started

    def read_failures(self) -> None:
        """Read why jobs in other processes failed. A killed job's log is empty."""
        for job in self._planned.values():
            if not self._was_written(job.log):
                continue
            log = self.results.root / job.log
            text = log.read_text(encoding="utf-8", errors="replace")
            if _ERROR_MARKER in text:
                self.failures.setdefault(job.survey, text.rpartition(_ERROR_MARKER)[2].strip())
            elif not text:
                killed = f"The step that writes {log} did not start, or was killed."
                self.failures.setdefault(job.survey, f"{killed} Look above for the cause.")

    def report_kept_files(self) -> None:
        if self.results.keeper.kept:
            self.progress.tell(
                f"\nKept:       {self.results.root / layout.KEPT}\nFiles that were in the way "
                "were moved there, since they were added or changed by someone, or may have been."
            )

    @property
    def made_summary(self) -> bool:
        return self._was_written(Path(layout.SUMMARY))

    def summary(self) -> str:
        """The headline table, and where the files are."""
        out = self.results.root
        headline = (out / layout.SUMMARY).read_text(encoding="utf-8")
        survey = next(iter(self.sources)) if len(self.sources) == 1 else "<survey>"
        return (
            f"{headline}\nReport:     {out / 'report.html'}\n"
            f"Workbook:   {out / 'tables.xlsx'}\n"
            f"Estimates:  {out / survey / 'estimates.csv'}\n"
            f"Audit:      {out / survey / 'audit.xlsx'} (README.txt beside it lists every file)"
        )
