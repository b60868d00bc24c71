"""Moments of closed (T), open (U) and last (V) birth intervals by parity, in months."""

import math
import re
from collections.abc import Iterator

from parityflow.published.read.body import Body
from parityflow.published.read.checks import Label, check_run, check_total
from parityflow.published.read.grid import Row
from parityflow.published.read.labels import Span, is_total, parse_span
from parityflow.published.read.numbers import Numbers

MEANS = ("mean_closed", "mean_open", "mean_last")
SQUARES = {"mean_square_closed": "mean_closed", "mean_square_last": "mean_last"}
MOMENTS = ("mean_closed", "mean_square_closed", "mean_open", "mean_last", "mean_square_last")
COLUMNS = ("group", "parity", "open_order", *MOMENTS, "n", "row")
LONGEST = 480  # months: no interval outlasts the years of childbearing
_INTO_OPEN = re.compile(r"(.*\d ?(?:-+>?|to|→) ?\d+)\+")


def records(body: Body, decimal: str | None) -> Iterator[tuple]:
    at = body.columns
    if ("mean_last" in at) != ("mean_square_last" in at):
        column = at.get("mean_last", at.get("mean_square_last"))
        raise body.error(body.header, column, "E(V) and E(V²) go together. Give both or neither.")

    def present(*roles: str) -> list[int]:
        return [at[role] for role in roles if role in at]

    numbers = Numbers(body, decimal, present("n"), present(*MEANS), present(*SQUARES))

    def n(row: Row) -> float:
        return numbers.value(row, at["n"], optional=True) if "n" in at else math.nan

    totals = [row for row in body.rows if is_total(row.cells[at["parity"]])]
    everything = [n(row) for row in body.rows if row not in totals]
    for group, rows in body.groups().items():
        labels = [_parity(body, row) for row in rows if row not in totals]
        check_run(body, labels, "parity", first=None)
        for span, row, _ in labels:
            moments = _moments(body, numbers, row)
            yield group, int(span.low), span.is_open, *moments, n(row), row.number
        for row in rows:
            if row in totals and not math.isnan(n(row) + sum(everything)):
                own = [n(label.row) for label in labels]
                check_total(body, row, at["n"], n(row), own, everything)
        if labels and min(labels).span.low > 0:
            body.note([min(labels).row], "the table starts above parity 0, so it gives no TFR")
    body.note(totals, "read as a total, not as a parity")


def _parity(body: Body, row: Row) -> Label:
    column = body.columns["parity"]
    into_open = _INTO_OPEN.fullmatch(row.cells[column])  # 9→10+ is still parity 9
    span = (into_open and parse_span(into_open[1])) or body.span(row, column, "a parity (0-1, 6+)")
    return Label(Span(span.low, span.low) if span.high == span.low + 1 else span, row, column)


def _moments(body: Body, numbers: Numbers, row: Row) -> list[float]:
    at = body.columns
    moments = {
        role: numbers.value(row, at[role], optional="last" in role) if role in at else math.nan
        for role in MOMENTS
    }
    for role in MEANS:
        # Births are nine months apart or more, so a shorter mean is in years.
        if moments[role] < (9 if role == "mean_closed" else 1) or moments[role] > LONGEST:
            problem = f"a mean interval cannot be {moments[role]:g} months. Give it in months."
            raise body.error(row, at[role], problem)
    for role, of in SQUARES.items():
        square, mean = moments[role], moments[of]
        if math.isnan(square) != math.isnan(mean):
            raise body.error(row, at[role], "E(V) and E(V²) go together. Give both or neither.")
        if square < mean**2 or square > mean * LONGEST:
            raise body.error(
                row,
                at[role],
                f"with a mean of {mean:g}, the mean square cannot be {square:g}: it is at least "
                f"{mean**2:g} and at most {mean * LONGEST:g}. If this is the variance, add the "
                "square of the mean.",
            )
    return list(moments.values())
