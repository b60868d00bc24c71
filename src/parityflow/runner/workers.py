"""Processes that outlive a job, so that pandas is loaded once for each core and not for each job.

Snakemake still starts every job. The job hands itself to a worker if `parityflow run` offers one,
and otherwise, or if the worker dies, does the work in its own process.
"""

import gc
import json
import os
import secrets
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor
from contextlib import contextmanager, suppress
from importlib import import_module
from multiprocessing import AuthenticationError, active_children, get_context
from multiprocessing.connection import Client, Connection, Listener
from pathlib import Path

_OFFER = "PARITYFLOW_WORKERS"
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
# The second core is idle while the file is read, so it loads what later steps need.
_WARM_UP = (("pandas",), ("pandas", "scipy.sparse", "lifelines", "matplotlib.figure"))


def hand_over(task_file: str, log_file: str) -> str | None:
    """The job's message of failure, "" for success, or None if no worker did it."""
    if _OFFER not in os.environ:
        return None
    address, key = json.loads(os.environ[_OFFER])
    with suppress(OSError, EOFError), Client(address, authkey=key.encode()) as connection:
        connection.send((task_file, log_file))
        return str(connection.recv())
    return None


@contextmanager
def offered(out: Path, cores: int) -> Iterator[dict[str, str]]:
    """Yield what jobs need in their environment to find the workers."""
    from concurrent.futures import ProcessPoolExecutor

    key = secrets.token_hex(16)
    try:
        listener = Listener(backlog=cores, authkey=key.encode())
    except OSError:
        yield {}
        return
    pool = ProcessPoolExecutor(min(cores, 32), get_context("spawn"), _begin, (out,))
    try:
        for modules in _WARM_UP[:cores]:
            pool.submit(_load, modules)
        threading.Thread(target=_accept, args=(listener, pool), daemon=True).start()
        yield {_OFFER: json.dumps([listener.address, key])}
    finally:
        for worker in active_children():
            worker.kill()
        pool.shutdown()
        listener.close()


def _accept(listener: Listener, pool: Executor) -> None:
    with suppress(OSError):  # closed, as the run ends
        while True:
            with suppress(EOFError, ConnectionError, AuthenticationError):
                threading.Thread(target=_serve, args=(listener.accept(), pool), daemon=True).start()


def _serve(connection: Connection, pool: Executor) -> None:
    with connection, suppress(OSError, EOFError, BrokenExecutor):
        connection.send(pool.submit(_work, *connection.recv()).result())


def _begin(out: Path) -> None:
    from parityflow.runner.lock import follow_owner

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the command ends its workers itself
    os.environ.update(dict.fromkeys(_THREAD_LIMITS, "1"))
    os.chdir(out)
    sys.stderr = Path(os.devnull).open("w", encoding="utf-8")  # noqa: SIM115
    follow_owner()


def _load(modules: tuple[str, ...]) -> None:
    for module in modules:
        import_module(module)


def _work(task_file: str, log_file: str) -> str:
    from parityflow.runner.job import run

    try:
        return run(Path(task_file), Path(log_file))
    finally:
        gc.collect()
        import_module("pyarrow").default_memory_pool().release_unused()
