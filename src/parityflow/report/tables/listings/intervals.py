"""One group's birth intervals: spacing, moments, sons, cohorts, hazard ratios and the MRBI fit."""

from collections.abc import Iterator

from parityflow.report.results import choices
from parityflow.report.results.cell import EMPTY, Cell
from parityflow.report.results.choices import BY_AGE, PERIOD, RECENT_INTERVAL, SPACING, Series
from parityflow.report.results.selection import trend_age
from parityflow.report.results.survey import Group, Results, unit_and_span
from parityflow.report.tables.listings.progression import ESTIMATED, PARITIES, STEPS, parity_table
from parityflow.report.tables.table import CsvOnly, Row, Table
from parityflow.report.wording.words import interval_class

SPACING_MEASURES = {
    "PPR": "ppr",
    "Quintum": "quintum",
    "Median (months)": "median",
    "Trimean (months)": "trimean",
}
SONS = {"sons0": "No son", "sons1": "One son", "sons2": "Two sons", "sons3+": "Three or more"}
_MOMENTS = {"closed": "T", "open": "U", "last": "V"}
_COHORT_PARITIES = range(7)
_FITTED = {
    "fecund_share": "Share fecund, α",
    "first_conception_rate": "First conception rate, λ₀",
    "conception_rate": "Later conception rate, λ",
    "chi_square": "χ²",
    "degrees_of_freedom": "Degrees of freedom",
    "p_value": "p",
}


def spacing(results: Results, group: Group) -> Iterator[Table]:
    rows: list[Row] = [
        [STEPS[i], *(results.cell(group, SPACING, m, i) for m in SPACING_MEASURES.values())]
        for i in PARITIES
    ]
    title, note = "Quantum and spacing of births", "Parity 0 runs from first union."
    yield Table("spacing", title, ["Parity", *SPACING_MEASURES], rows, note)
    for method in choices.INTERVAL_MOMENTS:
        if results.series(group, method):
            yield _moments(results, group, Series(method, "all"))


def _moments(results: Results, group: Group, series: Series) -> Table:
    moments = results.workings(group, series, f"{series.method}_moments")
    by_name = dict(zip(moments, moments.to_numpy().T.tolist(), strict=True))
    columns = {
        f"E({symbol}{power})": by_name[f"{prefix}_{kind}"]
        for kind, symbol in _MOMENTS.items()
        for prefix, power in (("mean", ""), ("mean_square", "²"))
        if f"mean_{kind}" in by_name
    }
    rows: list[Row] = []
    for i in PARITIES[: len(moments)]:
        ippr, ppr = (results.cell(group, series, measure, i) for measure in ("ippr", "ppr"))
        # A mean of only a few intervals would come close to revealing a respondent's own.
        few = any(word in ppr.flags for word in ("very_small", "few_intervals", "no_intervals"))
        flags = "very_small_sample" if few else ""
        means = [
            Cell(each[i], flags=flags, digits=1, hidden=ppr.hidden) for each in columns.values()
        ]
        rows.append([STEPS[i], *means, ippr, ppr, results.cell(group, SPACING, "ppr", i)])
    header = ["Parity", *columns, "IPPR", "PPR", "Kaplan-Meier PPR"]
    title = f"Moments of intervals in months, and their ratios: {series.method}"
    keys = {"method": series.method}
    return Table("interval_moments", title, header, rows, keys=keys)


def by_sons(results: Results, group: Group) -> Iterator[Table]:
    ran = results.series(group, SPACING.method)
    columns = {SONS[series.case]: (group, series) for series in ran if series.case in SONS}
    title = "In behaviour: progression by the number of sons already born"
    table = parity_table(results, "progression_by_sons", title, columns)
    table.rows = [row for row in table.rows if row[0] in STEPS]
    yield table


def trend_within_survey(results: Results, group: Group) -> Iterator[Table]:
    if windows := results.windows(group, PERIOD.method):
        yield _windows(results, group, windows)
    rows: list[Row] = [
        [
            series.case.removeprefix("age"),
            *(results.cell(group, series, "quintum", i) for i in _COHORT_PARITIES),
        ]
        for series in results.series(group, choices.QUINTUM_BY_COHORT)
    ]
    title = "Share progressing within 60 months, by age at the survey (Brass-Juárez)"
    header = ["Age", *(STEPS[i] for i in _COHORT_PARITIES)]
    yield Table("cohort_trend", title, header, rows)


def _windows(results: Results, group: Group, windows: list[Series]) -> Table:
    def label(window: Series) -> str:
        return f"{' '.join(unit_and_span(window))} before"

    age = trend_age(results, group, windows[0], "tfr")
    title = f"Period progression in earlier years, at ages under {age}"
    table = parity_table(results, "period_trend", title, {label(s): (group, s) for s in windows})
    table.rows = [row for row in table.rows if row[0] not in ("TFR (observed)", "% difference")]
    table.note = (
        f"Earlier windows lack older women, so every window uses only months lived before age "
        f"{age}. Compare the windows with each other, and not with the headline. The sum of such "
        f"ratios is no number of births: {BY_AGE.method}'s columns give the births by {age}."
    )
    for window in results.windows(group, BY_AGE.method):
        table.header = [*table.header, f"{label(window)} ({BY_AGE.method})"]
        births = results.cell(group, window, "cumulated_fertility")
        for row in table.rows:
            row.append(births if row[0] == ESTIMATED else EMPTY)
    return table


def hazard_ratios(results: Results, group: Group) -> Iterator[Table]:
    cells = results.hazard_ratios.get(group, {})
    levels = dict.fromkeys(key[:2] for key in cells)
    parities = dict.fromkeys(key[2] for key in cells)
    rows: list[Row] = []
    for covariate, level in levels:
        ratios = [cells.get((covariate, level, i), EMPTY) for i in parities]
        is_rare = all(ratio.hidden for ratio in ratios)
        rows.append([CsvOnly(covariate) if is_rare else covariate, level, *ratios])
    yield Table(
        "hazard_ratios",
        "Hazard ratios of the next birth, with 95% confidence intervals",
        ["Covariate", "Level", *(f"{i} to {i + 1}" for i in parities)],
        rows,
        note="One Cox model for each parity, with cluster-robust errors. A reference level is 1.",
    )


def recent_interval(results: Results, group: Group) -> Iterator[Table]:
    if results.cell(group, RECENT_INTERVAL, "chi_square").shown:
        fit = results.workings(group, RECENT_INTERVAL, "mrbi_fit")
        rows: list[Row] = [
            [
                interval_class(row.from_years, row.to_years),
                Cell(row.observed, digits=1),
                Cell(row.expected, digits=1),
            ]
            for row in fit.itertuples()
        ]
        title = "Women by their most recent interval: observed, and expected by maximum likelihood"
        yield Table("mrbi_fit", title, ["Years", "Observed", "Expected"], rows)
    yield recent_interval_parameters(results, group)


def recent_interval_parameters(results: Results, group: Group) -> Table:
    fits = results.series(group, RECENT_INTERVAL.method)
    rows: list[Row] = []
    for measure, name in _FITTED.items() if fits else ():
        for parity in (None, *PARITIES):
            cells = [results.cell(group, fit, measure, parity) for fit in fits]
            if any(cell.source for cell in cells):
                rows.append([name if parity is None else f"{name} at parity {parity}", *cells])
    title = "The most recent birth interval: fitted parameters"
    return Table("mrbi_parameters", title, ["Parameter", *(fit.case for fit in fits)], rows)
