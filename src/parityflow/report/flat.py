"""Presentation tables as flat files and as text."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from math import isnan, nan

import pandas as pd

from parityflow.report.exhibits import Table, cautions
from parityflow.report.results import EMPTY, Cell


def cell_text(cell: Cell) -> str:
    """As in DHS's reports: brackets for a small sample, and a star for one too small to show."""
    if not cell.shown:
        return "*" if cell.hidden else "–" if cell.source else ""
    text = f"{cell.value:{'+' * cell.signed}z,.{cell.digits}f}"
    return f"({text})" if "small_sample" in cell.flags else text


def spread(table: Table) -> tuple[list[str], list[list[str | Cell]]]:
    """The header and rows, with standard errors and limits in columns of their own."""
    header: list[str] = []
    columns: list[list[str | Cell]] = []
    for index, name in enumerate(table.header):
        cells = [row[index] for row in table.rows]
        header.append(name)
        columns.append(cells)
        if table.has_se(index):
            extras = {"SE": "se"}
        else:
            has_limits = any(isinstance(cell, Cell) and not isnan(cell.lower) for cell in cells)
            extras = {"lower": "lower", "upper": "upper"} if has_limits else {}
        for label, field in extras.items():
            header.append(f"{name} {label}")
            columns.append([_part(cell, field) for cell in cells])
    return header, [list(row) for row in zip(*columns, strict=True)]


def _part(cell: str | Cell, field: str) -> str | Cell:
    if isinstance(cell, Cell) and cell.shown:
        return Cell(getattr(cell, field), digits=cell.digits)
    return EMPTY


def as_frames(tables: Iterable[Table]) -> Iterator[tuple[str, pd.DataFrame]]:
    """Tables of one name stacked into one, with each row's warnings in its last column."""
    records = defaultdict(list)
    for table in tables:
        header, rows = spread(table)
        # Excel would misread the arrows, since it opens CSV files in the system's code page.
        header = [name.replace("→", " to ") for name in header]
        keys = (
            {"by": table.group.by, "group": table.group.label} if table.group else {}
        ) | table.keys
        for row in rows:
            values = (
                c.replace("→", " to ") if isinstance(c, str) else c.value if c.shown else nan
                for c in row
            )
            warnings = " | ".join(
                f"{name}: {words}"
                for name, c in zip(header, row, strict=True)
                if isinstance(c, Cell) and c.flags and (words := _warnings(c.flags))
            )
            records[table.name].append(
                keys | dict(zip(header, values, strict=True)) | {"warnings": warnings}
            )
    for name, stacked in records.items():
        frame = pd.DataFrame(stacked)
        frame["warnings"] = frame.pop("warnings")
        yield name, frame


@cache
def _warnings(flags: str) -> str:
    if "very_small_sample" in flags:
        return "very_small_sample"
    return ";".join(["small_sample"] * ("small_sample" in flags) + cautions(flags))


def as_text(table: Table) -> str:
    """For a terminal, in characters that any code page has."""

    def text(cell: str | Cell) -> str:
        if isinstance(cell, str):
            return cell.replace("→", "->")
        se = f" [{cell.se:.3f}]" if cell.shown and not isnan(cell.se) else ""
        mark = " !" if cautions(cell.flags) and not cell.hidden else ""
        digits = replace(cell, digits=3) if se else cell
        return cell_text(digits).replace("–", "-") + se + mark

    rows = [[text(cell) for cell in row] for row in [table.header, *table.rows]]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["   ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    body = "\n".join(lines[1:])
    legend = {
        "[] standard error": "[" in body,
        "() small sample": any(
            "small_sample" in c.flags and c.shown
            for r in table.rows
            for c in r
            if isinstance(c, Cell)
        ),
        "* too few to show": "*" in body,
        f"! {', '.join(table.cautions())}": bool(table.cautions()),
    }
    key = "; ".join(text for text, used in legend.items() if used)
    return "\n".join([lines[0], "-" * max(map(len, lines)), body, *filter(None, [key])])
