from parityflow.pipeline.runner import entry

IS_IMPORTED = workflow.snakefile != workflow.main_snakefile
# Reads and checks config/config.yaml, the --configfile or a module's config.
RUN = entry.start(workflow, config, is_imported=IS_IMPORTED)
SURVEYS = list(RUN.sources)


include: "workflow/rules/common.smk"
include: "workflow/rules/prepare.smk"
include: "workflow/rules/estimate.smk"
include: "workflow/rules/record.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/evidence.smk"


# The folder is read from a rule's output, since a module's `prefix:` may have moved it.
RUN.write_to(Path(rules.write_config.output.config).parent)


rule all:
    default_target: True
    input:
        expand(rules.write_manifest.output, survey=SURVEYS),
        expand(rules.write_index.output, survey=SURVEYS),
        rules.write_config.output,
        rules.summarise.output,
        rules.draw_report.output,
        rules.draw_figures.output,
        folders_in_report,


include: "workflow/rules/aliases.smk"


onsuccess:
    entry.on_success(RUN)


onerror:
    entry.on_error(RUN)
