"""Timing whole processes, with the peak memory of the largest."""

import subprocess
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


def _peak_bytes(process: psutil.Process) -> int:
    """The system's own high-water mark where it keeps one, so that no spike is missed."""
    status = Path(f"/proc/{process.pid}/status")
    if status.exists():
        lines = [line for line in status.read_text().splitlines() if line.startswith("VmHWM")]
        return 1024 * int(lines[0].split()[1]) if lines else 0
    memory = process.memory_info()
    return int(getattr(memory, "peak_wset", memory.rss))


def python(*arguments: object, folder: Path) -> Measurement:
    with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
        started, peak = time.perf_counter(), 0
        command = [sys.executable, *map(str, arguments)]
        process = psutil.Popen(command, cwd=folder, stdout=output, stderr=subprocess.STDOUT)
        while True:
            with suppress(psutil.Error, OSError):
                peak = max(peak, *map(_peak_bytes, [process, *process.children(recursive=True)]))
            with suppress(psutil.TimeoutExpired):
                code = process.wait(0.2)
                break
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
