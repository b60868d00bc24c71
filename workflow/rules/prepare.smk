"""From the raw file to women, births, groups and cases."""

from parityflow.survey.layouts.settings import LayoutSettings
from parityflow.survey.layouts.variables import extra_variables

# The settings that define groups, apart from the list of groupings.
GROUP_SETTINGS = ["zones", "districts", "strata", "categories", "columns"]


rule simulate:
    """Write a simulated women's file."""
    input:
        status=status("simulate"),
    output:
        folder=output_folder("{survey}/0_simulated", "SIMULATED.dta"),
    params:
        simulation=lambda wildcards: source(wildcards).simulation.model_dump(mode="json"),
    log:
        log_file("{survey}/simulate"),
    priority: 40
    resources:
        mem_mb=memory(2400),
    run:
        run_stage("simulate", wildcards, input, output, params, log)


rule extract:
    """Read the needed columns. No later step opens the raw file."""
    input:
        raw=raw_or_simulated,
        status=status("extract"),
    output:
        folder=output_folder("{survey}/1_extract", "recode.parquet", "labels.json", "source.json"),
    params:
        file=womens_file,
        file_versions=file_versions,
        settings=settings(LayoutSettings),
        extra=lambda wildcards: extra_variables(source(wildcards).settings.variables),
    log:
        log_file("{survey}/extract"),
    priority: 40
    # One thread reads while another checksums. With several surveys, each takes a core instead.
    threads: 2 if len(SURVEYS) == 1 else 1
    resources:
        mem_mb=memory(2000),
    run:
        run_stage("extract", wildcards, input, output, params, log)


rule tidy:
    """Make tables of women and births, and check their quality."""
    input:
        extract=folder("{survey}/1_extract"),
        status=status("tidy"),
    output:
        folder=output_folder(
            "{survey}/2_tidy",
            "women.parquet",
            "births.parquet",
            "intervals.parquet",
            "set_aside.csv",
            "data_quality.csv",
            "facts.json",
        ),
    params:
        settings=settings("twins", "sample", "round"),
    log:
        log_file("{survey}/tidy"),
    priority: 40
    resources:
        mem_mb=memory(2000),
    run:
        run_stage("tidy", wildcards, input, output, params, log)


rule select:
    """Put women into groups, and births into cases."""
    input:
        extract=folder("{survey}/1_extract"),
        tidy=folder("{survey}/2_tidy"),
        status=status("select"),
    output:
        folder=output_folder(
            "{survey}/3_select",
            "women_groups.parquet",
            "women_cases.parquet",
            "birth_cases.parquet",
            "groups.csv",
            "selection.csv",
        ),
    params:
        settings=settings("groupings", "cases", "selected_covariates", *GROUP_SETTINGS),
    log:
        log_file("{survey}/select"),
    priority: 40
    resources:
        mem_mb=memory(1500),
    run:
        run_stage("select", wildcards, input, output, params, log)


rule export:
    """Copy the microdata to CSV or Stata."""
    input:
        extract=folder("{survey}/1_extract"),
        tidy=folder("{survey}/2_tidy"),
        select=folder("{survey}/3_select"),
        status=status("export"),
    output:
        folder=output_folder("{survey}/microdata"),
    params:
        settings=settings("microdata", "cases"),
    log:
        log_file("{survey}/export"),
    resources:
        mem_mb=memory(2000),
    run:
        run_stage("export", wildcards, input, output, params, log)
