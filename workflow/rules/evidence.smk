"""Evidence on the methods. Neither target needs a download."""


rule papers:
    """Recompute the papers' tables from the inputs that they print."""
    input:
        plan.inputs("papers"),
    output:
        directory("papers"),
    log:
        "logs/papers.log",
    params:
        plan.params("papers"),
    threads: 1
    resources:
        mem_mb=1000,
    shell:
        JOB


rule study:
    """Measure each method's bias and coverage on simulated populations."""
    input:
        plan.inputs("study"),
    output:
        directory("study"),
    log:
        "logs/study.log",
    params:
        plan.params("study"),
    threads: 2
    resources:
        mem_mb=3000,
    shell:
        JOB
