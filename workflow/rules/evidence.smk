"""Evidence on the methods. Neither target needs a download."""


rule papers:
    """Recompute the papers' tables from the inputs that they print."""
    output:
        folder=directory("papers"),
    params:
        code=digest("."),
    log:
        "logs/papers.log",
    resources:
        mem_mb=1000,
    run:
        stage(rule, wildcards, input, output, params, log)


rule study:
    """Measure each method's bias and coverage on simulated populations."""
    output:
        folder=directory("study"),
    params:
        samples=RUN.config.study_samples,
        workers=lambda wildcards, threads: threads,
        code=digest("."),
    log:
        "logs/study.log",
    threads: 2
    resources:
        mem_mb=lambda wildcards, threads: 2000 * threads,
    run:
        stage(rule, wildcards, input, output, params, log)
