"""From women and births to totals, and from totals to a survey's estimates."""

# The slowest families start first and the rest fill the gaps, so that no core waits at the end.
FAMILY_PRIORITY = {"intervals": 5, "period": 4, "birth_order": 3, "age_parity": 2, "schedules": 1}
ERROR_SETTINGS = ["jackknife_replicates", "contrast_methods", "references"]
TABLE_SETTINGS = ["methods", "decimal", "sheet"]
TABLE_SETTINGS += [name for family in FAMILIES.values() for name in family.estimate]
SMOOTHED_FAMILIES = sorted({METHODS[name].family for name in SMOOTHING.methods})


rule tabulate:
    """Add up what one family of methods needs, by cluster and by group."""
    input:
        tidy=folder("{survey}/2_tidy"),
        select=folder("{survey}/3_select"),
        status=status("tabulate"),
    output:
        folder=output_folder("{survey}/4_totals/{family}", "by_cluster.parquet", "by_cluster.json"),
    params:
        methods=chosen_methods,
        settings=lambda w: settings(*FAMILIES[w.family].tabulate)(w),
    log:
        log_file("{survey}/tabulate_{family}"),
    priority: lambda wildcards: 6 * FAMILY_PRIORITY.get(wildcards.family, 0)
    resources:
        mem_mb=memory(2000),
    run:
        run_stage("tabulate", wildcards, input, output, params, log)


rule estimate:
    """Run one family of methods, with the jackknife and the contrasts."""
    input:
        tidy=folder("{survey}/2_tidy"),
        totals=folder("{survey}/4_totals/{family}"),
        status=status("estimate"),
    output:
        folder=output_folder("{survey}/5_estimates/{family}", "estimates.csv"),
    params:
        methods=chosen_methods,
        settings=lambda w: settings(*FAMILIES[w.family].estimate, *ERROR_SETTINGS)(w),
    log:
        log_file("{survey}/estimate_{family}"),
    priority: lambda wildcards: FAMILY_PRIORITY.get(wildcards.family, 0)
    resources:
        mem_mb=memory(2000),
    run:
        run_stage("estimate", wildcards, input, output, params, log)


rule fit_cox:
    """Fit the Cox models, which take records and not totals."""
    input:
        extract=folder("{survey}/1_extract"),
        tidy=folder("{survey}/2_tidy"),
        status=status("fit_cox"),
    output:
        folder=output_folder("{survey}/5_estimates/cox", "hazard_ratios.csv"),
    params:
        settings=settings(METHODS["cox"].settings, *GROUP_SETTINGS),
    log:
        log_file("{survey}/fit_cox"),
    priority: 35  # it is the longest job
    resources:
        mem_mb=memory(2000),
    run:
        run_stage("fit_cox", wildcards, input, output, params, log)


rule smooth:
    """Smooth the districts' estimates toward their states."""
    input:
        tidy=folder("{survey}/2_tidy"),
        select=folder("{survey}/3_select"),
        estimates=[folder(f"{{survey}}/5_estimates/{family}") for family in SMOOTHED_FAMILIES],
        status=status("smooth"),
    output:
        folder=output_folder("{survey}/5_estimates/districts", "estimates.csv"),
    log:
        log_file("{survey}/smooth"),
    resources:
        mem_mb=500,
    run:
        run_stage("smooth", wildcards, input, output, params, log)


rule estimate_table:
    """Read a published table, and run the methods that it allows."""
    input:
        raw=raw_files,
        status=status("estimate_table"),
    output:
        folder=output_folder("{survey}/5_estimates/table", "table.csv", "estimates.csv"),
    params:
        file=lambda wildcards: source(wildcards).file,
        file_versions=file_versions,
        settings=settings(*TABLE_SETTINGS),
    log:
        log_file("{survey}/estimate_table"),
    resources:
        mem_mb=500,
    run:
        run_stage("estimate_table", wildcards, input, output, params, log)


rule collect:
    """Join a survey's estimates, and say what the survey is."""
    input:
        stages=stage_folders,
        status=status("collect"),
    output:
        estimates=output_file("{survey}/estimates.csv"),
        contrasts=output_file("{survey}/contrasts.csv"),
        hazard_ratios=output_file("{survey}/hazard_ratios.csv"),
        about=output_file("{survey}/survey.json"),
        listing=output_file("{survey}/contents.json"),
    params:
        entry=lambda wildcards: source(wildcards).entry,
    log:
        log_file("{survey}/collect"),
    priority: 40
    resources:
        mem_mb=memory(1000),
    run:
        RUN.remove_unused(wildcards.survey, [*stages_of(source(wildcards)), "6_compare"])
        run_stage("collect", wildcards, input, output, params, log)
