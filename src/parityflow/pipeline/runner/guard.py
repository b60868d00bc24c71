"""The two places where we reach into Snakemake: when it has built the graph, and when it deletes.

Snakemake alone deletes a rule's old folder with whatever a user put there, misses a file edited
inside one, and takes an output for current when it has no record of the params that made it.
"""

import json
import os
import signal
from contextlib import suppress
from pathlib import Path
from typing import Any

import snakemake.io

from parityflow.files import remove_scratch, write_text
from parityflow.pipeline.runner import keep, ledger, workers
from parityflow.pipeline.runner.request import REQUEST
from parityflow.pipeline.runner.run import Run
from parityflow.pipeline.store import layout


def guard(workflow: Any, run: Run) -> None:
    build_graph = workflow._build_dag

    def build_and_check() -> None:
        with run.stopping_on_errors():
            # No executor is set for --dag, --summary and the like.
            writes = workflow.executor_plugin is not None and not workflow.dryrun
            _tune(workflow)
            if writes and layout.PRIVATE.is_dir():
                run.lock()
            build_graph()
            _force_doubtful_jobs(workflow)
            if writes:
                _prepare_folder(workflow, run)

    async def remove(file: str, *_: Any, **__: Any) -> None:
        with run.stopping_on_errors():
            run.keeper.clear(Path(file))
            run.keeper.make_room(Path(file))

    signal.signal(signal.SIGINT, _interrupt)
    snakemake.io.remove = remove
    if workflow.is_main_process:
        workflow._build_dag = build_and_check


def _interrupt(*_: Any) -> None:
    """Snakemake would wait for the running jobs."""
    workers.stop()
    raise KeyboardInterrupt


def _tune(workflow: Any) -> None:
    for log in workflow.logger_manager.logfile_handlers:
        log.stream.reconfigure(encoding="utf-8")  # Windows' code page lacks most scripts
    # Snakemake's lock outlives a kill, and ours does not.
    workflow.persistence.lock = workflow.persistence.noop
    workflow.dag_settings.force_incomplete = True
    # No param is a table, and looking for one would load pandas.
    workflow.persistence._serialize_param_pandas = workflow.persistence._serialize_param_builtin
    if workflow.executor_plugin is not None and workflow.local_exec:
        # A job's thread only waits for a worker, so it needs no Snakemake of its own.
        workflow.execution_settings.use_threads = True
        workflow.scheduling_settings.max_jobs_per_timespan = None
        if "mem_mb" not in workflow.global_resources:
            workflow.register_resource("mem_mb", workers.free_memory_mb())


def _force_doubtful_jobs(workflow: Any) -> None:
    dag = workflow.dag
    doubtful = [
        output
        for job in dag.jobs
        if not dag.needrun(job)
        for output in job.output
        if not (workflow.persistence.has_metadata(job) and ledger.is_intact(Path(output)))
    ]
    if doubtful:
        dag.forcefiles.update(doubtful)
        workflow.async_run(dag.postprocess())


def _prepare_folder(workflow: Any, run: Run) -> None:
    jobs = list(workflow.dag.jobs)
    outputs = {Path(file) for job in jobs for file in [*job.output, *job.log]}
    keep.refuse_foreign(outputs)
    # Folders of methods or formats that are no longer asked for would pass for current.
    whole = [output.parent for output in outputs if output.name == layout.MANIFEST]
    stale = {output for survey in whole for output in ledger.outputs_in(survey)} - outputs
    keep.refuse_inputs_among(outputs | stale, run.files)

    run.lock()
    for name in {output.parts[0] for output in outputs}:
        ledger.claim(Path(name))
    for folder in {output.parent for output in outputs | stale}:
        remove_scratch(folder)
    for output in sorted(stale):
        run.keeper.clear(output)
        with suppress(OSError):
            output.parent.rmdir()
    if not workflow.local_exec:  # jobs on other machines read the Snakefile again
        os.environ[REQUEST] = str(run.out / layout.PRIVATE / "request.json")
        write_text(Path(os.environ[REQUEST]), json.dumps(vars(run.request)))
