"""What the Snakefile calls, whether Snakemake was started by hand or by `parityflow run`."""

import atexit
import json
import os
import sys
from pathlib import Path
from typing import Any

from parityflow.config.load import override, read_config
from parityflow.errors import ParityflowError, explain_os_error
from parityflow.runner import lock, status
from parityflow.runner.plan import Plan
from parityflow.runner.request import (
    DEFAULT_CONFIG,
    REQUEST,
    Request,
    check_output_folder,
    shipped,
)


def start(workflow: Any) -> Plan:
    try:
        return _plan(workflow)
    except (ParityflowError, OSError) as error:
        message = explain_os_error(error) if isinstance(error, OSError) else error
        print(f"Error: {message}", file=sys.stderr, flush=True)
        os._exit(1)  # Snakemake would bury any exception under a trace of its own


def _plan(workflow: Any) -> Plan:
    by_command = REQUEST in os.environ
    if by_command:
        request = Request(**json.loads(Path(os.environ[REQUEST]).read_text(encoding="utf-8")))
    else:
        default = DEFAULT_CONFIG if DEFAULT_CONFIG.is_file() else shipped(str(DEFAULT_CONFIG))
        keys: dict[str, Any] = {}
        for file in workflow.overwrite_configfiles or [default]:
            keys |= read_config(Path(file))
        request = Request(keys, [str(Path.cwd()), str(workflow.basedir)])
    for key, value in workflow.config_settings.config.items():
        request.keys = override(request.keys, [key], value)

    out = Path.cwd() if workflow.overwrite_workdir else request.out()
    plan = request.plan(out)
    if workflow.is_main_process:
        if by_command:
            lock.follow_owner()
        else:
            check_output_folder(out, request.sources())
            lock.claim(out)
        plan.write_tasks(dry_run=bool({"-n", "--dry-run", "--dryrun"} & {*sys.argv}))
    return plan


def print_summary(plan: Plan) -> None:
    if REQUEST not in os.environ and status.ran(plan.out, "summarise"):
        print(status.summary(plan.out))


def print_failures(plan: Plan) -> None:
    if REQUEST not in os.environ:
        # Registered so that it follows Snakemake's own closing lines.
        for survey, message in status.failures(plan.out).items():
            atexit.register(print, status.error_line(survey, message), file=sys.stderr)
