"""From estimates to tables, figures and the report.

The longest jobs have the highest priorities, so that none of them is left to run last and alone.
"""

COLLECTED = list(rules.collect.output)
ALL_COLLECTED = expand(COLLECTED, survey=SURVEYS)
BOUNDARIES = [file_version(file) for each in RUN.sources.values() for file in each.boundary_files]
STYLES = [file_version(file) for each in RUN.sources.values() for file in each.style_files]


rule compare:
    """Set a survey's estimates side by side."""
    input:
        collected=COLLECTED,
        status=status("compare"),
    output:
        folder=output_folder("{survey}/6_compare"),
    log:
        log_file("{survey}/compare"),
    priority: 2
    resources:
        mem_mb=memory(1000),
    run:
        run_stage("compare", wildcards, input, output, params, log)


rule summarise:
    """Write the tables across surveys, and the workbook."""
    input:
        collected=ALL_COLLECTED,
        status=status("summarise"),
    output:
        folder=output_folder("tables", "surveys.csv"),
        xlsx=report(output_file("tables.xlsx"), category="Tables"),
    params:
        surveys=SURVEYS,
        failed=list(RUN.request.failed),
    log:
        log_file("summarise"),
    priority: 3
    resources:
        mem_mb=memory(1500),
    run:
        run_stage("summarise", wildcards, input, output, params, log)


rule draw_report:
    """Write the report and the closing summary."""
    input:
        collected=ALL_COLLECTED,
        status=status("draw_report"),
    output:
        html=report(output_file("report.html"), category="Report"),
        summary=output_file("summary.txt"),
    params:
        surveys=SURVEYS,
        failed=list(RUN.request.failed),
        boundaries=BOUNDARIES,
    log:
        log_file("draw_report"),
    priority: 4
    resources:
        mem_mb=memory(1500),
    run:
        run_stage("draw_report", wildcards, input, output, params, log)


rule draw_figures:
    """Save the charts and maps, with the values that they plot."""
    input:
        collected=ALL_COLLECTED,
        status=status("draw_figures"),
    output:
        figures=output_folder("figures"),
    params:
        surveys=SURVEYS,
        boundaries=BOUNDARIES,
        styles=STYLES,
    log:
        log_file("draw_figures"),
    priority: 5
    resources:
        mem_mb=memory(1500),
    run:
        run_stage("draw_figures", wildcards, input, output, params, log)
