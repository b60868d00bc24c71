from parityflow.pipeline.runner.entry import start

# Reads and checks config/config.yaml, or the --configfile, before any job starts.
RUN = start(workflow)
SURVEYS = list(RUN.sources)


workdir: str(RUN.out)


include: "workflow/rules/common.smk"
include: "workflow/rules/prepare.smk"
include: "workflow/rules/estimate.smk"
include: "workflow/rules/record.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/evidence.smk"


rule all:
    default_target: True
    input:
        expand(rules.write_manifest.output, survey=SURVEYS),
        rules.write_config.output,
        rules.summarise.output,
        rules.draw_report.output,
