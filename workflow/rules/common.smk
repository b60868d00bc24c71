"""The functions that the rules share. Their paths start at the results folder.

Each job calls `run` in src/parityflow/pipeline/stages/NAME.py, which takes by name whichever of the
job's wildcards, inputs, outputs and params it needs.
"""

import re
import time

from parityflow.methods import FAMILIES, METHODS, SMOOTHING, families, in_family
from parityflow.pipeline.runner.job import Job
from parityflow.pipeline.runner.params import expected_women, file_version
from parityflow.pipeline.runner.request import PLACEHOLDER_CHARACTERS
from parityflow.pipeline.runner.run import RERUN_TRIGGER
from parityflow.pipeline.runner.targets import aliases
from parityflow.pipeline.runner.workers import BASE_MB

RESULTS = RUN.request.prefix()  # "results/", unless the config sets `out`


wildcard_constraints:
    survey="|".join(map(re.escape, SURVEYS)) or "-",
    family="|".join(FAMILIES),


# Files


def result(path):
    return f"{RESULTS}{path}"


def folder(path):
    """A stage's folder is named by its contents.json, which has the checksum of each file in it."""
    return result(f"{path}/contents.json")


def output_file(path):
    """Without `update`, Snakemake would delete the old file, which a user may have edited."""
    return update(result(path))


def output_folder(path, *files):
    """A stage's folder and the files that are always in it.

    It is not a `directory`, because Snakemake would delete that with whatever a user put there.
    """
    return [output_file(f"{path}/{name}") for name in ("contents.json", *files)]


def log_file(name):
    return result(f"logs/{name}.log")


def raw_files(wildcards):
    """The survey's own files. They are `ancient` because the param `file_versions` tracks changes.

    Snakemake fails on a path with wildcard characters or a future date, so such a file is left out.
    """
    return [
        ancient(file.as_posix())
        for file in source(wildcards).raw_files
        if not PLACEHOLDER_CHARACTERS.search(str(file))
        and str(file).isprintable()
        and file.stat().st_mtime <= time.time()
    ]


def raw_or_simulated(wildcards):
    is_simulated = source(wildcards).simulation
    return folder(f"{wildcards.survey}/0_simulated") if is_simulated else raw_files(wildcards)


def stages_of(survey):
    """The names of the folders that a survey's settings ask for, up to its estimates."""
    if survey.is_table:
        return ["5_estimates/table"]
    names = [] if survey.file else ["0_simulated"]
    names += ["1_extract", "2_tidy", "3_select"]
    for family in families(survey.settings):
        names += [f"4_totals/{family}", f"5_estimates/{family}"]
    if survey.settings.districts:
        names.append("5_estimates/districts")
    if in_family("cox", survey.settings.methods):
        names.append("5_estimates/cox")
    if survey.settings.microdata != "parquet":
        names.append("microdata")
    return names


def stage_folders(wildcards):
    return [folder(f"{wildcards.survey}/{name}") for name in stages_of(source(wildcards))]


def folders_in_report(wildcards):
    """The tables and figures for `snakemake --report`, whose names depend on the surveys."""
    shown = [("tables", "Tables", None, ["{table}.csv"])]
    for name in SURVEYS:
        shown.append((f"{name}/6_compare", "Tables", name, ["{table}.csv"]))
        formats = RUN.sources[name].settings.figures.formats
        if suffix := next((each for each in ("png", "svg", "pdf") if each in formats), None):
            shown.append((f"figures/{name}", "Figures", name, [f"{{figure}}.{suffix}"]))
    flagged = []
    for path, kind, survey, names in shown:
        if workflow.executor_plugin is None and (RUN.results.root / path).is_dir():
            flagged.append(report(result(path), category=kind, subcategory=survey, patterns=names))
    return flagged


def aliased_targets():
    """The words of the command line that name a result in some other way than its own path."""
    if not RUN.request.arguments:
        return {}
    patterns = [file for each in workflow.rules for file in getattr(rules, each.name).output]
    declared = {
        pattern.removeprefix(RESULTS).format(survey=survey, family=family)
        for pattern in patterns
        for survey in SURVEYS
        for family in (FAMILIES if "{family}" in pattern else [""])
    }
    words = set(RUN.request.arguments) - {each.name for each in workflow.rules}
    return aliases(words, declared, RESULTS, RUN.results.root)


# Params. A change in any of them reruns the job.


def source(wildcards):
    return RUN.sources[wildcards.survey]


def settings(*wanted):
    """A job is given these settings and no others. Each is a name, or a class of settings."""
    names = [name for each in wanted for name in getattr(each, "model_fields", [each])]
    return lambda wildcards: {name: getattr(source(wildcards).settings, name) for name in names}


def file_versions(wildcards):
    return [file_version(file) for file in source(wildcards).raw_files]


def womens_file(wildcards):
    return source(wildcards).file or Path(wildcards.survey, "0_simulated", "SIMULATED.dta")


def chosen_methods(wildcards):
    return in_family(wildcards.family, source(wildcards).settings.methods)


# Running a job


def memory(per_million_women):
    """Megabytes for the libraries, and for the women of the job's survey or of the largest."""

    def megabytes(wildcards):
        surveys = [wildcards.survey] if wildcards.get("survey") else SURVEYS
        women = max(expected_women(RUN.sources[name], RUN.results.root) for name in surveys)
        # On a cluster, each job also starts two Snakemake processes.
        libraries = BASE_MB if workflow.local_exec else 3 * BASE_MB
        return libraries + round(per_million_women * women / 1e6)

    return megabytes


def as_job(name, wildcards, input, output, params, log):
    where = {"root": RUN.results.root, "surveys": SURVEYS}
    return Job.from_rule(name, wildcards, params, input, output, log[0], **where)


def status(name):
    """An input that makes Snakemake rerun the job, unless parityflow's ledger finds it up to date.

    The input is a file that every run rewrites. It is marked `ancient` for an up-to-date job.
    Snakemake alone would miss an edited output, changed code, and any changed param once its own
    records are lost or belong to another working folder.
    """

    def trigger(wildcards):
        file = local(RERUN_TRIGGER.as_posix())
        if not workflow.is_main_process:
            return ancient(file)
        this_rule = getattr(rules, name)

        def filled(files):
            return files.format(**wildcards) if isinstance(files, str) else list(map(filled, files))

        output = {key: filled(files) for key, files in this_rule.output.items()}
        params = {key: p(wildcards) if callable(p) else p for key, p in this_rule.params.items()}
        job = as_job(name, wildcards, {}, output, params, filled(this_rule.log))
        writes = workflow.executor_plugin is not None and not workflow.dryrun
        runs_here = writes and workflow.local_exec and workflow.execution_settings.use_threads
        return ancient(file) if RUN.check(job, writes=writes, runs_here=runs_here) else file

    return trigger


def run_stage(name, wildcards, input, output, params, log, **more_arguments):
    RUN.perform(as_job(name, wildcards, input, output, params, log), **more_arguments)
