"""From estimates to tables and the report."""

COLLECTED = expand(rules.collect.output, survey=SURVEYS)


rule compare:
    """Set a survey's estimates side by side."""
    input:
        collected=rules.collect.output,
    output:
        folder=directory("{survey}/6_compare"),
    params:
        survey="{survey}",
        code=digest("report", "analysis"),
    log:
        "logs/{survey}/compare.log",
    resources:
        mem_mb=memory(1000),
    run:
        stage(rule, wildcards, input, output, params, log)


rule summarise:
    """Write the tables across surveys, the workbook and the closing summary."""
    input:
        collected=COLLECTED,
    output:
        folder=directory("tables"),
        xlsx="tables.xlsx",
        summary="summary.txt",
    params:
        surveys=SURVEYS,
        failed=list(RUN.request.failed),
        code=digest("report", "analysis"),
    log:
        "logs/summarise.log",
    priority: 2
    resources:
        mem_mb=memory(1500),
    run:
        stage(rule, wildcards, input, output, params, log)


rule draw_report:
    """Write the report."""
    input:
        collected=COLLECTED,
    output:
        html="report.html",
    params:
        surveys=SURVEYS,
        failed=list(RUN.request.failed),
        out=lambda wildcards: RUN.out_as_typed,
        code=digest("report", "analysis"),
    log:
        "logs/draw_report.log",
    priority: 2
    resources:
        mem_mb=memory(1500),
    run:
        stage(rule, wildcards, input, output, params, log)


rule draw_figures:
    """Save the main figures as PNG and SVG."""
    input:
        collected=COLLECTED,
    output:
        folder=directory("figures"),
    params:
        surveys=SURVEYS,
        code=digest("report", "analysis"),
    log:
        "logs/draw_figures.log",
    priority: 1
    resources:
        mem_mb=memory(1000),
    run:
        stage(rule, wildcards, input, output, params, log)
