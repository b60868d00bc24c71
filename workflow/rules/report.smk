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
        code=digest("report", "maps", "analysis", "methods", "survey"),
    log:
        "logs/{survey}/compare.log",
    priority: 3
    resources:
        mem_mb=memory(1000),
    run:
        stage(rule, wildcards, input, output, params, log)


rule summarise:
    """Write the tables across surveys, and the workbook."""
    input:
        collected=COLLECTED,
        compared=expand(rules.compare.output.folder, survey=SURVEYS),
    output:
        folder=directory("tables"),
        xlsx="tables.xlsx",
    params:
        surveys=SURVEYS,
        failed=list(RUN.request.failed),
        code=digest("report", "maps", "analysis", "methods", "survey"),
    log:
        "logs/summarise.log",
    priority: 2
    resources:
        mem_mb=memory(1500),
    run:
        stage(rule, wildcards, input, output, params, log)


rule draw_report:
    """Write the report, its figures and the closing summary."""
    input:
        collected=COLLECTED,
    output:
        html="report.html",
        figures=directory("figures"),
        summary="summary.txt",
    params:
        surveys=SURVEYS,
        failed=list(RUN.request.failed),
        boundaries=BOUNDARIES,
        code=digest("report", "maps", "analysis", "methods", "survey"),
    log:
        "logs/draw_report.log",
    priority: 2
    resources:
        mem_mb=memory(1500),
    run:
        stage(rule, wildcards, input, output, params, log)
