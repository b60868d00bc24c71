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


rule write_audit:
    """Write the workbook that follows a survey from its records to its estimates."""
    input:
        about=result("{survey}/survey.json"),
        listing=result("{survey}/contents.json"),
        status=status("write_audit"),
    output:
        audit=output_file("{survey}/audit.xlsx"),
    log:
        log_file("{survey}/write_audit"),
    priority: 1
    resources:
        mem_mb=memory(1000),
    run:
        run_stage("write_audit", wildcards, input, output, params, log)


rule write_index:
    """Write the README that says what each of a survey's files holds."""
    input:
        manifest=result("{survey}/manifest.json"),
        audit=result("{survey}/audit.xlsx"),
        status=status("write_index"),
    output:
        index=output_file("{survey}/README.txt"),
    log:
        log_file("{survey}/write_index"),
    localrule: True
    resources:
        mem_mb=memory(0),
    run:
        run_stage("write_index", wildcards, input, output, params, log)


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
