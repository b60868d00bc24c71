"""Timing whole processes, with the memory of the largest and of all together."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

_POLL_SECONDS = 0.2


class Measurement(NamedTuple):
    seconds: float
    largest_gib: float
    total_gib: float
    output: str


def _peak(process: psutil.Process) -> int:
    """The most memory that it has held so far; on macOS, only what it holds now."""
    if sys.platform == "linux":
        lines = Path(f"/proc/{process.pid}/status").read_text(encoding="utf-8").splitlines()
        return sum(1024 * int(line.split()[1]) for line in lines if line.startswith("VmHWM"))
    memory = process.memory_info()
    return getattr(memory, "peak_wset", memory.rss)


def python(*arguments: object, folder: Path, source: Path | None = None) -> Measurement:
    """`source` holds another version of parityflow to run."""
    environment = os.environ | ({"PYTHONPATH": str(source)} if source else {})
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    command, largest, total = [sys.executable, *map(str, arguments)], 0, 0
    if hasattr(os, "sync"):  # or writing out the last run's files would slow this one
        os.sync()
    with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
        started = time.perf_counter()
        process = subprocess.Popen(
            command, cwd=folder, env=environment, stdout=output, stderr=output
        )
        while process.returncode is None:
            with suppress(psutil.Error, OSError):
                parent = psutil.Process(process.pid)
                family = [parent, *parent.children(recursive=True)]
                largest = max(largest, *map(_peak, family))
                total = max(total, sum(each.memory_info().rss for each in family))
            with suppress(subprocess.TimeoutExpired):
                process.wait(_POLL_SECONDS)
        seconds = time.perf_counter() - started
        output.seek(0)
        if process.returncode:
            sys.exit(f"{' '.join(command)} failed:\n{output.read()}")
        return Measurement(seconds, largest / 2**30, total / 2**30, output.read())


def into_cache(file: Path) -> None:
    """So that the baseline and parityflow both start with the file in memory."""
    with file.open("rb", buffering=0) as opened:
        block = bytearray(2**24)
        while opened.readinto(block):
            pass
