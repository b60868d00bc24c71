"""From estimates to tables and the report."""


rule compare:
    """Join a survey's estimates, set them side by side, and list its files."""
    input:
        plan.inputs("compare"),
    output:
        "{survey}/estimates.csv",
        "{survey}/hazard_ratios.csv",
        "{survey}/survey.json",
        "{survey}/config.resolved.yaml",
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
    """Write the report and its figures."""
    input:
        plan.inputs("draw_report"),
    output:
        "report.html",
        directory("figures"),
    log:
        "logs/draw_report.log",
    params:
        plan.params("draw_report"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB
