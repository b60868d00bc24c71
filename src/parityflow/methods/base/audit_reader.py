"""What a method's explanation may read from the audit, and how it writes its numbers."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.totals.spec import TotalsSpec

Lines = Iterator[str]
_MOST_ROWS = 24


class AuditReader(Protocol):
    """A finished run's files, seen from one estimate. Tables hold only its group's rows."""

    rows: pd.DataFrame
    row: pd.Series
    method: str
    case: str
    measure: str
    parity: int | None
    settings: dict[str, Any]
    is_table: bool

    def totals(self, sheet: TotalsSpec, **keys: Any) -> pd.DataFrame: ...

    def has_workings(self, name: str) -> bool: ...

    def workings(self, name: str, **keys: Any) -> pd.DataFrame:
        """Of the same method and case, unless `keys` name others."""

    def estimates(self, **keys: Any) -> pd.DataFrame:
        """Likewise, rows of estimates.csv."""

    def sibling(self, measure: str, parity: int | None = None) -> float: ...

    def constants(self) -> pd.DataFrame: ...


class TotalsSlice(NamedTuple):
    """A sheet of totals, cut to some values of its first axis unless `values` is None."""

    sheet: TotalsSpec
    case: str = "all"
    values: list[Any] | None = None
    selection: str | None = None  # the filters that chose its women, as selection.csv names them

    def covers(self, labels: Iterable[Any]) -> Array:
        wanted = {str(value) for value in self.values or ()}
        return np.array([self.values is None or str(label) in wanted for label in labels], bool)


def own_parity(audit: AuditReader) -> list[int] | None:
    """The one parity that an estimate rests on, or None if it rests on the chain."""
    if audit.parity is None or audit.measure == "compounded_ppr":
        return None
    return [audit.parity]


def first(values: pd.Series) -> float:
    """The first value; NaN if the audit has no such row, as where nobody was at risk."""
    return float(values.iloc[0]) if len(values) else float("nan")


def number(value: float) -> str:
    return "undefined" if pd.isna(value) else f"{value:.7g}"


def equals(name: str, template: str, values: Iterable[float], result: float) -> str:
    return f"{name} = {template.format(*map(number, values))} = {number(result)}"


def summed(name: str, terms: Iterable[float], result: float) -> str:
    return f"{name} = {' + '.join(map(number, terms))} = {number(result)}"


def table(rows: pd.DataFrame) -> str:
    if rows.empty:
        return "(no rows)"
    text = rows.to_string(
        index=False, float_format=number, na_rep="", max_rows=_MOST_ROWS, min_rows=12
    )
    return f"{text}\n({len(rows)} rows in all)" if len(rows) > _MOST_ROWS else text
