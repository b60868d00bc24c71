"""Women by age group and parity: one row for each pair, or a census volume's two-way table."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from parityflow.read.tables.body import Body
from parityflow.read.tables.checks import TWICE, Label, are_shares, check_run, check_total
from parityflow.read.tables.grid import Row
from parityflow.read.tables.labels import Span, is_total, is_unknown, key
from parityflow.read.tables.numbers import Numbers

COLUMNS = ("group", "age", "age_end", "parity", "open_order", "women", "row")
TOTAL, UNKNOWN = Span(-1, -1), Span(-2, -2)
_AGE = "an age group (45-49, 50+)"
_PARITY = "a parity (3, 10+, not stated)"
_SUMMARY = re.compile("mean|average|total|number|born|surviving|births|percent")
_STILL_WOMEN = re.compile(r"\+|\b(more|above|over|stated|(un)?known|missing)\b", re.IGNORECASE)
_OF_BIRTHS = re.compile(r"^(?!.*\b(women|females)\b).*\bbirths,? by\b", re.IGNORECASE)


class Count(NamedTuple):
    group: str
    age: Label
    parity: Label
    women: float
    row: Row
    column: int


def records(body: Body, decimal: str | None) -> Iterator[tuple]:
    counts = list((_long if body.kind == "women_by_parity" else _wide)(body, decimal))
    blocks: dict[str, dict[Span, list[Count]]] = defaultdict(lambda: defaultdict(list))
    for count in counts:
        if TOTAL not in (count.age.span, count.parity.span):
            blocks[count.group][count.age.span].append(count)

    closed = []
    for group, by_age in blocks.items():
        ends = _age_ends(body, [block[0].age for age, block in by_age.items() if age != UNKNOWN])
        for age, end in ends.items():
            known = [count.parity for count in by_age[age] if count.parity.span != UNKNOWN]
            unknown = [count.parity for count in by_age[age] if count.parity.span == UNKNOWN]
            check_run(body, known, "parity", first=0)
            if len(unknown) > 1:
                problem = f"unknown parity is given twice for this age. {TWICE}"
                raise body.error(unknown[1].row, unknown[1].column, problem)
            last = max(by_age[age], key=lambda count: count.parity.span)
            if known and last.women and not last.parity.span.is_open:
                closed.append(last.parity.row)
            for count in by_age[age]:
                span = count.parity.span
                parity = math.nan if span == UNKNOWN else span.low
                yield group, int(age.low), end, parity, span.is_open, count.women, count.row.number

    body.note(closed, "the last parity has no '+', so no woman is taken to have more children")
    _check_totals(body, counts, blocks)
    body.note((c.row for c in counts if c.age.span == UNKNOWN), "unknown ages are left out")
    if any("married" in key(text) for text in (body.title, *body.names)):
        body.notes.append(
            "The table mentions married women. If parity 0 leaves out the never married, "
            "P0 and the TFR are too high for all women."
        )
    shares = [b for ages in blocks.values() for b in ages.values()]
    if shares and all(are_shares([count.women for count in block]) for block in shares):
        body.notes.append("The figures are shares: ratios hold, but `n` is not a number of women.")


def _label(body: Body, row: Row, column: int, expected: str) -> Label:
    cell = row.cells[column]
    span = TOTAL if is_total(cell) else UNKNOWN if is_unknown(cell) else None
    return Label(span or body.span(row, column, expected), row, column)


def _long(body: Body, decimal: str | None) -> Iterator[Count]:
    age, parity, women = (body.columns[role] for role in ("age", "parity", "women"))
    numbers = Numbers(body, decimal, counts=[women])
    for row in body.rows:
        if is_total(row.cells[age]) and not row.cells[parity]:
            row.cells[parity] = "total"
    body.fill_down(age)
    for group, rows in body.groups().items():
        for row in rows:
            labels = _label(body, row, age, _AGE), _label(body, row, parity, _PARITY)
            yield Count(group, *labels, numbers.count(row, women), row, women)


def _wide(body: Body, decimal: str | None) -> Iterator[Count]:
    if _OF_BIRTHS.match(body.title):
        raise body.error(
            body.header,
            None,
            "this layout is for women by parity, but the title says births. Give births in "
            "columns headed order and births; if these are women, correct the title.",
        )
    ages_down = body.kind == "parities_across"
    down, across = (_AGE, _PARITY) if ages_down else (_PARITY, _AGE)
    columns = list(body.across)
    for column in body.unused():
        name = body.names[column]
        has_figures = any(row.cells[column][:1].isdigit() for row in body.rows)
        # A misspelt "10 or more" must not be dropped as if it were a column of remarks.
        is_summary = _SUMMARY.search(key(name)) and not _STILL_WOMEN.search(name)
        among = column > body.columns["down"] and has_figures and not is_summary
        if is_total(name) or is_unknown(name) or name[:1].isdigit() or among:
            columns.append(column)
    body.used.update(columns)
    headings = [_label(body, body.header, column, across) for column in columns]
    numbers = Numbers(body, decimal, counts=columns)
    has_totals = any(heading.span == TOTAL for heading in headings)
    for group, rows in body.groups().items():
        for row in rows:
            side = _label(body, row, body.columns["down"], down)
            for top in headings:
                age, parity = (side, top) if ages_down else (top, side)
                if row.cells[top.column] or not (has_totals or side.span == TOTAL):
                    women = numbers.count(row, top.column)
                elif side.span == TOTAL:
                    continue
                else:
                    women = 0.0  # The row's total will show whether the blank was a nil.
                yield Count(group, age, parity, women, row, top.column)


def _age_ends(body: Body, ages: list[Label]) -> dict[Span, float]:
    """The last age of each group, from its label or else from the spacing of the starts."""
    ages = sorted(ages, key=lambda age: age.span)
    for age in ages:
        if age.span.high < 10 or age.span.low > 120:
            problem = f"'{age.text}' is not a woman's age. Give ages in years, such as 45-49."
            raise body.error(age.row, age.column, problem)
    width = 1.0
    if ages and all(age.span.is_single or age.span.is_open for age in ages):
        steps = [after.span.low - age.span.low for age, after in pairwise(ages)]
        uneven = [age for age, step in zip(ages, steps, strict=False) if step != min(steps)]
        if uneven or (not steps and ages[0].span.is_single):
            age = (uneven or ages)[0]
            problem = f"where the age group '{age.text}' ends is unclear. Write ages as in 45-49."
            raise body.error(age.row, age.column, problem)
        width = min(steps, default=1.0)
        if width > 1:
            body.notes.append(f"Each age was read as the start of a {width:g}-year group.")
    for age, after in pairwise(ages):
        if after.span.low <= age.span.high:
            raise body.error(
                after.row,
                after.column,
                f"ages '{after.text}' overlap '{age.text}' in row {age.row.number}. Write groups "
                "as in 40-44, 45-49, and label a sum of groups 'Total'.",
            )
    return {age.span: math.nan if age.span.is_open else age.span.high + width - 1 for age in ages}


def _check_totals(
    body: Body, counts: list[Count], blocks: dict[str, dict[Span, list[Count]]]
) -> None:
    totals = [count for count in counts if TOTAL in (count.age.span, count.parity.span)]
    groups = {name: [c for block in ages.values() for c in block] for name, ages in blocks.items()}
    everyone = [count for group in groups.values() for count in group]
    everything = [count.women for count in everyone]
    for total in totals:
        group = groups.get(total.group, everyone)
        parts = [
            count
            for count in group
            if total.age.span in (TOTAL, count.age.span)
            and total.parity.span in (TOTAL, count.parity.span)
        ]
        known = [count for count in parts if UNKNOWN not in (count.age.span, count.parity.span)]
        sums = [[count.women for count in some] for some in (parts, known, group)]
        check_total(body, total.row, total.column, total.women, *sums, everything)
    if totals:
        body.notes.append("The totals agree with their parts, and are not counted again.")
