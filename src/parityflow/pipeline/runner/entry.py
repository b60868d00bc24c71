"""What the Snakefile calls, whether it runs by itself, as a module or under `parityflow run`."""

import atexit
import json
import logging
import os
import signal
import sys
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from parityflow.config.load import override
from parityflow.config.moved import read_run_config
from parityflow.errors import ParityflowError
from parityflow.pipeline.runner import workers
from parityflow.pipeline.runner.progress import Progress
from parityflow.pipeline.runner.request import DEFAULT_CONFIG, REQUEST, Request
from parityflow.pipeline.runner.run import Run, message_of

if TYPE_CHECKING:
    from snakemake.workflow import Workflow

# `parityflow run` starts Snakemake in its own process, and leaves its run here.
launched: Run | None = None


def start(workflow: "Workflow", config: Mapping[str, Any], *, is_imported: bool) -> Run:
    """Read and check the config, and find the surveys."""
    try:
        run = launched or Run(_request(workflow, config, is_imported), Progress(quiet=True))
        if not is_imported:
            for key, value in workflow.config_settings.config.items():  # from --config
                run.request.keys = override(run.request.keys, [key], value)
        run.resolve()
        run.request.prefix()
    except (ParityflowError, OSError) as error:
        sys.exit(f"Error: {message_of(error)}")  # Snakemake would bury it in a traceback
    if not is_imported and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, _interrupt)
        # On Windows, Snakemake's own log cannot hold a survey's name in most scripts.
        logging.raiseExceptions = False
    return run


def _request(workflow: "Workflow", config: Mapping[str, Any], is_imported: bool) -> Request:
    if REQUEST in os.environ:
        return Request(**json.loads(Path(os.environ[REQUEST]).read_bytes()))
    bases = [str(Path.cwd()), str(workflow.basedir)]
    if is_imported and config:
        return Request(dict(config), bases)
    # The files are read again because Snakemake's YAML takes `no` for false and `1:2` for 62.
    files = [] if is_imported else [Path(file) for file in workflow.overwrite_configfiles or []]
    if not files and DEFAULT_CONFIG.is_file():
        files = [DEFAULT_CONFIG]
    if not files and not {"run", "study_samples"} & set(config):
        remedy = (
            "Give the module a `config:`"
            if is_imported
            else "Name a config with --configfile, or the surveys with --config run=FILE"
        )
        raise ParityflowError(
            f"There is no {DEFAULT_CONFIG.as_posix()} in {Path.cwd()}. {remedy}, or type "
            "`parityflow init` in that folder."
        )
    keys: dict[str, Any] = {}
    for file in files:
        keys |= read_run_config(file)
    bases[1:1] = [str(folder) for file in files for folder in file.resolve().parents[:2]]
    return Request(keys, bases, arguments=sys.argv[1:])


def _interrupt(*_: object) -> None:
    """End the running jobs at Ctrl-C. Snakemake would wait for them."""
    workers.stop()
    raise KeyboardInterrupt


def on_success(run: Run) -> None:
    if not launched:
        if run.made_summary:
            print(run.summary())
        run.tell_of_kept_files()


def on_error(run: Run) -> None:
    run.read_failures()
    if not launched:
        run.tell_of_kept_files()
        for survey, message in run.failures.items():
            line = f"Error in {survey}: {message}" if survey else f"Error: {message}"
            atexit.register(print, line, file=sys.stderr)  # after Snakemake's own closing lines
