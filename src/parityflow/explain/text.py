"""Numbers and tables as text."""

from collections.abc import Iterable

import pandas as pd

_MOST_ROWS = 24


def number(value: float) -> str:
    return "undefined" if pd.isna(value) else f"{value:.7g}"


def equals(name: str, template: str, values: Iterable[float], result: float) -> str:
    return f"{name} = {template.format(*map(number, values))} = {number(result)}"


def table(rows: pd.DataFrame) -> str:
    if rows.empty:
        return "(no rows)"
    text = rows.to_string(
        index=False, float_format=number, na_rep="", max_rows=_MOST_ROWS, min_rows=12
    )
    return text + (f"\n({len(rows)} rows in all)" if len(rows) > _MOST_ROWS else "")
