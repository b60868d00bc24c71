"""Human Fertility Database rates by single year of age and birth order, period or cohort."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator

from parityflow.published.read.body import Body
from parityflow.published.read.checks import Label, check_run
from parityflow.published.read.grid import Row
from parityflow.published.read.headers import ORDER_RATE
from parityflow.published.read.labels import Span, is_total, key
from parityflow.published.read.numbers import Numbers

COLUMNS = ("group", "year", "age", "order", "open_order", "rate", "row")
_AND_YOUNGER = re.compile(r"(\d\d) ?-|(?:<=|≤) ?(\d\d)|-(1\d)")  # Excel imports 12- as -12


def records(body: Body, decimal: str | None) -> Iterator[tuple]:
    orders = _orders(body)
    columns = [order.column for order in orders]
    year, age = body.columns.get("year", body.columns.get("cohort", 0)), body.columns["age"]
    all_orders = [body.columns["all"]] if "all" in body.columns else []
    numbers = Numbers(body, decimal, small=columns + all_orders)
    body.fill_down(year)
    totals = []
    for group, rows in body.groups().items():
        years = defaultdict(list)
        for row in rows:
            years[_year(body, row, year)].append(row)
        schedules = []
        for when, own in years.items():
            ages = [_age(body, row, age) for row in own if not is_total(row.cells[age])]
            check_run(body, ages, "age", first=None)
            schedules += [sorted(ages, key=lambda label: label.span)] if ages else []
            for span, row, _ in ages:
                rates = _rates(body, numbers, row, columns)
                for column in all_orders:
                    _check_sum(body, numbers, row, column, rates)
                for (order, _, _), rate in zip(orders, rates, strict=True):
                    yield group, when, int(span.low), int(order.low), order.is_open, rate, row[0]
            for row in own:
                if is_total(row.cells[age]):
                    totals.append(row)
                    for column in columns:
                        parts = [numbers.value(a.row, column, optional=True) for a in ages]
                        _check_sum(body, numbers, row, column, parts)
        _check_coverage(body, schedules)
    body.note(totals, "read as a total, not as an age")


def _orders(body: Body) -> list[Label]:
    orders = []
    for column, name in enumerate(body.names):
        if match := ORDER_RATE.fullmatch(key(name)):
            order = int(match[1])
            is_open = match[2] or name.endswith("+")
            orders.append(Label(Span(order, math.inf if is_open else order), body.header, column))
        elif column in body.across or (key(name).startswith("asfr") and column not in body.used):
            raise body.error(body.header, column, "name the rates ASFR1, ASFR2, … ASFR5p.")
    check_run(body, orders, "order", first=1)
    if not any(order.span.is_open for order in orders):
        body.note([body.header], "the last order has no 'p', so none is taken to follow it")
    return orders


def _year(body: Body, row: Row, column: int) -> int:
    if not (match := re.fullmatch(r"([12])[,. ]?(\d{3})([.,]0+)?", row.cells[column])):
        raise body.unreadable(row, column, "a single year (2009)")
    return int(match[1] + match[2])


def _age(body: Body, row: Row, column: int) -> Label:
    if match := _AND_YOUNGER.fullmatch(row.cells[column]):
        age = int(match[match.lastindex or 1])
        return Label(Span(age, age), row, column)
    span = body.span(row, column, "a single year of age (12-, 30, 55+)")
    if not 8 <= span.low <= 70:
        raise body.unreadable(row, column, "an age of childbearing")
    return Label(span, row, column)


def _rates(body: Body, numbers: Numbers, row: Row, columns: list[int]) -> list[float]:
    rates = [numbers.value(row, column, optional=True) for column in columns]
    for column, rate in zip(columns, rates, strict=True):
        if rate > 1:
            problem = f"{rate:g} births a woman in a year is impossible: the rates look to be per "
            raise body.error(row, column, problem + "1,000 or per 100. Give them per woman.")
        if row.cells[column] in ("", "-") and not all(map(math.isnan, rates)):
            raise body.unreadable(row, column, "a rate (0 for none, '.' for unknown)")
    return rates


def _check_sum(body: Body, numbers: Numbers, row: Row, column: int, parts: list[float]) -> None:
    total, found = numbers.value(row, column, optional=True), sum(parts)
    # Orders are often adjusted one by one, so they miss their total by more than rounding.
    if abs(total - found) > 0.0002 + total / 100:
        decimals = max(len(f"{part:.5f}".rstrip("0")) - 2 for part in parts)
        if abs(total - found) > (len(parts) + 1) / 2 * 10 ** -max(decimals, 3):
            raise body.error(
                row,
                column,
                f"the total is {total:g}, but its parts add up to {found:g}. Look for a missing "
                "or mistyped rate; if the total covers something else, delete it.",
            )


def _check_coverage(body: Body, schedules: list[list[Label]]) -> None:
    """Refuse a schedule that lacks some ages, since it would give too low a TFR."""
    youngest = min([15, *(ages[0].span.low for ages in schedules)])
    oldest = max([44, *(ages[-1].span.low for ages in schedules)])
    for ages in schedules:
        low, high = ages[0].span.low, ages[-1].span.low
        if low > youngest or high < oldest:
            _, row, column = ages[0] if low > youngest else ages[-1]
            raise body.error(
                row,
                column,
                f"this schedule has ages {low:g} to {high:g}, not {youngest:g} to {oldest:g}. "
                "Add the other ages, with '.' for a rate that is unknown.",
            )
