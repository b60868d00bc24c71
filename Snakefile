from parityflow.runner.entry import start

# Reads and checks config/config.yaml, or the --configfile, before any job starts.
plan = start(workflow)


workdir: str(plan.out)


include: "workflow/rules/common.smk"
include: "workflow/rules/prepare.smk"
include: "workflow/rules/estimate.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/evidence.smk"


rule all:
    default_target: True
    input:
        plan.targets(),
