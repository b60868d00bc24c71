"""Districts' own figures, beside those that borrow strength from their state."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from parityflow.report.evidence import shortfall
from parityflow.report.results.choices import COMPLETED, DIRECT, PERIOD, SMOOTHING, Series
from parityflow.report.results.survey import Group, Results
from parityflow.report.tables.table import Row, Table
from parityflow.report.wording.words import headline_name, step_name

SMOOTHED_PARITIES = range(4)
PULLED = (
    "Smoothing pulls unusual districts toward their state, and smoothed ratios do not chain to "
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
        # With its weight, a smoothed figure would give the hidden one back.
        borrowed = [replace(cell, hidden=True) if own.hidden else cell for cell in borrowed]
        rows.append([district.label, own, *borrowed])
    what = "total fertility" if parity is None else step_name(parity).lower()
    return Table(
        "districts",
        f"Districts: {what} ({headline_name(results, series).lower()})",
        ["District", "Direct", "Smoothed", "Own weight"],
        rows,
        note=f"{PULLED} {shortfall(SMOOTHING, measure)}".strip(),
        errors="interval",
        keys={
            **series._asdict(),
            "measure": measure,
            "parity": "" if parity is None else str(parity),
        },
    )
