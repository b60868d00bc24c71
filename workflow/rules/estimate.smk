"""From women and births to totals, and from totals to a survey's estimates."""

from parityflow.methods import FAMILIES, METHODS, SMOOTHING, families, in_family

# The slowest families start first and the rest fill the gaps, so that no core waits at the end.
HEAD_START = {"intervals": 5, "period": 4, "birth_order": 3, "age_parity": 2, "schedules": 1}
ERROR_SETTINGS = ["jackknife_replicates", "contrast_methods", "references"]
TABLE_SETTINGS = ["methods", "decimal", "sheet"]
TABLE_SETTINGS += [name for family in FAMILIES.values() for name in family.estimate]
SMOOTHED_FAMILIES = sorted({METHODS[name].family for name in SMOOTHING.methods})


ruleorder: fit_cox > smooth > estimate_table > estimate


def head_start(wildcards):
    return HEAD_START.get(wildcards.family, 0)


def chosen_methods(wildcards):
    return in_family(wildcards.family, source(wildcards).settings.methods)


def declared_for_totals(wildcards):
    return declared(wildcards, FAMILIES[wildcards.family].tabulate)


def declared_for_estimates(wildcards):
    return declared(wildcards, [*FAMILIES[wildcards.family].estimate, *ERROR_SETTINGS])


def stage_folders(wildcards):
    """Every folder that this survey's settings ask for."""
    survey = source(wildcards)
    if survey.is_table:
        return [f"{survey.name}/5_estimates/table"]
    folders = [] if survey.file else ["0_simulated"]
    folders += ["1_extract", "2_tidy", "3_select"]
    for family in families(survey.settings):
        folders += [f"4_totals/{family}", f"5_estimates/{family}"]
    if survey.settings.districts:
        folders.append("5_estimates/districts")
    if in_family("cox", survey.settings.methods):
        folders.append("5_estimates/cox")
    if survey.settings.microdata != "parquet":
        folders.append("microdata")
    return [f"{survey.name}/{folder}" for folder in folders]


rule tabulate:
    """Add up what one family of methods needs, by cluster and by group."""
    input:
        tidy="{survey}/2_tidy",
        select="{survey}/3_select",
    output:
        folder=directory("{survey}/4_totals/{family}"),
    params:
        family="{family}",
        methods=chosen_methods,
        settings=declared_for_totals,
        code=digest("methods", "totals", "variance", "analysis"),
    log:
        "logs/{survey}/tabulate_{family}.log",
    priority: lambda wildcards: 6 * head_start(wildcards)
    resources:
        mem_mb=memory(2000),
    run:
        stage(rule, wildcards, input, output, params, log)


rule estimate:
    """Run one family of methods, with the jackknife and the contrasts."""
    input:
        tidy="{survey}/2_tidy",
        totals="{survey}/4_totals/{family}",
    output:
        folder=directory("{survey}/5_estimates/{family}"),
    params:
        family="{family}",
        methods=chosen_methods,
        settings=declared_for_estimates,
        code=digest("methods", "totals", "variance", "analysis"),
    log:
        "logs/{survey}/estimate_{family}.log",
    priority: head_start
    resources:
        mem_mb=memory(2000),
    run:
        stage(rule, wildcards, input, output, params, log)


rule fit_cox:
    """Fit the Cox models, which take records and not totals."""
    input:
        extract="{survey}/1_extract",
        tidy="{survey}/2_tidy",
    output:
        folder=directory("{survey}/5_estimates/cox"),
    params:
        settings=settings(*METHODS["cox"].settings.model_fields, "zones", "districts", "strata"),
        code=digest("methods", "totals", "variance", "analysis", "survey"),
    log:
        "logs/{survey}/fit_cox.log",
    resources:
        mem_mb=memory(2000),
    run:
        stage(rule, wildcards, input, output, params, log)


rule smooth:
    """Smooth the districts' estimates toward their states."""
    input:
        tidy="{survey}/2_tidy",
        select="{survey}/3_select",
        estimates=expand("{{survey}}/5_estimates/{family}", family=SMOOTHED_FAMILIES),
    output:
        folder=directory("{survey}/5_estimates/districts"),
    params:
        code=digest("methods", "totals", "variance", "analysis"),
    log:
        "logs/{survey}/smooth.log",
    resources:
        mem_mb=500,
    run:
        stage(rule, wildcards, input, output, params, log)


rule estimate_table:
    """Read a published table, and run the methods that it allows."""
    input:
        raw=raw_file,
    output:
        folder=directory("{survey}/5_estimates/table"),
    params:
        file=lambda wildcards: source(wildcards).file,
        stamp=lambda wildcards: stamp(source(wildcards).file),
        settings=settings(*TABLE_SETTINGS),
        code=digest("methods", "totals", "variance", "analysis", "published"),
    log:
        "logs/{survey}/estimate_table.log",
    resources:
        mem_mb=500,
    run:
        stage(rule, wildcards, input, output, params, log)


rule collect:
    """Join a survey's estimates, and say what the survey is."""
    input:
        stages=stage_folders,
    output:
        estimates="{survey}/estimates.csv",
        contrasts="{survey}/contrasts.csv",
        hazard_ratios="{survey}/hazard_ratios.csv",
        about="{survey}/survey.json",
        listing="{survey}/contents.json",
    params:
        survey="{survey}",
        entry=lambda wildcards: source(wildcards).entry,
        code=digest("methods", "totals", "variance", "analysis"),
    log:
        "logs/{survey}/collect.log",
    priority: 40
    resources:
        mem_mb=memory(1000),
    run:
        stage(rule, wildcards, input, output, params, log)
