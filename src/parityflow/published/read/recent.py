"""Women by the length of their most recent birth interval, in classes of years."""

import math
from collections.abc import Iterator

from parityflow.arrays import are_shares
from parityflow.published.read.body import Body
from parityflow.published.read.checks import TWICE, Label, check_total
from parityflow.published.read.grid import Row
from parityflow.published.read.labels import Span, is_total, key
from parityflow.published.read.numbers import Numbers

COLUMNS = ("group", "from_years", "to_years", "women", "row")
LONGEST = 40  # years
_CLASS = "a class of years (0-1, > 9.25)"
_IN_YEARS = "Give the classes in years."


def records(body: Body, decimal: str | None) -> Iterator[tuple]:
    women = body.columns["women"]
    roles = ("from", "to") if {"from", "to"} <= body.columns.keys() else ("class",)
    bounds = [body.columns[role] for role in roles]
    for column in bounds:
        if "month" in key(body.names[column]):
            raise body.error(body.header, column, f"the intervals are in months. {_IN_YEARS}")
    numbers = Numbers(body, decimal, counts=[women])

    def counts(rows: list[Row]) -> list[float]:
        return [numbers.count(row, women) for row in rows]

    def is_sum(row: Row) -> bool:
        cells = [row.cells[column] for column in bounds]
        return any(map(is_total, cells)) or not any(cells)

    everything = counts([row for row in body.rows if not is_sum(row)])
    for group, rows in body.groups().items():
        own = [row for row in rows if not is_sum(row)]
        labels = [Label(_class(body, row, bounds), row, bounds[0]) for row in own]
        if own:
            _check_classes(body, sorted(labels, key=lambda label: label.span))
            if are_shares(counts(own)) or not any(counts(own)):
                problem = "the figures are shares, or all 0. Give numbers of women."
                raise body.error(own[0], women, problem)
        for row in filter(is_sum, rows):
            check_total(body, row, women, numbers.count(row, women), counts(own), everything)
        for label, count in zip(labels, counts(own), strict=True):
            yield group, float(label.span.low), label.span.high, count, label.row.number
    body.note(filter(is_sum, body.rows), "read as a total, not as a class")


def _class(body: Body, row: Row, bounds: list[int]) -> Span:
    if len(bounds) == 1:
        return body.span(row, bounds[0], _CLASS, whole=False)
    start, end = bounds
    low = body.span(row, start, "a number of years", whole=False).low
    if key(row.cells[end]) in ("", "inf", "infinity", "na", "open"):
        return Span(low, math.inf)
    return Span(low, body.span(row, end, "a number of years", whole=False).high)


def _check_classes(body: Body, labels: list[Label]) -> None:
    reached, before = 0.0, None
    for label in labels:
        span = label.span
        if before and span == before.span:
            problem = f"this class is also in row {before.row.number}. {TWICE}"
        elif span.high <= span.low:
            problem = f"'{label.text}' is not {_CLASS}. Give both ends, the lower first."
        elif before and before.span.is_open:
            problem = f"this follows the open class of row {before.row.number}. Delete one."
        elif span.low != reached:
            problem = (
                f"this class starts at {span.low:g}, but the ones before reach {reached:g}. "
                "Classes run from 0 with no gap or overlap: 0-1, 1-2, and so on."
            )
        elif span.low > LONGEST:
            problem = f"an interval cannot be {span.low:g} years. {_IN_YEARS}"
        elif label is labels[-1] and not (span.is_open and before):
            problem = (
                "the classes must end with an open one, after the closed ones. Add the women "
                "with no conception as a class such as '> 9.25'."
            )
        else:
            reached, before = span.high, label
            continue
        raise body.error(label.row, label.column, problem)
