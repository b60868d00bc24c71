"""Evidence on the methods. Neither target needs a download."""


rule papers:
    """Recompute the papers' tables from the inputs that they print."""
    input:
        status=status("papers"),
    output:
        folder=output_folder("papers", "overview.md"),
    log:
        log_file("papers"),
    resources:
        mem_mb=1000,
    run:
        run_stage("papers", wildcards, input, output, params, log)


rule study:
    """Measure each method's bias and coverage on simulated populations."""
    input:
        status=status("study"),
    output:
        folder=output_folder("study", "overview.md", "scores.csv"),
    params:
        samples=RUN.config.study_samples,
    log:
        log_file("study"),
    threads: 2
    resources:
        mem_mb=lambda wildcards, threads: 2000 * threads,
    run:
        run_stage("study", wildcards, input, output, params, log, workers=threads)
