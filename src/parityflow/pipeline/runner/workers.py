"""Processes that outlive a job, so that pandas is loaded once for each core and not for each job.

A job takes an idle worker or starts one, so Snakemake's limits on cores and memory bound their
number too. A worker that dies takes no other job with it.
"""

import atexit
import multiprocessing
import os
import sys
import threading
from collections.abc import Callable, Collection, Mapping, Sequence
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
_COMMON_MODULES = ("parityflow.config.settings", "parityflow.pipeline.store.folder")
# Imports take seconds, so they are done ahead of need, at the two times when a core is idle: while
# Snakemake starts, and while the first stages run one after another.
_FIRST_STAGES = ("extract", "tidy", "select", "estimate")
_LATER_STAGES = ("estimate", "fit_cox", "draw_figures")
# The slow libraries that a stage imports only when it comes to use them.
_LIBRARIES = {"estimate": ["scipy.sparse", "scipy.special"], "fit_cox": ["lifelines"]}

_idle: list["Worker"] = []
_idle_lock = threading.Lock()
stopped = threading.Event()


class JobFailed(ParityflowError):
    def __init__(self, message: str, trace: str = "") -> None:
        super().__init__(message)
        self.trace = trace


class Worker:
    """A process that runs one job at a time, and the pipe that leads to it."""

    def __init__(self, start_method: str = "spawn") -> None:
        _limit_threads()
        self.stages: set[str] = set()  # the stages whose libraries it has imported
        context: Any = multiprocessing.get_context(start_method)
        self.pipe, child_end = context.Pipe()
        context.Process(target=worker_process.serve, args=(child_end, _COMMON_MODULES)).start()
        child_end.close()
        atexit.register(stop)  # runs before multiprocessing's handler, which would wait forever

    def preload(self, stages: Sequence[str]) -> None:
        """Have the worker import what these stages need, until it is given a job."""
        modules = []
        for stage in stages:
            modules += [f"parityflow.pipeline.stages.{stage}", *_LIBRARIES.get(stage, [])]
        with suppress(OSError):  # `call` replaces a worker that has died
            self.pipe.send(modules)
        self.stages.update(stages)


def _limit_threads() -> None:
    os.environ.update(dict.fromkeys(_THREAD_LIMITS, "1"))


def free_memory_mb() -> int:
    return round(psutil.virtual_memory().available * _SHARE_OF_FREE_MEMORY / 2**20)


def warm_up(cores: int | None) -> None:
    """Start workers before Snakemake is loaded, and so before this process has threads."""
    _limit_threads()
    # Only on Linux is it safe to copy a process, with all that it has loaded.
    start_method = "fork" if sys.platform == "linux" else "spawn"
    worker_process.load(_COMMON_MODULES if start_method == "fork" else ())
    count = min(cores or os.cpu_count() or 1, max(free_memory_mb() // BASE_MB, 1), 8)
    _idle.extend(
        Worker(start_method) for _ in range(count if start_method == "fork" else min(count, 2))
    )
    if count > 1:
        _idle[-1].preload(_FIRST_STAGES)


def preload_later_stages(due: Collection[str]) -> None:
    """If a worker is idle and has not been used, have it import what the `due` stages need."""
    with _idle_lock:
        unused = [worker for worker in _idle if not worker.stages]
        if unused and len(_idle) > 1:
            unused[0].preload([stage for stage in _LATER_STAGES if stage in due])


def stop() -> None:
    """Kill every worker, with any processes that it started."""
    stopped.set()
    for worker in multiprocessing.active_children():
        with suppress(psutil.Error):
            for child in psutil.Process(worker.pid).children(recursive=True):
                child.kill()
        worker.kill()


def _take_worker(stage: str) -> Worker:
    """Take an idle worker, preferring one that has this stage's libraries loaded."""
    with _idle_lock:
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
        worker = Worker() if attempt else _take_worker(stage)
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
