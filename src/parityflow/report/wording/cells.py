"""Tables and figures as plain data, which the CSV, workbook, HTML and image writers share."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import chain, cycle
from math import isnan
from typing import Literal, NamedTuple

from parityflow.glossary import flag
from parityflow.methods.base.estimates import SMALL_SAMPLE, VERY_SMALL_SAMPLE
from parityflow.report.cell import Cell
from parityflow.report.evidence import is_shown
from parityflow.report.results.survey import Group

Row = list[str | Cell]

BRACKETS = f"Figures in brackets rest on {VERY_SMALL_SAMPLE}-{SMALL_SAMPLE - 1} women."
STAR = f"A star stands for too few women: under {VERY_SMALL_SAMPLE} at that birth, or at some ages."
_LETTERS = "abcdefghijklmnoprstuvwxyz"  # Unicode has no raised q for the workbook
_SHOWN_BY_THE_NUMBER = ("small_sample", "very_small_sample")


@cache
def warnings(flags: str) -> tuple[str, ...]:
    """The flags that warn, other than those of a small sample."""
    words = (word for word in flags.split(";") if word and word not in _SHOWN_BY_THE_NUMBER)
    return tuple(word for word in words if flag(word).caution)


def cautions(cell: Cell) -> tuple[str, ...]:
    """The warnings that a reader sees. A hidden cell's would tell of the few women in it."""
    if cell.hidden or not cell.flags:
        return ()
    return _worth_showing(cell.flags, cell.measure)


@cache
def _worth_showing(flags: str, measure: str) -> tuple[str, ...]:
    return tuple(word for word in warnings(flags) if is_shown(word, measure))


def is_doubtful(cell: Cell) -> bool:
    """A subset's every figure is flagged as one, which its title and its tables say once."""
    return any(word != "subset" for word in cautions(cell))


def cell_text(cell: Cell) -> str:
    """As in DHS's reports: brackets for a small sample, and a star for one too small to show."""
    if cell.hidden:
        return "*"
    if not cell.shown:
        return "–" if cell.source else ""
    sign = "+" if cell.signed and round(cell.value, cell.digits) else ""
    text = f"{cell.value:{sign}z,.{cell.digits}f}"
    return f"({text})" if cell.is_small else text


class Total(str):
    """The label of a row that sums up the others."""


class Withheld(str):
    """Text about too few women, for the CSV files alone. First in a row, it withholds the row."""


@dataclass
class Table:
    """A row of one text heads the rows under it."""

    name: str
    title: str
    header: Sequence[str]
    rows: list[Row]
    note: str = ""
    errors: Literal["se", "limits", "none"] = "se"  # what is given beside each estimate
    spans: Sequence[tuple[str, int]] = ()  # headings over the header, and the columns under each
    # Listings of one name share a CSV file and a sheet, where these tell them apart.
    group: Group | None = None
    keys: dict[str, str] = field(default_factory=dict)
    minor: bool = False
    markup: str = field(default="", init=False)  # kept, since several views may show it

    def __bool__(self) -> bool:
        return any(isinstance(c, str) or c.source or c.shown for row in self.rows for c in row[1:])

    def cells(self) -> Iterator[Cell]:
        return (cell for row in self.rows for cell in row if isinstance(cell, Cell))

    def errors_of(self, column: int, hidden_too: bool = False) -> tuple[str, ...]:
        """The fields of a column's cells to give beside them. Hazard ratios have limits alone."""
        found: tuple[str, ...] = ()
        for row in self.rows if self.errors != "none" else ():
            cell = row[column] if len(row) > column else ""
            if isinstance(cell, Cell) and (cell.shown or hidden_too):
                if self.errors == "se" and not isnan(cell.se):
                    return ("se",)
                if not isnan(cell.lower):
                    found = ("lower", "upper")
        return found


class Footnotes:
    """A table's cautions by letter, and the lines that go under it."""

    def __init__(self, table: Table) -> None:
        cells = list(table.cells())
        words = dict.fromkeys(chain.from_iterable(map(cautions, cells)))
        estimates = [cell for cell in cells if cell.source and not cell.hidden] if words else []
        # A caution on every estimate needs no mark.
        on_all = [w for w in words if estimates[1:] and all(w in cautions(c) for c in estimates)]
        marked = (word for word in words if word not in on_all)
        self._letters = dict(zip(marked, cycle(_LETTERS)))
        self.lines = []
        if any(cell.shown and cell.is_small for cell in cells):
            self.lines.append(BRACKETS)
        if any(cell.hidden for cell in cells):
            self.lines.append(STAR)
        self.lines += [f"Caution: {flag(word).meaning}" for word in on_all]
        self.lines += [
            f"({mark})\u00a0{flag(word).meaning}" for word, mark in self._letters.items()
        ]

    def marks(self, cell: Cell) -> str:
        if not self._letters:
            return ""
        return "".join(sorted({self._letters.get(word, "") for word in cautions(cell)}))


def without_empty_rows(rows: Sequence[Row]) -> list[Row]:
    return [row for row in rows if any(isinstance(c, Cell) and c.shown for c in row)]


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
        limits: bool = True,
    ) -> "Line":
        """Only the cells that a table would show are drawn."""
        xs = [at for at, cell in zip(x, cells, strict=True) if cell.shown]
        shown = [cell for cell in cells if cell.shown]
        line = cls(label, xs, [cell.value for cell in shown], style, mark)
        line.hollow = [cell.is_small or is_doubtful(cell) for cell in shown]
        if limits and any(not isnan(cell.lower) for cell in shown):
            line.lower, line.upper = [c.lower for c in shown], [c.upper for c in shown]
        return line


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
    from_zero: bool = True
    label_ends: bool = False  # name each line at its end, in place of a legend
    note: str = ""
    markup: str = field(default="", init=False)  # kept, since several views may show it

    def __post_init__(self) -> None:
        self.lines = [line for line in self.lines if len(line.x)]
        notes = [self.note]
        if self.has_limits:
            notes.append("Thin lines are 95% limits.")
        if any(any(line.hollow) for line in self.lines):
            notes.append("Hollow marks have a small sample or a caution.")
        self.note = " ".join(filter(None, notes))

    @property
    def has_limits(self) -> bool:
        return any(line.lower for line in self.lines)

    def __bool__(self) -> bool:
        return bool(self.lines)


class Remarks(NamedTuple):
    kind: Literal["warning", "note"]
    texts: Sequence[str]

    def __bool__(self) -> bool:
        return bool(self.texts)


Exhibit = Table | Figure | Remarks
Folds = Mapping[str, Sequence[Exhibit | None]]  # what is on demand, by its heading


@dataclass
class Answer:
    """One of the report's questions: the reply in words, what is shown, and what is on demand."""

    reply: str
    also: str = ""  # a second, lesser sentence
    shown: Sequence[Exhibit | None] = ()
    more: Callable[[], Folds] = dict  # called only if someone asks

    @property
    def is_answered(self) -> bool:
        return any(each and not isinstance(each, Remarks) for each in self.shown)

    @cached_property
    def on_demand(self) -> Folds:
        return self.more()

    def figures(self) -> list[Figure]:
        exhibits = chain(self.shown, *self.on_demand.values())
        return [each for each in exhibits if isinstance(each, Figure) and each]
