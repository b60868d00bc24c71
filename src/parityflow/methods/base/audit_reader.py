"""What a method's explanation may read from the audit, and how it writes its numbers."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.totals.spec import Label, TotalsSpec

Lines = Iterator[str]
_MOST_ROWS = 24


class AuditReader(Protocol):
    """The files of a finished run, as a method's `explain` and `sources` read them.

    A reader is made for one estimate. Every table that it returns holds only that group's rows.

    Attributes
    ----------
    row, method, case, measure, parity
        The estimate's row of estimates.csv, and its keys.
    rows
        All the rows that were asked about. Only a regression model has more than one.
    settings
        The settings of the run.
    is_table
        The input was a published table, and not a survey.

    Examples
    --------
    >>> def explain(audit: AuditReader) -> Lines:
    ...     p0, p1 = audit.sibling("ppr", 0), audit.sibling("ppr", 1)
    ...     yield equals("P0·P1", "{} × {}", [p0, p1], p0 * p1)
    >>> from types import SimpleNamespace
    >>> list(explain(SimpleNamespace(sibling=lambda measure, parity: [0.9, 0.8][parity])))
    ['P0·P1 = 0.9 × 0.8 = 0.72']
    """

    rows: pd.DataFrame
    row: pd.Series
    method: str
    case: str
    measure: str
    parity: int | None
    settings: dict[str, Any]
    is_table: bool

    def totals(self, spec: TotalsSpec, **keys: object) -> pd.DataFrame:
        """A spec's totals, in the rows whose columns have the values in `keys`."""

    def has_totals(self, spec: TotalsSpec, case: str) -> bool:
        """Whether the run made these totals for any group."""

    def has_workings(self, name: str) -> bool:
        """Whether the run saved this table of workings."""

    def workings(self, name: str, **keys: object) -> pd.DataFrame:
        """A table of workings, for the same method and case unless `keys` name others."""

    def estimates(self, **keys: object) -> pd.DataFrame:
        """Rows of estimates.csv, for the same method and case unless `keys` name others."""

    def sibling(self, measure: str, parity: int | None = None) -> float:
        """Another estimate of the same method and case."""

    def constants(self) -> pd.DataFrame:
        """The group's constants by name, each with its value and source."""


class TotalsSlice(NamedTuple):
    """The totals behind an estimate. `explain` prints them, and `--rows` saves their women.

    Parameters
    ----------
    spec, case
        The table of totals.
    values
        The labels of its first axis that the estimate uses, or None for all of them.
    selection
        The name of the filters that chose its women, as in selection.csv.

    Examples
    --------
    P1 rests on first and second births:

    >>> from parityflow.methods.birth_order import BIRTH_ORDERS
    >>> TotalsSlice(BIRTH_ORDERS, "age45", [1, 2]).covers([1, 2, 3]).tolist()
    [True, True, False]
    """

    spec: TotalsSpec
    case: str = "all"
    values: Sequence[Label] | None = None
    selection: str | None = None

    def covers(self, labels: Iterable[Label]) -> Array:
        """Whether each of these labels of the first axis is in the slice."""
        wanted = {str(value) for value in self.values or ()}
        return np.array([self.values is None or str(label) in wanted for label in labels], bool)


def own_parity(audit: AuditReader) -> list[int] | None:
    """The one parity that an estimate rests on, or None if it rests on the ratios of several."""
    if audit.parity is None or audit.measure == "compounded_ppr":
        return None
    return [audit.parity]


def first(values: pd.Series) -> float:
    """The first value; NaN if the audit has no such row, as where nobody was at risk."""
    return float(values.iloc[0]) if len(values) else float("nan")


def number(value: float) -> str:
    return "undefined" if pd.isna(value) else f"{value:.7g}"


def equals(name: str, template: str, values: Iterable[float], result: float) -> str:
    """A line of working: the name, the template with the values put in, and the result."""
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
