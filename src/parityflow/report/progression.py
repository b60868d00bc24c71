"""One group's progression ratios: the headline, and the methods and cases side by side."""

from collections.abc import Iterator, Mapping

from parityflow.core.estimates import REPORTED_PARITIES
from parityflow.methods import METHODS
from parityflow.report.choices import COMPLETED, CURRENT, OBSERVED, Series
from parityflow.report.evidence import verdict
from parityflow.report.exhibits import Exhibit, Figure, Line, Table, cautions
from parityflow.report.results import Cell, Group, Results, series_name, step_name

PARITIES = range(REPORTED_PARITIES)
DRAWN_PARITIES = range(8)
Columns = Mapping[str, tuple[Group, Series]]


def parity_table(
    results: Results, name: str, title: str, columns: Columns, measure: str = "ppr"
) -> Table:
    """Parities down, with each column's TFR set against the observed one."""

    def row(label: str, of: str, parity: int | None = None) -> list[str | Cell]:
        return [label, *(results.cell(*source, of, parity) for source in columns.values())]

    observed = [results.cell(group, OBSERVED, "tfr") for group, _ in columns.values()]
    estimated = [results.cell(*source, "tfr") for source in columns.values()]
    rows = [row(step_name(parity), measure, parity) for parity in PARITIES]
    rows += [
        ["TFR (observed)", *observed],
        ["TFR (estimated)", *estimated],
        ["% difference", *map(Cell.against, estimated, observed)],
        row("TFR as published", "tfr_as_published"),
    ]
    kept = [row for row in rows if any(isinstance(c, Cell) and (c.source or c.shown) for c in row)]
    return Table(name, title, ["Parity", *columns], kept)


def parity_figure(results: Results, name: str, title: str, columns: Columns) -> Figure:
    lines = [
        Line.of(
            label, DRAWN_PARITIES, [results.cell(*source, "ppr", i) for i in DRAWN_PARITIES], style
        )
        for style, (label, source) in enumerate(columns.items())
    ]
    ticks = {float(i): step_name(i) for i in DRAWN_PARITIES}
    return Figure(name, title, "From one birth to the next", "Share who progress", lines, ticks)


def headline_columns(results: Results, group: Group) -> Columns:
    """Current and completed fertility, or else the first two methods that ran."""
    ran = [s for s in results.series(group) if results.has(group, s, "ppr", 1)]
    standard = {"Current (period)": CURRENT, "Completed (cohort, age 45+)": COMPLETED}
    chosen = {label: series for label, series in standard.items() if series in ran}
    chosen = chosen or {series_name(s): s for s in ran if s.method == ran[0].method}
    if not results.is_survey and len(chosen) == 1:
        chosen |= {series_name(s): s for s in ran if s not in chosen.values()}
    return {label: (group, series) for label, series in chosen.items()}


def headline_table(results: Results, group: Group) -> Table:
    columns = headline_columns(results, group)
    if not columns and results.has(group, OBSERVED, "tfr"):
        rows: list[list[str | Cell]] = [["TFR (observed)", results.cell(group, OBSERVED, "tfr")]]
        return Table("headline", "Total fertility", ["Measure", "direct"], rows)
    return parity_table(results, "headline", "Parity progression and total fertility", columns)


def answer(results: Results, group: Group) -> Iterator[Exhibit]:
    yield " ".join(_sentences(results, group))
    title = "Parity progression ratios" + ", with 95% limits" * results.is_survey
    yield parity_figure(results, "headline", title, headline_columns(results, group))
    yield headline_table(results, group)


def _sentences(results: Results, group: Group) -> Iterator[str]:
    def births(cell: Cell) -> str:
        remarks = [f"95% limits {cell.lower:.2f} to {cell.upper:.2f}"] if cell.se >= 0 else []
        remarks += ["small sample"] * ("small_sample" in cell.flags)
        remarks += [word.replace("_", " ") for word in cautions(cell.flags)]
        return f"{cell.value:.2f} births per woman" + (
            f" ({'; '.join(remarks)})" if remarks else ""
        )

    settings = results.about["settings"]
    wording = {
        CURRENT: f"If progression stayed as in the last {settings['period_months'] / 12:g} years, "
        "there would be {}.",
        COMPLETED: "Women aged 45 or more have had {}.",
        OBSERVED: f"The observed TFR of the last {settings['direct_months'] / 12:g} years is {{}}.",
    }
    if not results.is_survey:
        wording = {
            s: f"By {series_name(s)}, there are {{}}."
            for _, s in headline_columns(results, group).values()
        }
    for series, sentence in wording.items():
        if (tfr := results.cell(group, series, "tfr")).shown:
            yield sentence.format(births(tfr))
        elif tfr.hidden:
            yield f"The sample is too small for a TFR by {series_name(series)}."
    now, before = (results.cell(group, series, "ppr", 2) for series in (CURRENT, COMPLETED))
    if now.shown and before.shown:
        yield (
            f"Of mothers with two children, {now.value:.0%} now go on to a third; among the older "
            f"women, {before.value:.0%} did."
        )


def methods_compared(results: Results, group: Group) -> Iterator[Exhibit]:
    # Windows cut at an age, and splits by sons, are no rivals of the others.
    whole = [
        series
        for series in results.series(group)
        if results.has(group, series, "tfr") and (series.method != "period" or series == CURRENT)
    ]
    observed = results.cell(group, OBSERVED, "tfr")
    totals = [results.cell(group, series, "tfr") for series in whole]
    dots = Line.of("", range(len(whole)), totals)
    dots.mark = "points"
    yield Figure(
        "methods",
        "Total fertility by method and case",
        "",
        "Births per woman",
        [dots],
        rows=[series_name(series) for series in whole],
        reference=observed.value if observed.shown else None,
        note="The dashed line is the observed TFR." * observed.shown,
    )
    yield Table(
        "methods_tfr",
        "Each method's TFR against the observed one",
        ["Method", "Case", "TFR", "% difference", "In simulations"],
        [
            [*s, tfr, tfr.against(observed), verdict(s)]
            for s, tfr in zip(whole, totals, strict=True)
        ],
        note="Completed and pooled methods describe past fertility, so they should differ from "
        "the observed TFR wherever fertility has changed.",
    )
    yield Table(
        "methods_ppr",
        "Progression ratios by method and case",
        [
            "Method",
            "Case",
            *map(step_name, PARITIES),
            "TFR (estimated)",
            "TFR (observed)",
            "% difference",
        ],
        [
            [
                *s,
                *(results.cell(group, s, "ppr", i) for i in PARITIES),
                tfr,
                observed,
                tfr.against(observed),
            ]
            for s, tfr in zip(whole, totals, strict=True)
            if s != OBSERVED
        ],
        folded=True,
    )
    yield from _cases(results, group)


def _cases(results: Results, group: Group) -> Iterator[Table]:
    for method in (m for m in METHODS if METHODS[m].family == "birth_order" and m != "direct"):
        columns = {series.case: (group, series) for series in results.series(group, method)}
        shapes = {"parities_by_cases": ("Progression", "ppr")}
        if method in ("cohort", "singh"):
            shapes["compounded_by_cases"] = ("Compounded", "compounded_ppr")
        for name, (kind, measure) in shapes.items():
            table = parity_table(
                results, name, f"{kind} ratios by case: {method}", columns, measure
            )
            table.keys, table.folded = {"method": method}, (method, measure) != ("singh", "ppr")
            yield table
