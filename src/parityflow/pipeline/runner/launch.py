"""Running Snakemake for the command line, and telling the user how it went."""

import io
import os
import shutil
import sys
from collections.abc import Sequence
from contextlib import ExitStack, redirect_stderr, redirect_stdout, suppress
from pathlib import Path

from snakemake.api import SnakemakeApi
from snakemake.scheduling import greedy
from snakemake.settings import types
from snakemake.utils import available_cpu_count

from parityflow.errors import DISK_FULL, ParityflowError
from parityflow.pipeline.runner import entry, workers
from parityflow.pipeline.runner.progress import Progress
from parityflow.pipeline.runner.request import Request, shipped
from parityflow.pipeline.runner.results_folder import ResultsFolder, make_writable
from parityflow.pipeline.runner.run import Run
from parityflow.pipeline.store import layout

_NEARLY_FULL = 1_000_000  # bytes
# With these the jobs may run on other machines, where this one's free memory is no limit.
_CLUSTER_OPTIONS = ("--profile", "--workflow-profile", "--executor", "-e")


def launch(request: Request, cores: int | None, verbose: bool) -> Run:
    """Run the workflow. A survey that fails is left in `request.failed`, and the rest go on."""
    out, sources = request.out(), request.sources()
    request.failed = {source.name: source.problem for source in sources if source.problem}
    if sources and len(request.failed) == len(sources):
        raise ParityflowError("\n".join(request.failed.values()))
    new_folders = [folder for folder in (out, *out.parents) if not folder.exists()]
    make_writable(out)
    request.in_results = True
    run = entry.launched = Run(request, Progress(quiet=verbose))
    run.write_to(out)
    new_hidden = [each for each in (out / ".snakemake", out / layout.PRIVATE) if not each.exists()]
    try:
        while (output := _run_snakemake(run, out, cores, verbose)) is not None:
            _leave_out_failed(run, out, output, len(sources))
    except BaseException:
        run.report_kept_files()
        raise
    finally:
        _remove_if_unused(run.results, new_hidden, new_folders)
    return run


def _remove_if_unused(results: ResultsFolder, hidden: list[Path], parents: list[Path]) -> None:
    """After a refusal or a dry run, remove the folders that this run created."""
    is_in_use = (results.root / layout.PRIVATE).exists() and not results.is_locked
    if results.ledger.is_used() or is_in_use:
        return
    results.unlock()
    for folder in hidden:
        shutil.rmtree(folder, ignore_errors=True)
    with suppress(OSError):
        for folder in parents:
            folder.rmdir()


def _run_snakemake(run: Run, out: Path, cores: int | None, verbose: bool) -> str | None:
    """Return None on success, and otherwise Snakemake's last lines."""
    output, extra = io.StringIO(), run.request.arguments
    with run.progress.shown(), ExitStack() as redirected:
        if not verbose:
            redirected.enter_context(redirect_stdout(output))
            redirected.enter_context(redirect_stderr(output))
        targets = [run.request.target] if run.request.target else []
        cores = cores or available_cpu_count()
        if extra or "SNAKEMAKE_PROFILE" in os.environ:
            succeeded = _through_command_line(out, cores, targets, extra)
        else:
            succeeded = _through_api(out, cores, targets)
    if workers.stopped.is_set():
        raise KeyboardInterrupt
    return None if succeeded else "\n".join(output.getvalue().splitlines()[-12:])


def _through_command_line(out: Path, cores: int, targets: list[str], extra: Sequence[str]) -> bool:
    from snakemake.cli import args_to_api, parse_args

    where = ["--snakefile", str(shipped("Snakefile")), "--directory", str(out)]
    how = ["--cores", str(cores), "--scheduler", "greedy", "--keep-going"]
    may_use_cluster = any(word.partition("=")[0] in _CLUSTER_OPTIONS for word in extra)
    if not may_use_cluster and "SNAKEMAKE_PROFILE" not in os.environ:
        how += ["--resources", f"mem_mb={workers.free_memory_mb()}"]
    # These are in profiles/default too, but a profile of the user's could take its place.
    how += ["--nolock", "--rerun-incomplete", "--force-use-threads"]
    parser, arguments = parse_args([*targets, *where, *how, *extra])
    return bool(args_to_api(arguments, parser))


def _through_api(out: Path, cores: int, targets: list[str]) -> bool:
    """Run with the same options, and save the half second that parsing a command line takes."""
    limits = types.ResourceSettings(cores=cores, resources={"mem_mb": workers.free_memory_mb()})
    graph = types.DAGSettings(targets=frozenset(targets), force_incomplete=True)
    execution = types.ExecutionSettings(keep_going=True, lock=False, use_threads=True)
    scheduling = types.SchedulingSettings(scheduler="greedy", max_jobs_per_timespan=None)
    with SnakemakeApi() as api:
        try:
            workflow = api.workflow(limits, snakefile=shipped("Snakefile"), workdir=out)
            workflow.dag(graph).execute_workflow(
                execution_settings=execution,
                scheduling_settings=scheduling,
                scheduler_settings=greedy.SchedulerSettings(),
            )
        except Exception as error:
            api.print_exception(error)
            return False
    return True


def _leave_out_failed(run: Run, out: Path, output: str, surveys: int) -> None:
    """Set the failed surveys aside so that the others can finish, or else say why none can."""
    failures, failed = run.failures, run.request.failed
    for survey in failures:
        if survey and (out / survey / "estimates.csv").exists():
            print(f"The results in {out / survey} are from an earlier run.", file=sys.stderr)
    if (
        DISK_FULL in failures.values()
        or "No space left" in output
        or shutil.disk_usage(out).free < _NEARLY_FULL
    ):
        raise ParityflowError(DISK_FULL)
    if not failures:
        detail = f":\n{output}\n" if output else ". "
        raise ParityflowError(f"Snakemake stopped{detail}See {out / '.snakemake/log'}.")
    if "" in failures:
        raise ParityflowError(failures[""])
    failed |= failures
    failures.clear()
    if len(failed) == surveys == 1:
        raise ParityflowError(*failed.values())
    if len(failed) == surveys:
        lines = (f"{survey}: {message}" for survey, message in failed.items())
        raise ParityflowError("No survey could be run.\n" + "\n".join(lines))
