"""From women and births to totals, and from totals to estimates."""


rule tabulate:
    """Add up what one family of methods needs, by cluster and by group."""
    priority: plan.priority
    input:
        plan.inputs("tabulate"),
    output:
        directory("{survey}/4_totals/{family}"),
    log:
        "logs/{survey}/tabulate_{family}.log",
    params:
        plan.params("tabulate"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule estimate:
    """Run one family of methods, with the jackknife."""
    priority: plan.priority
    input:
        plan.inputs("estimate"),
    output:
        directory("{survey}/5_estimates/{family}"),
    log:
        "logs/{survey}/estimate_{family}.log",
    params:
        plan.params("estimate"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule fit_cox:
    """Fit the Cox models, which take records and not totals."""
    priority: 4
    input:
        plan.inputs("fit_cox"),
    output:
        directory("{survey}/5_estimates/cox"),
    log:
        "logs/{survey}/fit_cox.log",
    params:
        plan.params("fit_cox"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule estimate_table:
    """Read a published table, and run the methods that it allows."""
    input:
        plan.inputs("estimate_table"),
    output:
        directory("{survey}/5_estimates/table"),
    log:
        "logs/{survey}/estimate_table.log",
    params:
        plan.params("estimate_table"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB
