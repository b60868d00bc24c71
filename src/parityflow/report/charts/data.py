"""A chart as plain data, from which the report's SVG and the saved figures are both drawn."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import isnan, nan
from typing import Literal, NamedTuple

from parityflow.report.results.cell import Cell
from parityflow.report.results.survey import Results
from parityflow.report.wording.cells import cautions, is_doubtful

BIRTHS_PER_WOMAN = "Births per woman"
PPR = "Parity progression ratio"
INTERVAL_KEY = "95% CI"

# `dots` are raw observations, drawn small. A `link` is a branch of a dendrogram.
Mark = Literal["line", "points", "both", "bars", "dots", "link"]
_SMALL, _CAUTION = "small sample", "caution"


class Point(NamedTuple):
    x: float
    value: float
    lower: float
    upper: float
    doubt: str


@dataclass
class Line:
    """One series of a chart. Series of one `label` share an entry in the legend."""

    label: str
    x: Sequence[float]
    y: Sequence[float]
    style: int = 0  # chooses the colour, marker and dashes
    mark: Mark = "both"
    lower: Sequence[float] = ()
    upper: Sequence[float] = ()
    doubts: Sequence[str] = ()  # for each point, why its mark is hollow, or ""
    cautions: Sequence[str] = ()  # the flags of the marks that are hollow for a caution
    digits: int = 3
    detail: str = ""  # tells apart the series of one label, in the CSV file and on hover

    @classmethod
    def of(
        cls,
        label: str,
        x: Sequence[float],
        cells: Sequence[Cell],
        style: int = 0,
        mark: Mark = "both",
        detail: str = "",
    ) -> "Line":
        """Only the cells that a table would show are kept."""
        xs = [at for at, cell in zip(x, cells, strict=True) if cell.shown]
        shown = [cell for cell in cells if cell.shown]
        line = cls(label, xs, [cell.value for cell in shown], style, mark, detail=detail)
        line.doubts = [doubt(cell) for cell in shown]
        line.cautions = [word for cell in shown if is_doubtful(cell) for word in cautions(cell)]
        line.digits = max((cell.digits for cell in shown), default=line.digits)
        if any(cell.is_measured and not isnan(cell.lower) for cell in shown):
            line.lower = [cell.lower if cell.is_measured else nan for cell in shown]
            line.upper = [cell.upper if cell.is_measured else nan for cell in shown]
        return line

    @property
    def name(self) -> str:
        return ", ".join(filter(None, (self.label, self.detail)))

    def points(self) -> Iterator[Point]:
        blank = [nan] * len(self.x)
        bounds = self.lower or blank, self.upper or blank
        return map(Point, self.x, self.y, *bounds, self.doubts or [""] * len(self.x))


def doubt(cell: Cell) -> str:
    return _CAUTION if is_doubtful(cell) else _SMALL if cell.is_small else ""


class Reference(NamedTuple):
    """A dashed line across the chart."""

    value: float
    label: str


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
    reference: Reference | None = None
    log: bool = False
    from_zero: bool = True
    note: str = ""
    # A saved figure says whose it is and where its intervals come from. These replace the usual
    # answers, which are the chosen survey and group, and that survey's jackknife.
    surveys: Sequence[Results] = ()
    whose: str = ""
    interval_method: str = ""

    def __post_init__(self) -> None:
        self.lines = [line for line in self.lines if len(line.x)]

    def __bool__(self) -> bool:
        return bool(self.lines)

    @property
    def has_intervals(self) -> bool:
        return any(line.lower for line in self.lines)

    @property
    def legend(self) -> list[Line]:
        """The first series of each label."""
        first: dict[str, Line] = {}
        for line in self.lines:
            first.setdefault(line.label, line)
        return [line for label, line in first.items() if label]

    @property
    def hollow_key(self) -> str:
        """The legend's entry for hollow marks, or "" if there are none."""
        used = {doubt for line in self.lines for doubt in line.doubts}
        meanings = {_SMALL: "small sample", _CAUTION: "use with caution"}
        return " or ".join(text for doubt, text in meanings.items() if doubt in used).capitalize()

    @property
    def cautions(self) -> list[str]:
        """The flags behind its hollow marks, each once."""
        return list(dict.fromkeys(word for line in self.lines for word in line.cautions))

    def x_name(self, x: float) -> str:
        """What the axis calls this position."""
        if self.rows:
            return self.rows[int(x)] if x == int(x) else ""
        return (self.x_ticks or {}).get(x, f"{x:g}")

    def slots(self) -> list[float]:
        """Each series' place beside the others, around 0, so that bars and confidence intervals at
        one x do not cover each other. Series of one style are stretches of one line, and share a
        place."""
        styles_at = defaultdict(set)
        for line in self.lines:
            for x in line.x if line.lower or line.mark == "bars" else ():
                styles_at[x].add(line.style)
        # Styles that meet at some x, directly or through others, are set side by side.
        beside = {line.style: {line.style} for line in self.lines}
        for styles in styles_at.values():
            merged = set().union(*(beside[style] for style in styles))
            beside.update(dict.fromkeys(merged, merged))
        places = {}
        for style, others in beside.items():
            in_order = [each for each in beside if each in others]
            places[style] = in_order.index(style) - (len(in_order) - 1) / 2
        return [places[line.style] for line in self.lines]
