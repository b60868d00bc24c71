"""Timing whole processes, with the peak memory of the largest."""

import os
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil


class Measurement(NamedTuple):
    seconds: float
    gib: float
    output: str


def _wait(process: psutil.Popen) -> tuple[int, int]:
    """The exit code, and the peak bytes of the process or any that it started."""
    if sys.platform != "win32":
        _, status, usage = os.wait4(process.pid, 0)
        return status, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    peak = 0
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, *(each.memory_info().peak_wset for each in family))
        time.sleep(0.1)
    return process.returncode, peak


def python(*arguments: object, folder: Path) -> Measurement:
    with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
        command, started = [sys.executable, *map(str, arguments)], time.perf_counter()
        code, peak = _wait(psutil.Popen(command, cwd=folder, stdout=output, stderr=output))
        seconds = time.perf_counter() - started
        output.seek(0)
        if code:
            sys.exit(f"{' '.join(command)} failed:\n{output.read()}")
        return Measurement(seconds, peak / 2**30, output.read())


def into_cache(file: Path) -> None:
    """So that the baseline and parityflow both start with the file in memory."""
    with file.open("rb", buffering=0) as opened:
        block = bytearray(2**24)
        while opened.readinto(block):
            pass
