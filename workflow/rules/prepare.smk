"""From the raw file to women, births, groups and cases."""

from parityflow.survey.layouts.variables import extra_variables


def raw_or_simulated(wildcards):
    return raw_file(wildcards) if source(wildcards).file else f"{wildcards.survey}/0_simulated"


def womens_file(wildcards):
    return source(wildcards).file or Path(wildcards.survey, "0_simulated", "SIMULATED.dta")


rule simulate:
    """Write a simulated women's file."""
    output:
        folder=directory("{survey}/0_simulated"),
    params:
        simulation=lambda wildcards: source(wildcards).simulation.model_dump(mode="json"),
        code=digest("simulation"),
    log:
        "logs/{survey}/simulate.log",
    priority: 40
    resources:
        mem_mb=memory(2400),
    run:
        stage(rule, wildcards, input, output, params, log)


rule extract:
    """Read the needed columns. No other rule opens the raw file."""
    input:
        raw=raw_or_simulated,
    output:
        folder=directory("{survey}/1_extract"),
    params:
        file=womens_file,
        stamp=lambda wildcards: stamp(source(wildcards).file),
        settings=settings("columns"),
        extra=lambda wildcards: extra_variables(source(wildcards).settings.variables),
        code=digest(),
    log:
        "logs/{survey}/extract.log",
    priority: 40
    # It reads and checksums at once, but asking for both cores would make surveys wait in line.
    threads: 2 if len(SURVEYS) == 1 else 1
    resources:
        mem_mb=memory(2000),
    run:
        stage(rule, wildcards, input, output, params, log)


rule tidy:
    """Make tables of women and births, and check their quality."""
    input:
        extract="{survey}/1_extract",
    output:
        folder=directory("{survey}/2_tidy"),
    params:
        settings=settings("twins", "sample", "round"),
        code=digest(),
    log:
        "logs/{survey}/tidy.log",
    priority: 40
    resources:
        mem_mb=memory(2000),
    run:
        stage(rule, wildcards, input, output, params, log)


rule select:
    """Put women into groups, and births into cases."""
    input:
        extract="{survey}/1_extract",
        tidy="{survey}/2_tidy",
    output:
        folder=directory("{survey}/3_select"),
    params:
        settings=settings("groupings", "cases", "zones", "districts", "strata"),
        code=digest(),
    log:
        "logs/{survey}/select.log",
    priority: 40
    resources:
        mem_mb=memory(1500),
    run:
        stage(rule, wildcards, input, output, params, log)


rule export:
    """Copy the microdata to CSV or Stata."""
    input:
        extract="{survey}/1_extract",
        tidy="{survey}/2_tidy",
        select="{survey}/3_select",
    output:
        folder=directory("{survey}/microdata"),
    params:
        settings=settings("microdata"),
        code=digest(),
    log:
        "logs/{survey}/export.log",
    resources:
        mem_mb=memory(2000),
    run:
        stage(rule, wildcards, input, output, params, log)
