"""Checks for several kinds of table: that orders are consecutive, and that totals add up."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from parityflow.published.read.body import Body
from parityflow.published.read.grid import Row
from parityflow.published.read.labels import Span

TWICE = "Delete one; if they belong to different populations, add a column headed 'group'."


class Label(NamedTuple):
    span: Span
    row: Row
    column: int

    @property
    def text(self) -> str:
        return self.row.cells[self.column]


def check_run(body: Body, labels: Sequence[Label], what: str, first: float | None) -> None:
    """Check that the labels are consecutive whole numbers, each of which appears once.

    They must start at `first`, if it is given. Only the last may be open-ended, as 10+ is.
    """
    before = None
    for label in sorted(labels, key=lambda label: label.span):
        span = label.span
        expected = before.span.low + 1 if before else span.low if first is None else first
        if not (span.is_single or span.is_open):
            problem = f"'{label.text}' joins several values. Give each {what} by itself."
        elif before and span.low == before.span.low:
            problem = f"{what} {span.low:g} is also in row {before.row.number}. {TWICE}"
        elif before and before.span.is_open:
            problem = f"'{before.text}' is open, but {what} {label.text} follows. Delete one."
            label = before
        elif span.low < expected:
            problem = f"'{label.text}' is too low: the first {what} is {expected:g}. Renumber them."
        elif span.low > expected:
            problem = (
                f"{what} {expected:g} is missing before '{label.text}'. Add it, even if its "
                "figure is 0; if this is a code for no answer, write 'not stated'."
            )
        else:
            before = label
            continue
        raise body.error(label.row, label.column, problem)


def adds_up(total: float, terms: Sequence[float]) -> bool:
    """Whether rounding each figure to its last printed digit can explain the difference."""
    figures = [total, *terms]
    units = (10.0**power for power in range(3, -7, -1))
    unit = next((u for u in units if all(abs(x / u - round(x / u)) < 1e-6 for x in figures)), 1e-6)
    # Without a cap, a whole missing row of a small table could pass for rounding error.
    allowed = min(unit * len(figures) / 2, max(min(unit, 1), total / 200))
    return abs(total - math.fsum(terms)) <= allowed * (1 + 1e-9)


def check_total(body: Body, row: Row, column: int, total: float, *sums: Sequence[float]) -> int:
    """Return the index of the first of `sums` that adds up to a printed total, or raise an error.

    There are several candidates because tables differ in what their totals include.
    """
    for position, terms in enumerate(sums):
        if adds_up(total, terms):
            return position
    raise body.error(
        row,
        column,
        f"the total is {total:.12g}, but its parts add up to {math.fsum(sums[0]):.12g}. "
        "Look for a missing or mistyped figure; if the total covers something else, delete it.",
    )
