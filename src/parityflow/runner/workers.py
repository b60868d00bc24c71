"""Processes that outlive a job, so that pandas is loaded once for each core and not for each job.

A worker is started only when a job finds none idle, so Snakemake's limits on cores and memory
bound their number too. A worker that dies takes no other job with it.
"""

import atexit
import gc
import inspect
import multiprocessing
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from parityflow.errors import ParityflowError, explain_os_error
from parityflow.files import remove

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_NO_MEMORY = "The computer ran out of memory. Close other programs, or run with --cores 1."
_idle: list["Worker"] = []
_all: list["Worker"] = []


class JobFailed(ParityflowError):
    def __init__(self, message: str, trace: str = "") -> None:
        super().__init__(message)
        self.trace = trace


class Declared(SimpleNamespace):
    """The settings that a rule declares."""

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"The setting '{name}' is not among the params of this job's rule")


class Worker:
    def __init__(self) -> None:
        os.environ.update(dict.fromkeys(_THREAD_LIMITS, "1"))
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs,))
        self.process.start()
        theirs.close()
        _all.append(self)
        atexit.register(self.process.kill)


def warm_up() -> None:
    """Start a worker, which loads pandas on another core while this process loads Snakemake."""
    _idle.append(Worker())


def stop() -> None:
    for worker in _all:
        worker.process.kill()


def call(
    rule: str, arguments: dict[str, Any], outputs: dict[str, Path], advance: Callable[[float], None]
) -> None:
    """Run a rule's function, and once more in another worker if the first dies."""
    for attempt in range(2):
        try:
            worker = Worker() if attempt else _idle.pop()
        except IndexError:
            worker = Worker()
        for path in outputs.values():
            remove(path.parent)
            path.parent.mkdir(parents=True)
        try:
            worker.pipe.send((Path.cwd(), rule, arguments | outputs))
            while isinstance(reply := worker.pipe.recv(), float):
                advance(reply)
        except (EOFError, OSError):
            continue
        _idle.append(worker)
        if reply:
            raise JobFailed(*reply)
        return
    raise JobFailed(f"The step '{rule}' was killed, perhaps for lack of memory. Run again.")


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the run ends its workers itself
    threading.Thread(target=_follow_parent, daemon=True).start()
    sys.stderr = Path(os.devnull).open("w", encoding="utf-8")  # noqa: SIM115
    # Imports and tables make millions of objects, and few of them are ever garbage.
    gc.set_threshold(200_000, 20)
    import_module("parityflow.store.folder")
    while True:
        folder, rule, arguments = pipe.recv()
        os.chdir(folder)
        pipe.send(_attempt(rule, arguments | {"progress": _reporter(pipe)}))
        gc.collect()
        import_module("pyarrow").default_memory_pool().release_unused()


def _follow_parent() -> None:
    """End with the process that holds the lock, lest this one write under a later run."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _reporter(pipe: Connection) -> Callable[[float], None]:
    sent, one_at_a_time = time.monotonic(), threading.Lock()

    def progress(fraction: float) -> None:
        nonlocal sent
        with one_at_a_time:
            if time.monotonic() - sent > 0.2:
                sent = time.monotonic()
                pipe.send(float(fraction))

    return progress


def _attempt(rule: str, arguments: dict[str, Any]) -> tuple[str, ...]:
    """Nothing, or why the job failed, with a trace if the fault is ours."""
    try:
        function = import_module(f"parityflow.stages.{rule}").run
        if "settings" in arguments:
            arguments["settings"] = Declared(**arguments["settings"])
        function(**{name: arguments[name] for name in inspect.signature(function).parameters})
    except ParityflowError as error:
        return (str(error),)
    except OSError as error:
        return (explain_os_error(error),)
    except MemoryError:
        return (_NO_MEMORY,)
    except Exception as error:
        return f"parityflow has a fault ({error!r}).", traceback.format_exc()
    return ()
