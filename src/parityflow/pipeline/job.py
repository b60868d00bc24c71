"""Runs one job: `python -m parityflow.pipeline.job TASK_FILE LOG_FILE`."""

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
from parityflow.pipeline.lock import follow_owner


def main(task_file: Path, log_file: Path) -> int:
    started = time.monotonic()
    # Imports and tables make millions of objects, and few of them are ever garbage.
    gc.set_threshold(200_000, 20)
    from parityflow.pipeline.task import Task

    follow_owner()
    task = Task(task_file)
    status, trace = task.status, ""
    status.post()
    try:
        import_module(f"parityflow.pipeline.stages.{task.rule}").run(task)
    except Exception as error:
        status.message = _message(error, log_file)
        trace = "" if isinstance(error, ParityflowError) else traceback.format_exc()
    status.state = "failed" if status.message else "done"
    status.post()
    if status.message:
        print(status.message, file=sys.stderr)
    with suppress(OSError):
        took = f"{status.label}: {status.state} after {time.monotonic() - started:.2f} s"
        write_text(log_file, f"{took}\n{trace}{status.message}\n")
    return int(bool(status.message))


def _message(error: Exception, log_file: Path) -> str:
    if isinstance(error, ParityflowError):
        return str(error)
    if isinstance(error, OSError):
        return explain_os_error(error)
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Close other programs, or run with --cores 1."
    return f"parityflow has a fault ({error!r}). Please report it, with {log_file.resolve()}."


if __name__ == "__main__":
    code = main(Path(sys.argv[1]), Path(sys.argv[2]))
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(code)  # every file is closed, and unloading pandas is slow
