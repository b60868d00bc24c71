"""Which totals and which selections lie behind an estimate."""

from collections.abc import Iterator
from typing import NamedTuple

from parityflow.explain.audit import Audit
from parityflow.methods import METHODS


class Part(NamedTuple):
    """A sheet of totals, cut to some values of its first axis unless `values` is None."""

    sheet: str
    case: str
    values: list[str] | None = None


def parts(audit: Audit) -> Iterator[Part]:
    case, i, measure = audit.case, audit.parity, audit.measure
    if audit.method == "cox":
        yield Part("intervals", "all", [str(i)])
        return
    steps = METHODS[audit.method].steps
    # A compounded ratio rests on every parity up to its own.
    one = i is not None and measure != "compounded_ppr"
    for sheet in steps[-1 if case.startswith("sons") else 0].sheets:
        if sheet == "completed":
            is_birth_order = METHODS[audit.method].family == "birth_order"
            if (not one or i == 0) if is_birth_order else measure == "tfr":
                yield Part(sheet, "all")
        elif sheet == "direct":
            yield Part(sheet, "all", None if case == "all" else [case.removeprefix("age")])
        elif sheet in ("birth_orders", "schedule_births") and one and i is not None:
            if i > 0 or sheet == "schedule_births":
                yield Part(sheet, case, [str(i), str(i + 1)])
        elif sheet == "period_first_births":
            if not one or i == 0:
                yield Part(sheet, case)
        elif sheet in ("schedule_exposure", "recent_intervals"):
            yield Part(sheet, "all" if sheet == "recent_intervals" else case)
        elif not (sheet == "period_intervals" and i == 0):
            yield Part(
                sheet, "all" if sheet == "intervals_by_age" else case, [str(i)] if one else None
            )


def selections(audit: Audit) -> Iterator[str]:
    """The names of the filters, as in the selection.csv files."""
    for part in parts(audit):
        names = {
            "birth_orders": part.case,
            "completed": "completed",
            "direct": "direct",
            "recent_intervals": "mrbi",
            "schedule_births": f"schedule {part.case}",
        }
        if part.sheet in names:
            yield names[part.sheet]
    if METHODS[audit.method].family == "intervals" and not audit.parity:
        yield "first interval"
