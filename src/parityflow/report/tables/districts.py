"""Districts' own figures, beside those that borrow strength from their state."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from parityflow.report.evidence import shortfall
from parityflow.report.results.cell import Cell
from parityflow.report.results.choices import COMPLETED, DIRECT, PERIOD, SMOOTHING, Series
from parityflow.report.results.survey import Group, Results
from parityflow.report.tables.table import Row, Table
from parityflow.report.wording import words

SMOOTHED_PARITIES = range(4)
PULLED = (
    "Smoothing pulls unusual districts toward their region, and smoothed ratios do not add up to "
    "the smoothed TFR. The own weight is the share of a smoothed figure that is the district’s own."
)


def tables(results: Results, districts: Sequence[Group]) -> Iterator[Table]:
    """One for the TFR, then one for each ratio that is smoothed."""
    yield table(results, districts, DIRECT, "tfr")
    for series in (PERIOD, COMPLETED):
        for parity in SMOOTHED_PARITIES:
            yield table(results, districts, series, "ppr", parity)


def table(
    results: Results,
    districts: Sequence[Group],
    series: Series,
    measure: str,
    parity: int | None = None,
) -> Table:
    smoothing = Series(SMOOTHING, series.method)
    rows: list[Row] = []
    for district in districts:
        own = results.cell(district, series, measure, parity)
        borrowed = [results.cell(district, smoothing, m, parity) for m in (measure, "own_weight")]
        # The hidden estimate could be worked out from its smoothed value and its weight.
        borrowed = [
            replace(cell, hidden=True, basis=own.basis) if own.hidden else cell for cell in borrowed
        ]
        rows.append([district.label, own, *borrowed])
    what = (
        words.tfr_phrase(results, series)
        if parity is None
        else words.ppr_phrase(results, series, parity)
    )
    is_smoothed = any(isinstance(row[2], Cell) and row[2].shown for row in rows)
    return Table(
        "districts",
        f"Districts: {what}",
        ["District", "Direct", "Smoothed", "Own weight"],
        rows,
        note=words.sentences(PULLED, shortfall(SMOOTHING, measure)) if is_smoothed else "",
        errors="interval",
        keys={
            **series._asdict(),
            "measure": measure,
            "parity": "" if parity is None else str(parity),
        },
    )
