"""Processes that outlive a job, so that pandas is loaded once for each core and not for each job.

A job takes an idle worker or starts one, so Snakemake's limits on cores and memory bound their
number too. A worker that dies takes no other job with it.
"""

import atexit
import multiprocessing
import os
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from parityflow.errors import ParityflowError
from parityflow.files import remove
from parityflow.pipeline.runner import worker_process

BASE_MB = 300  # of a worker with its libraries loaded
_SHARE_OF_FREE_MEMORY = 0.9
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_COMMON = ("parityflow.config.settings", "parityflow.pipeline.store.folder")
# Other cores are idle while Snakemake starts, so the first two workers load these meanwhile.
_HEAD_STARTS = (
    {"estimate": ["scipy.sparse", "scipy.special"], "extract": [], "tidy": [], "select": []},
    {"estimate": ["scipy.sparse", "scipy.special"], "draw_figures": []},
)

_idle: list["Worker"] = []
_choosing = threading.Lock()
stopped = threading.Event()


class JobFailed(ParityflowError):
    def __init__(self, message: str, trace: str = "") -> None:
        super().__init__(message)
        self.trace = trace


class Worker:
    def __init__(self, method: str = "spawn", ahead: dict[str, list[str]] | None = None) -> None:
        _limit_threads()
        self.stages = set(ahead or ())  # the stages whose libraries it has loaded
        modules = list(_COMMON)
        for stage, libraries in (ahead or {}).items():
            modules += [f"parityflow.pipeline.stages.{stage}", *libraries]
        context: Any = multiprocessing.get_context(method)
        self.pipe, theirs = context.Pipe()
        context.Process(target=worker_process.serve, args=(theirs, modules)).start()
        theirs.close()
        atexit.register(stop)  # runs before multiprocessing's handler, which would wait forever


def _limit_threads() -> None:
    os.environ.update(dict.fromkeys(_THREAD_LIMITS, "1"))


def free_memory_mb() -> int:
    return round(psutil.virtual_memory().available * _SHARE_OF_FREE_MEMORY / 2**20)


def warm_up(cores: int | None) -> None:
    """Start workers before Snakemake is loaded, and so before this process has threads."""
    _limit_threads()
    # Only on Linux is it safe to copy a process, with all that it has loaded.
    start_method = "fork" if sys.platform == "linux" else "spawn"
    worker_process.load(_COMMON if start_method == "fork" else ())
    count = min(cores or os.cpu_count() or 1, max(free_memory_mb() // BASE_MB, 1), 8)
    for number in range(count if start_method == "fork" else min(count, 2)):
        ahead = _HEAD_STARTS[number] if count > 1 and number < 2 else None
        _idle.insert(0, Worker(start_method, ahead))


def stop() -> None:
    stopped.set()
    for worker in multiprocessing.active_children():
        with suppress(psutil.Error):
            for helper in psutil.Process(worker.pid).children(recursive=True):
                helper.kill()
        worker.kill()


def _take(stage: str) -> Worker:
    """Take an idle worker, preferring one that has this stage's libraries loaded."""
    with _choosing:
        if _idle:
            worker = ([each for each in _idle if stage in each.stages] or _idle)[-1]
            _idle.remove(worker)
            return worker
    return Worker()


def call(
    stage: str,
    folder: Path,
    arguments: Mapping[str, object],
    outputs: Mapping[str, Path],
    advance: Callable[[float], None],
) -> None:
    """Run a stage in `folder`, and once more in a new worker if the first dies."""
    for attempt in range(2):
        if stopped.is_set():
            break
        for path in outputs.values():
            remove(path.parent)
            path.parent.mkdir(parents=True)
        worker = Worker() if attempt else _take(stage)
        try:
            worker.pipe.send((folder, stage, {**arguments, **outputs}))
            while isinstance(reply := worker.pipe.recv(), float):
                advance(reply)
        except (EOFError, OSError):
            continue
        worker.stages.add(stage)
        _idle.append(worker)
        if reply:
            raise JobFailed(*reply)
        return
    raise JobFailed(f"The step '{stage}' was killed, perhaps for lack of memory. Run again.")
