"""From estimates to tables and the report."""


rule collect:
    """Join a survey's estimates."""
    input:
        plan.inputs("collect"),
    output:
        "{survey}/estimates.csv",
        "{survey}/hazard_ratios.csv",
        "{survey}/survey.json",
        "{survey}/config.resolved.yaml",
    log:
        "logs/{survey}/collect.log",
    params:
        plan.params("collect"),
    threads: 1
    resources:
        mem_mb=1500,
    shell:
        JOB


rule compare:
    """Set a survey's estimates side by side, and list its files."""
    input:
        plan.inputs("compare"),
    output:
        "{survey}/manifest.json",
        directory("{survey}/6_compare"),
    log:
        "logs/{survey}/compare.log",
    params:
        plan.params("compare"),
    threads: 1
    resources:
        mem_mb=1500,
    shell:
        JOB


rule summarise:
    """Write the tables across surveys, and the workbook."""
    priority: 2
    input:
        plan.inputs("summarise"),
    output:
        directory("tables"),
        "tables.xlsx",
        "config.resolved.yaml",
        "summary.txt",
    log:
        "logs/summarise.log",
    params:
        plan.params("summarise"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule draw_report:
    """Write the report."""
    priority: 2
    input:
        plan.inputs("draw_report"),
    output:
        "report.html",
    log:
        "logs/draw_report.log",
    params:
        plan.params("draw_report"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule draw_figures:
    """Save the main figures as PNG and SVG."""
    priority: 1
    input:
        plan.inputs("draw_figures"),
    output:
        directory("figures"),
    log:
        "logs/draw_figures.log",
    params:
        plan.params("draw_figures"),
    threads: 1
    resources:
        mem_mb=1500,
    shell:
        JOB
