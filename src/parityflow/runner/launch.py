"""Starting Snakemake for the command line, and telling the user how it went."""

import json
import os
import shutil
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import IO

from parityflow.errors import DISK_FULL, ParityflowError
from parityflow.files import write_text
from parityflow.runner import lock, status, workers
from parityflow.runner.progress import show_progress
from parityflow.runner.request import REQUEST, Request, check_output_folder, shipped
from parityflow.store import layout

LOG = Path("logs/snakemake.log")
_NEARLY_FULL = 1_000_000  # bytes


def launch(request: Request, cores: int | None, extra: Sequence[str], verbose: bool) -> Path:
    """Run the workflow. A survey that fails is left in `request.failed`, and the rest go on."""
    out, sources = request.out(), request.sources()
    request.failed = {source.name: source.problem for source in sources if source.problem}
    if sources and len(request.failed) == len(sources):
        raise ParityflowError("\n".join(request.failed.values()))
    check_output_folder(out, sources)
    lock.claim(out)
    # Merely loading Snakemake takes seconds.
    if not (extra or request.target) and request.plan(out).is_finished():
        return out
    (out / LOG).unlink(missing_ok=True)

    while (output := _snakemake(request, out, cores, extra, verbose)) is not None:
        failures = status.failures(out)
        for survey in failures:
            if survey and (out / survey / "estimates.csv").exists():
                print(f"The results in {out / survey} are from an earlier run.", file=sys.stderr)
        if _disk_is_full(out, [*failures.values(), output]):
            raise ParityflowError(DISK_FULL)
        if not failures and "PermissionError" in output:
            raise ParityflowError(
                f"A file in {out} cannot be replaced. Close it in Excel or any other program, and "
                "run again."
            )
        if not failures:
            raise ParityflowError(f"Snakemake stopped:\n{output}\nSee {out / LOG}.")
        if "" in failures:
            raise ParityflowError(failures[""])
        request.failed |= failures
        if len(request.failed) == len(sources):
            if len(sources) == 1:
                raise ParityflowError(*request.failed.values())
            lines = (f"{survey}: {message}" for survey, message in request.failed.items())
            raise ParityflowError("No survey could be run.\n" + "\n".join(lines))
        lock.clear_leftovers(out)
    return out


def _disk_is_full(out: Path, messages: list[str]) -> bool:
    said = any(DISK_FULL in message or "No space left" in message for message in messages)
    return said or shutil.disk_usage(out).free < _NEARLY_FULL


def _snakemake(
    request: Request, out: Path, cores: int | None, extra: Sequence[str], verbose: bool
) -> str | None:
    """None on success, and otherwise Snakemake's last lines."""
    request_file = out / layout.PRIVATE / "request.json"
    write_text(request_file, json.dumps(vars(request)))
    command = [
        *(sys.executable, "-m", "snakemake", *filter(None, [request.target])),
        *("--snakefile", str(shipped("Snakefile")), "--directory", str(out)),
        *("--cores", str(cores or "all"), "--scheduler", "greedy", "--keep-going"),
        # Task files already tell of changed settings, and comparing params would load pandas.
        *(extra or ("--rerun-triggers", "mtime", "input")),
    ]
    # Snakemake's own arguments may send jobs to other machines.
    alone = extra or request.target
    nothing: dict[str, str] = {}
    pool = nullcontext(nothing) if alone else workers.offered(out, cores or os.cpu_count() or 1)
    with pool as offer:
        environment = os.environ | offer | {REQUEST: str(request_file), "PYTHONUTF8": "1"}
        return _follow(command, environment, out, verbose)


def _follow(
    command: list[str], environment: dict[str, str], out: Path, verbose: bool
) -> str | None:
    last_lines: deque[str] = deque(maxlen=6)
    with subprocess.Popen(
        command,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as process:
        reader = threading.Thread(target=_copy, args=(process.stdout, out, last_lines, verbose))
        reader.start()
        try:
            if not verbose:
                show_progress(out, reader)
        finally:
            process.wait()  # after Ctrl-C too, which reaches Snakemake by itself
            reader.join()
    return "".join(last_lines).strip() if process.returncode else None


def _lines(stream: IO[str]) -> Iterator[str]:
    with suppress(ValueError):  # Ctrl-C can close the pipe under its reader
        yield from stream


def _copy(stream: IO[str], out: Path, last_lines: deque[str], verbose: bool) -> None:
    for line in _lines(stream):
        last_lines.append(line)
        if verbose:
            print(line, end="", flush=True)
        with suppress(OSError):  # a full disk must not block the pipe
            (out / LOG).parent.mkdir(exist_ok=True)
            with (out / LOG).open("a", encoding="utf-8") as log:
                log.write(line)
