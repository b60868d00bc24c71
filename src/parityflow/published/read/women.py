"""Women by age group and parity: one row for each pair, or a census volume's two-way table."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from parityflow.arrays import are_shares
from parityflow.published.read.body import Body
from parityflow.published.read.checks import TWICE, Label, check_run, check_total
from parityflow.published.read.grid import Row
from parityflow.published.read.labels import Span, is_total, is_unknown, key
from parityflow.published.read.numbers import Numbers

COLUMNS = ("group", "age", "age_end", "parity", "open_order", "women", "row")
TOTAL, UNKNOWN = Span(-1, -1), Span(-2, -2)
_AGE = "an age group (45-49, 50+)"
_PARITY = "a parity (3, 10+, not stated)"
_SUMMARY = re.compile("mean|average|total|number|born|surviving|births|percent")
_STILL_WOMEN = re.compile(r"\+|\b(more|above|over|stated|(un)?known|missing)\b", re.IGNORECASE)
_SIZE = re.compile(r"(un)?(weighted)?((total)?(numberof|noof)(\w*women|females)|women|number|n)")
_MEAN = re.compile("mean|average")
_OF_BIRTHS = re.compile(r"^(?!.*\b(women|females)\b).*\bbirths,? by\b", re.IGNORECASE)


# For each group and age group, a function that reads its number of women. The reading is put off
# because the number is needed only if the table holds percentages.
Sizes = dict[tuple[str, Span], Callable[[], float]]


class Count(NamedTuple):
    group: str
    age: Label
    parity: Label
    women: float
    row: Row
    column: int


def records(body: Body, decimal: str | None) -> Iterator[tuple]:
    sizes: Sizes = {}
    in_percent = _strip_percent_signs(body) or "percent" in key(body.title)
    is_long = body.kind == "women_by_parity"
    counts = list(_long(body, decimal) if is_long else _wide(body, decimal, sizes))
    blocks: dict[str, dict[Span, list[Count]]] = defaultdict(lambda: defaultdict(list))
    for count in counts:
        if TOTAL not in (count.age.span, count.parity.span):
            blocks[count.group][count.age.span].append(count)

    closed, unsized = [], []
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
            scale = _scale(body, by_age[age], sizes.get((group, age)), in_percent)
            unsized.append(are_shares([scale * count.women for count in by_age[age]]))
            for count in by_age[age]:
                span = count.parity.span
                parity = math.nan if span == UNKNOWN else span.low
                women = scale * count.women
                yield group, int(age.low), end, parity, span.is_open, women, count.row.number

    body.note(closed, "the last parity has no '+', so no woman is taken to have more children")
    _check_totals(body, counts, blocks)
    body.note((c.row for c in counts if c.age.span == UNKNOWN), "unknown ages are left out")
    if any("married" in key(text) for text in (body.title, *body.names)):
        body.notes.append(
            "The table mentions married women. If parity 0 leaves out the never married, "
            "P0 and the TFR are too high for all women."
        )
    if any(unsized):
        body.notes.append(
            "The figures are shares: ratios hold, but `n` is not known. To give it, add the "
            "'number of women' of each age group."
        )


def _strip_percent_signs(body: Body) -> bool:
    """Remove the sign from cells such as 5.2%, and return whether any cell had one."""
    signed = [(row, i) for row in body.rows for i in body.across if row.cells[i].endswith("%")]
    for row, column in signed:
        row.cells[column] = row.cells[column].removesuffix("%").strip()
    return bool(signed)


def _scale(
    body: Body, block: list[Count], size: Callable[[], float] | None, in_percent: bool
) -> float:
    """The factor that converts an age group's figures to numbers of women; 1 if they are counts."""
    figures = [count.women for count in block]
    total = math.fsum(figures)
    whole = next((w for w in (1, 100, 1000) if math.isclose(total, w, rel_tol=0.03)), None)
    if whole == 100 and in_percent and not size and not are_shares(figures):
        return 1 / total  # otherwise percentages would be taken for counts of 100 women
    if not whole or not size:
        return 1.0
    if whole == 1000 and math.isclose(size(), total, rel_tol=0.03):
        return 1.0
    if size() != total:
        body.notes.append("The figures are shares, and were multiplied by the number of women.")
    return size() / total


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


def _wide(body: Body, decimal: str | None, sizes: Sizes) -> Iterator[Count]:
    """The cells of a two-way table. A column or row of numbers of women goes into `sizes`."""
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
    size = next((i for i in body.unused() if ages_down and _is_size(body.names[i])), None)
    if size is not None:
        body.used.add(size)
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
            label = row.cells[body.columns["down"]]
            if not ages_down and _is_size(label):
                for top in headings:
                    sizes[group, top.span] = partial(numbers.count, row, top.column)
                continue
            if not ages_down and _MEAN.match(key(label)):
                body.note([row], "a mean, and not a parity")
                continue
            side = _label(body, row, body.columns["down"], down)
            if size is not None and row.cells[size]:
                sizes[group, side.span] = partial(numbers.count, row, size)
            for top in headings:
                age, parity = (side, top) if ages_down else (top, side)
                if row.cells[top.column] or not (has_totals or side.span == TOTAL):
                    women = numbers.count(row, top.column)
                elif side.span == TOTAL:
                    continue
                else:
                    women = 0.0  # The check on the row's total shows whether this is right.
                yield Count(group, age, parity, women, row, top.column)


def _is_size(label: str) -> bool:
    return _SIZE.fullmatch(key(label)) is not None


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
    by_age = [[c.women for c in block] for ages in blocks.values() for block in ages.values()]
    in_shares = all(math.isclose(sum(block), 100, abs_tol=3) for block in by_age) and (
        len(by_age) > 1 or any(map(are_shares, by_age))
    )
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
        if total.age.span == TOTAL and in_shares:
            continue  # the percentages for all ages are not sums of those for each age
        check_total(body, total.row, total.column, total.women, *sums, everything)
    if totals:
        body.notes.append("The totals agree with their parts, and are not counted again.")
