"""What a worker process does: it calls each job's stage, and says why the stage failed."""

import gc
import inspect
import multiprocessing
import os
import signal
import threading
import time
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection
from types import SimpleNamespace
from typing import Any, NoReturn

from parityflow.errors import ParityflowError, message_of
from parityflow.pipeline.runner import memory

_IDLE_AFTER = 0.3  # seconds
_NO_MEMORY = "The computer ran out of memory. Close other programs, or run with --cores 1."


class DeclaredSettings(SimpleNamespace):
    """Only the settings that a rule declares, since a change in another would not rerun its job."""

    def __getattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"The setting '{name}' is not among the params of this job's rule")


def load(modules: Sequence[str]) -> None:
    """Import modules, and make garbage collection rare: few of our objects form cycles."""
    gc.set_threshold(200_000, 20)
    for module in modules:
        import_module(module)
    gc.freeze()


def serve(pipe: Connection, modules: Sequence[str]) -> None:
    """Answer messages until killed. Each is a job, or a list of modules to import while idle."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the run ends its workers itself
    memory.keep_freed_memory()
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # libraries' warnings would break the bars
    load(modules)
    from parityflow.pipeline.store.records_file import clear_cached_records

    previous = None
    while True:
        message = pipe.recv()
        if isinstance(message, list):
            _import_while_idle(pipe, message)
            continue
        folder, stage, arguments = message
        os.chdir(folder)
        if stage != previous:  # only jobs of one stage share the records that they have read
            clear_cached_records()
        previous = stage
        pipe.send(_run_stage(stage, arguments | {"progress": _progress_sender(pipe)}))
        gc.collect()
        if memory.is_short() or not pipe.poll(_IDLE_AFTER):
            clear_cached_records()
            memory.release_unused()


def _import_while_idle(pipe: Connection, modules: Sequence[str]) -> None:
    for module in modules:
        if pipe.poll():
            return
        with suppress(Exception):  # the job that needs the module will report the fault
            load([module])


def _exit_with_parent() -> None:
    """End when the process that holds the lock ends, so as not to write during a later run."""
    if parent := multiprocessing.parent_process():
        parent.join()
        for child in multiprocessing.active_children():
            child.kill()
        os._exit(1)


def _progress_sender(pipe: Connection) -> Callable[[float], None]:
    sent, lock = time.monotonic(), threading.Lock()

    def progress(fraction: float) -> None:
        nonlocal sent
        with lock:
            if time.monotonic() - sent > 0.2:
                sent = time.monotonic()
                pipe.send(float(fraction))

    return progress


def _run_stage(stage: str, arguments: dict[str, Any]) -> tuple[str, ...]:
    """Return () on success, or else the message, and a traceback if the fault is ours."""
    try:
        function = import_module(f"parityflow.pipeline.stages.{stage}").run
        if "settings" in arguments:
            arguments["settings"] = DeclaredSettings(**arguments["settings"])
        wanted = inspect.signature(function).parameters
        function(**{name: value for name, value in arguments.items() if name in wanted})
    except (ParityflowError, OSError) as error:
        return (message_of(error),)
    except MemoryError:
        return (_NO_MEMORY,)
    except Exception as error:
        return f"parityflow has a fault ({error!r}).", traceback.format_exc()
    return ()
