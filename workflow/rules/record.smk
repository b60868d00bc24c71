"""The record of how the results were made."""


rule write_manifest:
    """List a survey's files with their checksums and meanings, and write out its settings."""
    input:
        stages=stage_folders,
        compare=folder("{survey}/6_compare"),
        about=result("{survey}/survey.json"),
        listing=result("{survey}/contents.json"),
        status=status("write_manifest"),
    output:
        manifest=output_file("{survey}/manifest.json"),
        config=output_file("{survey}/config.resolved.yaml"),
    log:
        log_file("{survey}/write_manifest"),
    localrule: True
    resources:
        mem_mb=memory(0),
    run:
        run_stage("write_manifest", wildcards, input, output, params, log)


rule write_config:
    """Write out every setting of the run."""
    input:
        about=expand(result("{survey}/survey.json"), survey=SURVEYS),
        status=status("write_config"),
    output:
        config=output_file("config.resolved.yaml"),
    params:
        surveys=SURVEYS,
    log:
        log_file("write_config"),
    localrule: True
    resources:
        mem_mb=memory(0),
    run:
        run_stage("write_config", wildcards, input, output, params, log)
