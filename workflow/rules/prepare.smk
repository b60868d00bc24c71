"""From the raw file to women, births, groups and cases."""


rule simulate:
    """Write a simulated women's file."""
    input:
        plan.inputs("simulate"),
    output:
        directory("{survey}/0_simulated"),
    log:
        "logs/{survey}/simulate.log",
    params:
        plan.params("simulate"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule extract:
    """Read the needed columns. No other rule opens the raw file."""
    input:
        plan.inputs("extract"),
    output:
        directory("{survey}/1_extract"),
    log:
        "logs/{survey}/extract.log",
    params:
        plan.params("extract"),
    threads: 2
    resources:
        mem_mb=2000,
    shell:
        JOB


rule tidy:
    """Make tables of women and births, and check their quality."""
    input:
        plan.inputs("tidy"),
    output:
        directory("{survey}/2_tidy"),
    log:
        "logs/{survey}/tidy.log",
    params:
        plan.params("tidy"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule select:
    """Put women into groups, and births into cases."""
    priority: 6
    input:
        plan.inputs("select"),
    output:
        directory("{survey}/3_select"),
    log:
        "logs/{survey}/select.log",
    params:
        plan.params("select"),
    threads: 1
    resources:
        mem_mb=1500,
    shell:
        JOB


rule export:
    """Copy the microdata to CSV or Stata."""
    input:
        plan.inputs("export"),
    output:
        directory("{survey}/microdata"),
    log:
        "logs/{survey}/export.log",
    params:
        plan.params("export"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB
