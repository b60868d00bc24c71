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
from importlib import import_module
from multiprocessing.connection import Connection
from types import SimpleNamespace
from typing import Any, NoReturn

from parityflow.errors import ParityflowError, explain_os_error
from parityflow.pipeline.runner import memory

_IDLE_AFTER = 0.3  # seconds
_NO_MEMORY = "The computer ran out of memory. Close other programs, or run with --cores 1."


class DeclaredSettings(SimpleNamespace):
    """The settings that a rule names. A change in any other would not rerun its job."""

    def __getattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"The setting '{name}' is not among the params of this job's rule")


def load(modules: Sequence[str]) -> None:
    """Import modules, and have the garbage collector run seldom: few of our objects are cycles."""
    gc.set_threshold(200_000, 20)
    for module in modules:
        import_module(module)
    gc.freeze()


def serve(pipe: Connection, modules: Sequence[str]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the run ends its workers itself
    memory.reuse_freed()
    threading.Thread(target=_follow_parent, daemon=True).start()
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # libraries' warnings would break the bars
    load(modules)
    from parityflow.pipeline.store.stored import forget_women

    previous = None
    while True:
        folder, stage, arguments = pipe.recv()
        os.chdir(folder)
        if stage != previous:  # only jobs of one stage share the records that they have read
            forget_women()
        previous = stage
        pipe.send(_attempt(stage, arguments | {"progress": _reporter(pipe)}))
        gc.collect()
        if memory.is_short() or not pipe.poll(_IDLE_AFTER):
            forget_women()
            memory.give_back()


def _follow_parent() -> None:
    """End when the process that holds the lock ends, so as not to write during a later run."""
    if parent := multiprocessing.parent_process():
        parent.join()
        for child in multiprocessing.active_children():
            child.kill()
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


def _attempt(stage: str, arguments: dict[str, Any]) -> tuple[str, ...]:
    """Return nothing on success. Otherwise return why, with a traceback if the fault is ours."""
    try:
        function = import_module(f"parityflow.pipeline.stages.{stage}").run
        if "settings" in arguments:
            arguments["settings"] = DeclaredSettings(**arguments["settings"])
        wanted = inspect.signature(function).parameters
        function(**{name: value for name, value in arguments.items() if name in wanted})
    except ParityflowError as error:
        return (str(error),)
    except OSError as error:
        return (explain_os_error(error),)
    except MemoryError:
        return (_NO_MEMORY,)
    except Exception as error:
        return f"parityflow has a fault ({error!r}).", traceback.format_exc()
    return ()
