"""Run `python -m MODULE` without waiting for its imports.

A command on a small survey spends three quarters of its time importing Snakemake and pandas. On
Linux, this file runs as a server that imports them once, and forks a new process for each command.
"""

import gc
import json
import os
import runpy
import subprocess
import sys
import tempfile
from functools import cache
from importlib import import_module
from pathlib import Path

_STAGES = ["extract", "tidy", "select", "tabulate", "estimate", "summarise", "draw_figures"]
_PRELOADED = [
    *("parityflow.cli", "parityflow.pipeline.runner.launch", "snakemake.cli", "smart_open"),
    *("scipy.sparse", "scipy.special"),
    *(f"parityflow.pipeline.stages.{stage}" for stage in _STAGES),
]


def run_module(module, arguments, folder, **environment):
    """Return a `CompletedProcess`. Any change to the environment gets a Python of its own."""
    arguments = [str(each) for each in arguments]
    variables = os.environ | {"PYTHONUTF8": "1"} | environment
    if environment or sys.platform != "linux":
        line = [sys.executable, "-m", module, *arguments]
        return subprocess.run(
            line, cwd=folder, env=variables, capture_output=True, encoding="utf-8"
        )
    with tempfile.TemporaryDirectory() as scratch:
        outputs = [f"{scratch}/stdout", f"{scratch}/stderr"]
        request = [module, arguments, str(Path(folder).absolute()), variables, outputs]
        print(json.dumps(request), file=_server().stdin, flush=True)
        status = int(_server().stdout.readline())
        texts = [Path(file).read_text(encoding="utf-8") for file in outputs]
    return subprocess.CompletedProcess([module, *arguments], status, *texts)


@cache
def _server():
    """It ends with the tests, when its standard input closes."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-X", "utf8", __file__], **pipes)


def _serve():
    for module in _PRELOADED:
        import_module(module)
    gc.freeze()
    for line in sys.stdin:
        if (child := os.fork()) == 0:
            _run(*json.loads(line))
            return
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)


def _run(module, arguments, folder, variables, outputs):
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    for stream, file in enumerate(outputs, start=1):
        os.dup2(os.open(file, os.O_WRONLY | os.O_CREAT | os.O_APPEND), stream)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(variables)
    sys.argv[1:] = arguments
    runpy.run_module(module, run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    _serve()
