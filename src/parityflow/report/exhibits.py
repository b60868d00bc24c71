"""Tables and figures as plain data, which the CSV, workbook, HTML and image writers share."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from math import isnan
from typing import Literal

from parityflow.glossary import flag
from parityflow.report.results import Cell, Group

# Okabe and Ito's palette, safe for colour blindness. Markers and dashes differ too, for print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
DASHES: tuple[tuple[int, ...], ...] = ((), (5, 2), (1, 2), (6, 2, 1, 2), (3, 3), (9, 2), (1, 1))
_IN_THE_NUMBER = ("small_sample", "very_small_sample")


@dataclass
class Table:
    """Tables with the same `name` share a CSV file and a sheet."""

    name: str
    title: str
    header: Sequence[str]
    rows: list[list[str | Cell]]
    group: Group | None = None
    keys: dict[str, str] = field(default_factory=dict)  # what tells it from others of its name
    note: str = ""
    folded: bool = False  # in the report, closed until asked for

    def __bool__(self) -> bool:
        return any(isinstance(c, str) or c.source or c.shown for row in self.rows for c in row[1:])

    def cautions(self) -> list[str]:
        """The flags to explain under the table, in order of appearance."""
        flags = dict.fromkeys(
            c.flags for row in self.rows for c in row if isinstance(c, Cell) and not c.hidden
        )
        return list(dict.fromkeys(word for each in flags for word in cautions(each)))

    def has_se(self, column: int) -> bool:
        cells = (row[column] for row in self.rows)
        return any(isinstance(cell, Cell) and not isnan(cell.se) for cell in cells)


@cache
def cautions(flags: str) -> list[str]:
    """The warnings that a number does not already show by its brackets."""
    return [w for w in flags.split(";") if w and w not in _IN_THE_NUMBER and flag(w).caution]


@dataclass
class Line:
    label: str
    x: Sequence[float]
    y: Sequence[float]
    style: int = 0
    mark: Literal["line", "points", "both", "bars"] = "both"
    lower: Sequence[float] = ()
    upper: Sequence[float] = ()
    hollow: Sequence[bool] = ()  # a point with a caution

    @classmethod
    def of(cls, label: str, x: Sequence[float], cells: Sequence[Cell], style: int = 0) -> "Line":
        shown = [(at, cell) for at, cell in zip(x, cells, strict=True) if cell.shown]
        return cls(
            label,
            [at for at, _ in shown],
            [cell.value for _, cell in shown],
            style,
            lower=[cell.lower for _, cell in shown],
            upper=[cell.upper for _, cell in shown],
            hollow=["small_sample" in c.flags or bool(cautions(c.flags)) for _, c in shown],
        )


@dataclass
class Figure:
    """With `rows`, x is a position in that list of labels, and values run across the page."""

    name: str
    title: str
    x_label: str
    y_label: str
    lines: list[Line]
    x_ticks: dict[float, str] | None = None
    rows: Sequence[str] = ()
    reference: float | None = None
    log: bool = False
    note: str = ""

    def __post_init__(self) -> None:
        self.lines = [line for line in self.lines if len(line.x)]

    def __bool__(self) -> bool:
        return bool(self.lines)

    def dodge(self, line: Line) -> float:
        """A small shift along x, so that bars and intervals do not cover each other."""
        crowded = [each for each in self.lines if len(each.lower) or each.mark == "bars"]
        if not any(each is line for each in crowded):
            return 0.0
        place = next(i for i, each in enumerate(crowded) if each is line)
        step = self.bar_width if line.mark == "bars" else 0.3 if self.rows else 0.1
        return (place - (len(crowded) - 1) / 2) * step

    @property
    def bar_width(self) -> float:
        return 0.8 / max(sum(line.mark == "bars" for line in self.lines), 1)


Exhibit = Table | Figure | str  # text is a paragraph
