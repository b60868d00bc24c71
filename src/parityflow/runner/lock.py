"""One run at a time in an output folder, and none that outlives its owner."""

import os
import shutil
import socket
import threading
import time
from pathlib import Path

from parityflow.errors import ParityflowError
from parityflow.files import PARTIAL_SUFFIX
from parityflow.store import layout

OWNER = "PARITYFLOW_OWNER"
_held: list[object] = []


def claim(out: Path) -> None:
    """Hold the folder until this process ends. The system frees the lock even after a kill."""
    from filelock import FileLock, Timeout

    (out / layout.PRIVATE).mkdir(parents=True, exist_ok=True)
    lock = FileLock(out / layout.PRIVATE / "lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise ParityflowError(
            f"Another run is writing to {out}. Wait for it to finish, or give another --out."
        ) from None
    _held.append(lock)
    os.environ[OWNER] = f"{os.getpid()}@{socket.gethostname()}"
    clear_leftovers(out)


def clear_leftovers(out: Path) -> None:
    """Remove what a killed run left. Outputs appear whole or not at all, so Snakemake's own
    locks and marks of unfinished jobs can go too."""
    scratch = [p for depth in range(3) for p in out.glob("*/" * depth + f".*{PARTIAL_SUFFIX}")]
    marks = [out / ".snakemake" / name for name in ("locks", "incomplete")]
    for path in [*scratch, *marks, out / layout.STATUS]:
        if path.is_dir():
            shutil.rmtree(path, ignore_errors=True)
        else:
            path.unlink(missing_ok=True)


def follow_owner() -> None:
    """End this process if the one holding the lock dies, lest it write under a later run."""
    pid, _, host = os.environ.get(OWNER, "").partition("@")
    if host == socket.gethostname():
        threading.Thread(target=_watch, args=(int(pid),), daemon=True).start()


def _watch(pid: int) -> None:
    import psutil

    try:
        owner = psutil.Process(pid)
        while owner.is_running() and owner.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.1)
    except psutil.NoSuchProcess:
        pass
    except psutil.AccessDenied:
        return
    os._exit(1)
