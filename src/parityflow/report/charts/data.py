"""A chart as plain data, from which the report's SVG and the saved figures are both drawn."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import isnan
from typing import Literal

from parityflow.report.results.cell import Cell
from parityflow.report.wording.cells import is_doubtful

BIRTHS_PER_WOMAN = "Births per woman"
PPR = "Parity progression ratio"

Mark = Literal["line", "points", "both", "bars", "dots"]


@dataclass
class Line:
    """`dots` are raw observations, drawn small."""

    label: str
    x: Sequence[float]
    y: Sequence[float]
    style: int = 0
    mark: Mark = "both"
    lower: Sequence[float] = ()
    upper: Sequence[float] = ()
    hollow: Sequence[bool] = ()  # a point with a small sample or a caution

    @classmethod
    def of(
        cls,
        label: str,
        x: Sequence[float],
        cells: Sequence[Cell],
        style: int = 0,
        mark: Mark = "both",
        intervals: bool = True,
    ) -> "Line":
        """Only the cells that a table would show are drawn."""
        xs = [at for at, cell in zip(x, cells, strict=True) if cell.shown]
        shown = [cell for cell in cells if cell.shown]
        line = cls(label, xs, [cell.value for cell in shown], style, mark)
        line.hollow = [cell.is_small or is_doubtful(cell) for cell in shown]
        if intervals and any(not isnan(cell.lower) for cell in shown):
            line.lower, line.upper = [c.lower for c in shown], [c.upper for c in shown]
        return line


@dataclass
class Chart:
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
    from_zero: bool = True
    label_ends: bool = False  # name each line at its end, in place of a legend
    note: str = ""
    markup: str = field(default="", init=False)  # kept, since several views may show it

    def __post_init__(self) -> None:
        self.lines = [line for line in self.lines if len(line.x)]
        notes = [self.note]
        if self.has_intervals:
            notes.append("Thin lines are 95% confidence intervals.")
        if any(any(line.hollow) for line in self.lines):
            notes.append("Hollow marks have a small sample or a caution.")
        self.note = " ".join(filter(None, notes))

    @property
    def has_intervals(self) -> bool:
        return any(line.lower for line in self.lines)

    def __bool__(self) -> bool:
        return bool(self.lines)
