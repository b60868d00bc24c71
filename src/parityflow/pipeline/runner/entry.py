"""What the Snakefile calls, whether Snakemake was started by hand or by `parityflow run`."""

import atexit
import json
import os
import sys
from pathlib import Path
from typing import Any

from parityflow.config.load import override
from parityflow.config.moved import read_run_config
from parityflow.errors import ParityflowError
from parityflow.pipeline.runner.guard import guard
from parityflow.pipeline.runner.progress import Progress
from parityflow.pipeline.runner.request import DEFAULT_CONFIG, REQUEST, Request, shipped
from parityflow.pipeline.runner.run import Run, message_of
from parityflow.pipeline.store import layout

# `parityflow run` starts Snakemake in its own process, and leaves its request here.
launched: Run | None = None


def start(workflow: Any) -> Run:
    try:
        run = launched or Run(_request(workflow), Progress(quiet=True))
        if workflow.is_main_process:
            for key, value in workflow.config_settings.config.items():
                run.request.keys = override(run.request.keys, [key], value)
        run.resolve(Path.cwd() if workflow.overwrite_workdir else None)
    except (ParityflowError, OSError) as error:
        sys.exit(f"Error: {message_of(error)}")  # Snakemake would bury an exception in a trace
    guard(workflow, run)
    workflow.onerror(lambda log: _on_error(workflow, run))
    workflow.onsuccess(lambda log: _on_success(workflow, run))
    return run


def _request(workflow: Any) -> Request:
    if REQUEST in os.environ:
        return Request(**json.loads(Path(os.environ[REQUEST]).read_bytes()))
    default = DEFAULT_CONFIG if DEFAULT_CONFIG.is_file() else shipped(str(DEFAULT_CONFIG))
    keys: dict[str, Any] = {}
    for file in workflow.overwrite_configfiles or [default]:
        keys |= read_run_config(Path(file))
    return Request(keys, [str(Path.cwd()), str(workflow.basedir)])


def _on_success(workflow: Any, run: Run) -> None:
    run.summarised = any(layout.SUMMARY in job.output for job in workflow.dag.jobs)
    if run.summarised and not launched:
        print(run.summary())
    if not launched:
        run.tell_of_kept_files()


def _on_error(workflow: Any, run: Run) -> None:
    if not workflow.local_exec:
        for job in workflow.scheduler.failed:
            run.note_failure(job.wildcards.get("survey", ""), Path(job.log[0]))
    if not launched:
        for survey, message in run.failures.items():
            line = f"Error in {survey}: {message}" if survey else f"Error: {message}"
            atexit.register(print, line, file=sys.stderr)  # after Snakemake's own closing lines
