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
from parityflow.config.moved import is_resolved_config, read_run_config
from parityflow.errors import ParityflowError, message_of
from parityflow.pipeline.runner import workers
from parityflow.pipeline.runner.progress import Progress
from parityflow.pipeline.runner.request import DEFAULT_CONFIG, REQUEST_VARIABLE, Request
from parityflow.pipeline.runner.run import Run
from parityflow.pipeline.store import layout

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
        run.request.prefix()  # refuses a bad `out` here, before the rules use it
    except (ParityflowError, OSError) as error:
        sys.exit(f"Error: {message_of(error)}")  # Snakemake would bury it in a traceback
    if not is_imported and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, _interrupt)
        # On Windows, Snakemake's own log cannot hold a survey's name in most scripts.
        logging.raiseExceptions = False
    return run


def _request(workflow: "Workflow", config: Mapping[str, Any], is_imported: bool) -> Request:
    """What was asked of bare Snakemake, of a module, or of a job that `parityflow run` sent out."""
    if REQUEST_VARIABLE in os.environ:
        return Request(**json.loads(Path(os.environ[REQUEST_VARIABLE]).read_bytes()))
    bases = [str(Path.cwd()), str(workflow.basedir)]
    if is_imported and config:
        return Request(dict(config), bases)
    if is_imported and not DEFAULT_CONFIG.is_file():
        raise ParityflowError(f"{_no_config_here()} Give the module a `config:`.")
    # The files are read again because Snakemake's YAML takes `no` for false and `1:2` for 62.
    files = [] if is_imported else [Path(file) for file in workflow.overwrite_configfiles or []]
    files = files or [_default_config(workflow, config)]
    keys: dict[str, Any] = {}
    for file in files:
        keys |= read_run_config(file)
    if workflow.overwrite_workdir and is_resolved_config(Path(layout.RESOLVED_CONFIG)):
        # Earlier releases wrote results in the --directory itself. Those are updated in place,
        # or a script would go on reading the old ones.
        keys.setdefault("out", ".")
    bases[1:1] = [str(folder) for file in files for folder in file.resolve().parents[:2]]
    return Request(keys, bases, arguments=sys.argv[1:])


def _default_config(workflow: "Workflow", overrides: Mapping[str, Any]) -> Path:
    """The working folder's config, or else the one beside the Snakefile."""
    if DEFAULT_CONFIG.is_file():
        return DEFAULT_CONFIG
    fallback = Path(workflow.basedir, DEFAULT_CONFIG)
    if not workflow.is_main_process:
        return fallback
    needs_surveys = {"papers", "study"}.isdisjoint(sys.argv)
    if workflow.overwrite_workdir and needs_surveys and "run" not in overrides:
        sources = Request(read_run_config(fallback), [str(workflow.basedir)]).sources()
        if any(source.simulation for source in sources):
            raise ParityflowError(
                f"{_no_config_here()} Name a config with --configfile, or the surveys with "
                "--config run=FILE, or type `parityflow init` in that folder."
            )
    print(f"Note: {_no_config_here()} {fallback} is used instead.", file=sys.stderr)
    return fallback


def _no_config_here() -> str:
    return f"There is no {DEFAULT_CONFIG.as_posix()} in {Path.cwd()}."


def _interrupt(*_: object) -> None:
    """End the running jobs at Ctrl-C. Snakemake would wait for them."""
    workers.stop()
    raise KeyboardInterrupt


def on_success(run: Run) -> None:
    if not launched:
        if run.made_summary:
            print(run.summary())
        run.report_kept_files()


def on_error(run: Run) -> None:
    run.read_failures()
    if not launched:
        run.report_kept_files()
        for survey, message in run.failures.items():
            line = f"Error in {survey}: {message}" if survey else f"Error: {message}"
            atexit.register(print, line, file=sys.stderr)  # after Snakemake's own closing lines
