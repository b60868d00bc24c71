"""What all rules share. Paths are relative to the output folder.

Each rule calls `run` in src/parityflow/stages/<rule>.py, which takes by name whichever of the
rule's inputs, outputs and params it needs. A change in any param reruns the job.
"""

import time

from parityflow.pipeline.runner.params import digest, stamp, women_in
from parityflow.pipeline.runner.workers import BASE_MB

# A param of the rules that draw maps, so that a new or edited boundary file reruns them.
BOUNDARIES = [stamp(file) for each in RUN.sources.values() for file in each.boundary_files]


wildcard_constraints:
    survey="[^/]+",
    family="[^/]+",


def source(wildcards):
    return RUN.sources[wildcards.survey]


def declared(wildcards, names):
    return {name: getattr(source(wildcards).settings, name) for name in names}


def settings(*names):
    """The job is given these settings and no others, so it cannot use one that fails to rerun it."""
    return lambda wildcards: declared(wildcards, names)


def raw_file(wildcards):
    """Its changes are left to `stamp`. Snakemake fails on braces in a path and on a future date."""
    file = source(wildcards).file
    if "{" in str(file) or file.stat().st_mtime > time.time():
        return []
    return ancient(file.as_posix())


def memory(per_million_women):
    """Megabytes: the libraries, and a part that grows with the survey, or the largest survey."""

    def megabytes(wildcards):
        surveys = [wildcards.survey] if wildcards.get("survey") else SURVEYS
        women = max(women_in(RUN.sources[name]) for name in surveys)
        # On a cluster each job also runs Snakemake twice over.
        libraries = BASE_MB if workflow.local_exec else 3 * BASE_MB
        return libraries + round(per_million_women * women / 1e6)

    return megabytes


def stage(rule, wildcards, input, output, params, log):
    RUN.perform(rule, wildcards, input, output, params, log)
