"""Snakemake in a process of its own, which loads while the config is still being checked."""

import json
import os
import runpy
import subprocess
import sys
from collections.abc import Mapping, Sequence
from importlib import import_module


class Engine:
    """It waits for `go`, and ends by itself if this process does first."""

    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-m", __name__],
            env=os.environ | {"PYTHONUTF8": "1", "PYTHONSAFEPATH": "1"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )

    def go(self, arguments: Sequence[str], environment: Mapping[str, str]) -> None:
        assert self.process.stdin
        with self.process.stdin as orders:
            json.dump([arguments, environment], orders)


if __name__ == "__main__":
    import_module("snakemake.cli")
    if orders := sys.stdin.read():
        sys.argv[1:], environment = json.loads(orders)
        os.environ.update(environment)
        runpy.run_module("snakemake", run_name="__main__", alter_sys=True)
