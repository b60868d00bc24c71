"""The record of how the results were made."""


localrules:
    write_manifest,
    write_config,


rule write_manifest:
    """List a survey's files with their checksums and meanings, and write out its settings."""
    input:
        stages=stage_folders,
        compare="{survey}/6_compare",
        about="{survey}/survey.json",
        listing="{survey}/contents.json",
    output:
        manifest="{survey}/manifest.json",
        config="{survey}/config.resolved.yaml",
    params:
        code=digest(),
    log:
        "logs/{survey}/write_manifest.log",
    resources:
        mem_mb=memory(0),
    run:
        stage(rule, wildcards, input, output, params, log)


rule write_config:
    """Write out every setting of the run."""
    input:
        about=expand("{survey}/survey.json", survey=SURVEYS),
    output:
        config="config.resolved.yaml",
    params:
        code=digest(),
    log:
        "logs/write_config.log",
    resources:
        mem_mb=memory(0),
    run:
        stage(rule, wildcards, input, output, params, log)
