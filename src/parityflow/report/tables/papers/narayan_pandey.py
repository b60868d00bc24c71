"""Narayan & Pandey's Tables 1 and 2: PPRs from birth intervals, and hazard ratios."""

from collections.abc import Iterator
from math import nan

from parityflow.report.results.cell import EMPTY, Cell, SampleBasis
from parityflow.report.results.choices import DIRECT, HAZARDS, SPACING, Series
from parityflow.report.results.hazards import Level, hazard_ratios_of
from parityflow.report.results.survey import Group, Results
from parityflow.report.tables.papers.paper import (
    CHANGE,
    OBSERVED_TFR,
    Missing,
    Paper,
    for_whom,
    series_run,
)
from parityflow.report.tables.table import (
    Row,
    Table,
    TotalLabel,
    without_blank_rows,
    without_empty_columns,
)
from parityflow.report.wording import words
from parityflow.totals.spec import REPORTED_PARITIES

AUTHORS = "Narayan & Pandey"
MOMENTS = Series("truncated", "all")
ACTUARIAL = Series("life_table", "all")  # their equation 6, though their column is headed KM
_MEANS = {
    "mean_closed": "E(T)",
    "mean_square_closed": "E(T²)",
    "mean_open": "E(U)",
    "mean_square_open": "E(U²)",
}


def life_table(results: Results, group: Group) -> Series:
    ran = series_run(results, group)
    return SPACING if SPACING in ran and ACTUARIAL not in ran else ACTUARIAL


def tables(results: Results, group: Group) -> Iterator[Table]:
    ran = [s for s in (MOMENTS, life_table(results, group)) if s in series_run(results, group)]
    if ran:
        yield _intervals(results, group, ran)
    if group in results.hazard_ratios:
        yield _hazard_ratios(results, group)


def missing(results: Results, group: Group) -> Iterator[Missing]:
    ran = series_run(results, group)
    if not results.is_survey or not {MOMENTS, life_table(results, group)} & {*ran}:
        return
    table = for_whom("Table 2", group)
    if HAZARDS.method not in results.settings["methods"]:
        yield Missing("Table 2", f"Add {HAZARDS.method} to the setting methods.")
    elif group.by not in results.settings["cox_by"]:
        yield Missing(table, f"Add {group.by} to the setting cox_by.")


def _intervals(results: Results, group: Group, ran: list[Series]) -> Table:
    chains = (MOMENTS, life_table(results, group))

    def cell(series: Series, measure: str, parity: int | None = None) -> Cell:
        return results.cell(group, series, measure, parity) if series in ran else EMPTY

    moments = results.workings(group, MOMENTS, "truncated_moments")
    means = [
        dict(zip(moments["parity"], moments[n], strict=True)) if len(moments) else {}
        for n in _MEANS
    ]
    rows: list[Row] = []
    for i in range(REPORTED_PARITIES if results.is_survey else len(moments)):
        ppr = cell(MOMENTS, "ppr", i)
        # The mean of a few intervals would all but show a respondent's own.
        hidden = ppr.hidden or ppr.has_flag("few_intervals") or ppr.has_flag("no_intervals")
        basis = ppr.basis if ppr.hidden else SampleBasis.INTERVALS
        values = [Cell(mean.get(i, nan), digits=1, hidden=hidden, basis=basis) for mean in means]
        label = f"{i}+" if ppr.has_flag("pooled_parities") else f"{i}→{i + 1}"
        rows.append([label, *values, cell(MOMENTS, "ippr", i), ppr, cell(chains[1], "ppr", i)])

    observed = results.cell(group, DIRECT, "tfr")
    tmfr, tfr = ([cell(series, measure) for series in chains] for measure in ("tmfr", "tfr"))
    foot = {
        "TMFR": tmfr,
        "Share ever married": list(map(_share_ever_married, tfr, tmfr)),
        TotalLabel("Implied TFR"): tfr,
        OBSERVED_TFR: [EMPTY if each.is_blank else observed for each in tfr],
        CHANGE: [EMPTY if t.is_blank or observed.is_blank else t.against(observed) for t in tfr],
    }
    rows += [[label, *[EMPTY] * (len(_MEANS) + 1), *cells] for label, cells in foot.items()]

    kind = "Life table" if chains[1] == ACTUARIAL else "Kaplan-Meier"
    header = ["Parity", *_MEANS.values(), "IPPR, α", "PPR, α*", f"{kind} PPR"]
    horizon = results.settings["horizon"]
    note = words.sentences(
        f"T is a closed and U an open birth interval, in months, of those under {horizon} months. "
        "IPPR is the instantaneous PPR of the women now at that parity."
        if MOMENTS in ran
        else "",
        "The paper pools parities 6 and over in one row, where each has its own here."
        if results.is_survey
        else "",
        f"The life table follows women for {horizon} months." if chains[1] in ran else "",
        "Parity 0 starts at first union. TMFR, total marital fertility, is P₀ + P₀P₁ + …, and the "
        "implied TFR is TMFR × the share ever married. The paper’s implied TFRs appear to leave "
        "out first births.",
    )
    title = f"{AUTHORS}, Table 1. Moments of birth intervals, and PPRs"
    return without_empty_columns(
        Table(
            "narayan_pandey_intervals", title, header, without_blank_rows(rows), note, group=group
        )
    )


def _share_ever_married(tfr: Cell, tmfr: Cell) -> Cell:
    share = tfr.value / tmfr.value if tmfr.value else nan
    return Cell(share, hidden=tfr.hidden or tmfr.hidden)


def _hazard_ratios(results: Results, group: Group) -> Table:
    ratios = hazard_ratios_of(results, group)
    references = ratios.references()
    by_covariate: dict[str, list[Level]] = {}
    for level, cells in ratios.by_level.items():
        # Even the name of a level that few women have could describe one of them.
        if not all(cell.hidden or cell.is_blank for cell in cells):
            by_covariate.setdefault(level.covariate, []).append(level)
    rows: list[Row] = []
    for covariate, levels in by_covariate.items():
        rows.append([words.capitalised(words.grouping_name(covariate))])
        for level in sorted(levels, key=lambda level: level not in references):
            label = f"{level.label} (reference)" if level in references else level.label
            rows.append([words.capitalised(label), *ratios.by_level[level]])
    header = ["Parity", *(f"{i}→{i + 1}" for i in ratios.parities)]
    note = (
        "One Cox model for each parity, with cluster-robust confidence intervals. They stand in "
        "for the paper’s stars: a ratio whose interval excludes 1 is significant at 5%."
    )
    title = f"{AUTHORS}, Table 2. Hazard ratios of the next birth"
    return Table("narayan_pandey_hazards", title, header, rows, note, "interval", group=group)


PAPER = Paper(
    AUTHORS,
    "Tables 1 and 2: moments of closed and open birth intervals, PPRs, TMFR and hazard ratios",
    tables,
    missing,
)
