"""Births by order, with the mothers' mean ages: a census or registration table."""

import math
from collections.abc import Iterator

from parityflow.published.read.body import Body
from parityflow.published.read.checks import TWICE, Label, check_run, check_total
from parityflow.published.read.grid import Row
from parityflow.published.read.labels import is_total, is_unknown
from parityflow.published.read.numbers import Numbers

COLUMNS = ("group", "order", "open_order", "births", "mean_age", "mean_age_all", "row")
YOUNGEST, OLDEST = 12, 55


def records(body: Body, decimal: str | None) -> Iterator[tuple]:
    order, births = body.columns["order"], body.columns["births"]
    age = body.columns.get("mean_age")
    numbers = Numbers(body, decimal, counts=[births], small=[] if age is None else [age])

    def mean_age(row: Row, optional: bool) -> float:
        if age is None:
            return math.nan
        value = numbers.value(row, age, optional)
        if value < YOUNGEST or value > OLDEST:
            problem = f"mothers' mean age cannot be {value:g}. Give years, {YOUNGEST} to {OLDEST}."
            raise body.error(row, age, problem)
        return value

    def counts(rows: list[Row]) -> list[float]:
        return [numbers.count(row, births) for row in rows]

    def is_sum(row: Row) -> bool:
        # A row with no label can safely be taken for a total, because its sum is checked later.
        return is_total(row.cells[order]) or not row.cells[order]

    order_rows = [row for row in body.rows if not is_sum(row)]
    unknown = [row for row in order_rows if is_unknown(row.cells[order])]
    everything = counts(order_rows)
    has_ages = age is not None and any(row.cells[age] for row in order_rows)
    for group, rows in body.groups().items():
        own = [row for row in rows if not is_sum(row)]
        known = [row for row in own if not is_unknown(row.cells[order])]
        labels = [Label(body.span(row, order, "an order (3, 10+)"), row, order) for row in known]
        check_run(body, labels, "order", first=1)
        if labels and not any(counts(known)):
            raise body.error(known[0], births, "every order has 0 births. Delete these rows.")

        mean_age_all = math.nan
        for row in filter(is_sum, rows):
            if row.cells[births] or not row.cells[order]:
                total = numbers.count(row, births)
                sums = counts(own), counts(known), everything
                if check_total(body, row, births, total, *sums) == 2:
                    continue  # This is the total of all groups, so its mean age is not this one's.
            if not math.isnan(mean_age_all):
                raise body.error(row, order, f"this is a second total. {TWICE}")
            mean_age_all = mean_age(row, optional=True)

        if labels and not any(label.span.is_open for label in labels):
            body.note([max(labels).row], "the last order has no '+', so none is taken to follow it")
        for (span, row, _), count in zip(labels, counts(known), strict=True):
            mean = mean_age(row, optional=span.is_open or not count or not has_ages)
            yield group, int(span.low), span.is_open, count, mean, mean_age_all, row.number

    body.note(filter(is_sum, body.rows), "read as a total, not as an order")
    body.note(unknown, f"{sum(counts(unknown)):,.0f} births of unknown order are left out")
