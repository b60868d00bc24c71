"""One group's birth intervals: curves, moments, sons, cohorts, hazard ratios and the MRBI fit."""

from collections.abc import Iterator
from math import isnan

import numpy as np

from parityflow.report.choices import CURRENT, Series
from parityflow.report.exhibits import Exhibit, Figure, Line, Table
from parityflow.report.progression import PARITIES, parity_figure, parity_table
from parityflow.report.results import Cell, Group, Results, step_name

KAPLAN_MEIER = Series("kaplan_meier", "all")
_DRAWN_CURVES = range(5)
_MOMENTS = {"closed": "T", "open": "U", "last": "V"}


def progression_curves(results: Results, group: Group) -> Iterator[Exhibit]:
    if results.figures:
        yield _curves(results, group)

    measures = {
        "PPR": "ppr",
        "Quintum": "quintum",
        "Median (months)": "median",
        "Trimean (months)": "trimean",
    }
    yield Table(
        "spacing",
        "Quantum and spacing of births",
        ["Parity", *measures],
        [
            [step_name(i), *(results.cell(group, KAPLAN_MEIER, m, i) for m in measures.values())]
            for i in PARITIES
        ],
        note="Parity 0 runs from first union.",
    )
    for method in ("truncated", "srinivasan"):
        yield _moments(results, group, Series(method, "all"))


def _curves(results: Results, group: Group) -> Figure:
    life_table, lines = results.workings(group, KAPLAN_MEIER, "kaplan_meier"), []
    for parity in _DRAWN_CURVES:
        if results.cell(group, KAPLAN_MEIER, "ppr", parity).shown:
            rows = life_table["parity"].to_numpy() == parity
            months, survival = (life_table[name].to_numpy()[rows] for name in ("month", "survival"))
            label = "Union→1" if parity == 0 else step_name(parity)
            lines.append(Line(label, months[::2], 1 - survival[::2], parity, "line"))
    title = "Progression by months since the last birth (Kaplan-Meier, all past intervals)"
    return Figure("progression_curves", title, "Months", "Share who have progressed", lines)


def _moments(results: Results, group: Group, series: Series) -> Table:
    moments = results.workings(group, series, f"{series.method}_moments").head(len(PARITIES))
    columns = {
        f"E({symbol}{power})": moments[f"{prefix}_{kind}"].tolist()
        for kind, symbol in _MOMENTS.items()
        for prefix, power in (("mean", ""), ("mean_square", "²"))
        if f"mean_{kind}" in moments
    }
    rows: list[list[str | Cell]] = []
    for i in range(len(moments)):
        ratios = [results.cell(group, series, measure, i) for measure in ("ippr", "ppr")]
        # A mean of a few intervals would all but show a respondent's own.
        few = "very_small_sample" * (
            ratios[1].hidden or any(w in ratios[1].flags for w in ("few_int", "no_int"))
        )
        means = [Cell(values[i], flags=few, digits=1) for values in columns.values()]
        rows.append([step_name(i), *means, *ratios, results.cell(group, KAPLAN_MEIER, "ppr", i)])
    header = ["Parity", *columns, "IPPR", "PPR", "Kaplan-Meier PPR"]
    title = f"Moments of intervals in months, and their ratios: {series.method}"
    return Table(
        "interval_moments", title, header, rows, keys={"method": series.method}, folded=True
    )


def by_sons(results: Results, group: Group) -> Iterator[Exhibit]:
    splits = [s for s in results.series(group, "kaplan_meier") if s.case.startswith("sons")]
    names = {"sons0": "No son", "sons1": "One son", "sons2": "Two sons", "sons3+": "Three or more"}
    columns = {names[series.case]: (group, series) for series in splits}
    title = "In behaviour: progression by the number of sons already born"
    yield parity_figure(results, "sons", title, columns)
    table = parity_table(results, "progression_by_sons", title, columns)
    table.rows = [row for row in table.rows if "→" in str(row[0])]
    yield table


def trend_within_survey(results: Results, group: Group) -> Iterator[Exhibit]:
    windows = [series for series in results.series(group, "period") if series != CURRENT][::-1]
    if windows:
        flags = results.cell(group, windows[0], "tfr").flags.split(";")
        age = next(word for word in flags if word.startswith("before_age_")).rpartition("_")[2]
        columns = {s.case.replace("s", "s ", 1) + " before": (group, s) for s in windows}
        title = f"Period progression in earlier years, at ages under {age}"
        yield parity_figure(results, "period_trend", title, columns)
        table = parity_table(results, "period_trend", title, columns)
        table.rows = [row for row in table.rows if row[0] not in ("TFR (observed)", "% difference")]
        table.note = (
            f"Earlier windows lack older women, so every window uses only months lived before age "
            f"{age}. Compare the windows with each other, and not with the headline."
        )
        yield table
    cohorts = results.series(group, "brass_juarez")
    yield Table(
        "cohort_trend",
        "Share progressing within 60 months, by age at the survey (Brass-Juárez)",
        ["Age", *map(step_name, PARITIES[:7])],
        [
            [
                s.case.removeprefix("age"),
                *(results.cell(group, s, "quintum", i) for i in PARITIES[:7]),
            ]
            for s in cohorts
        ],
        folded=True,
    )


def hazard_ratios(results: Results, group: Group) -> Iterator[Exhibit]:
    if group not in results.hazard_ratios:
        return
    models = results.hazard_ratios[group]
    cells = {
        (row.covariate, row.level, row.parity): Cell(
            row.hazard_ratio,
            lower=row.lower,
            upper=row.upper,
            flags=row.flag,
            digits=2,
            survey=results.name,
            source=(*group, "cox", "all", "hazard_ratio", row.parity),
        )
        for row in models.itertuples()
    }
    parities = list(models["parity"].unique())
    levels = list(dict.fromkeys(key[:2] for key in cells))
    drawn = {
        f"{level} ({covariate}), {step_name(i)}": cells[covariate, level, i]
        for covariate, level in levels
        for i in parities
        if cells[covariate, level, i].shown and not isnan(cells[covariate, level, i].lower)
    }
    dots = Line.of("", range(len(drawn)), list(drawn.values()))
    dots.mark = "points"
    title = "Hazard ratios of the next birth, with 95% limits"
    yield Figure(
        "hazard_ratios", title, "", "Hazard ratio", [dots], rows=list(drawn), reference=1, log=True
    )
    yield Table(
        "hazard_ratios",
        title,
        ["Covariate", "Level", *map(step_name, parities)],
        [[*level, *(cells[*level, i] for i in parities)] for level in levels],
        note="One Cox model for each parity, with cluster-robust limits. A reference level is 1.",
    )


def mrbi_parameters(results: Results, group: Group) -> Table:
    fits = results.series(group, "mrbi")
    names = {
        "fecund_share": "Share fecund, α",
        "first_conception_rate": "First conception rate, λ₀",
        "conception_rate": "Later conception rate, λ",
        "chi_square": "χ²",
        "degrees_of_freedom": "Degrees of freedom",
        "p_value": "p",
    }
    rows: list[list[str | Cell]] = [
        [
            name + ("" if i is None else f" at parity {i}"),
            *(results.cell(group, s, m, i) for s in fits),
        ]
        for m, name in names.items()
        for i in (None, *PARITIES)
        if any(results.has(group, s, m, i) for s in fits)
    ]
    title = "The most recent birth interval: fitted parameters"
    return Table("mrbi_parameters", title, ["Parameter", *(s.case for s in fits)], rows)


def mrbi_fit(results: Results, group: Group) -> Iterator[Exhibit]:
    best = Series("mrbi", "likelihood")
    if results.cell(group, best, "chi_square").shown:
        fit = results.workings(group, best, "mrbi_fit")
        classes = [
            f"> {start:g}" if isnan(end) else f"{start:g}-{end:g}"
            for start, end in zip(fit["from_years"], fit["to_years"], strict=True)
        ]
        x = np.arange(len(fit), dtype=float).tolist()
        lines = [
            Line("Observed", x, fit["observed"].tolist(), 5, "bars"),
            Line("Expected", x, fit["expected"].tolist(), 1),
        ]
        title = "Women by their most recent interval: observed, and expected by maximum likelihood"
        yield Figure("mrbi", title, "Years", "Women", lines, dict(zip(x, classes, strict=True)))
        rows: list[list[str | Cell]] = [
            [name, *(Cell(line.y[i], digits=1) for line in lines)] for i, name in enumerate(classes)
        ]
        yield Table("mrbi_fit", title, ["Years", "Observed", "Expected"], rows, folded=True)
    yield mrbi_parameters(results, group)
