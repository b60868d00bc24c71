"""Runs one job: `python -m parityflow.runner.job TASK_FILE LOG_FILE`."""

import gc
import os
import sys
import time
import traceback
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from parityflow.errors import ParityflowError, explain_os_error
from parityflow.files import write_text
from parityflow.runner.lock import follow_owner
from parityflow.runner.task import Task
from parityflow.runner.workers import hand_over


def run(task_file: Path, log_file: Path) -> str:
    """Why the job failed, or "" if it did not."""
    started = time.monotonic()
    # Imports and tables make millions of objects, and few of them are ever garbage.
    gc.set_threshold(200_000, 20)
    task = Task(task_file)
    status, trace = task.status, ""
    status.post()
    try:
        import_module(f"parityflow.stages.{task.rule}").run(task)
    except Exception as error:
        status.message = _message(error, log_file)
        trace = "" if isinstance(error, ParityflowError) else traceback.format_exc()
    status.state = "failed" if status.message else "done"
    status.post()
    with suppress(OSError):
        took = f"{status.label}: {status.state} after {time.monotonic() - started:.2f} s"
        write_text(log_file, f"{took}\n{trace}{status.message}\n")
    return status.message


def _message(error: Exception, log_file: Path) -> str:
    if isinstance(error, ParityflowError):
        return str(error)
    if isinstance(error, OSError):
        return explain_os_error(error)
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Close other programs, or run with --cores 1."
    return f"parityflow has a fault ({error!r}). Please report it, with {log_file.resolve()}."


if __name__ == "__main__":
    message = hand_over(*sys.argv[1:])
    if message is None:
        follow_owner()
        message = run(*map(Path, sys.argv[1:]))
    print(message, end="\n" * bool(message), file=sys.stderr, flush=True)
    os._exit(bool(message))  # every file is closed, and unloading pandas is slow
