"""The notes under a table that explain the marks in its cells."""

from itertools import chain, cycle

from parityflow.glossary import flag
from parityflow.methods.base.estimates import SMALL_SAMPLE, VERY_SMALL_SAMPLE
from parityflow.report.results.cell import Cell
from parityflow.report.tables.table import Table
from parityflow.report.wording.cells import cautions

BRACKETS = f"Figures in brackets rest on {VERY_SMALL_SAMPLE}-{SMALL_SAMPLE - 1} women."
STAR = f"A star stands for too few women: under {VERY_SMALL_SAMPLE} at that birth, or at some ages."
_LETTERS = "abcdefghijklmnoprstuvwxyz"  # Unicode has no raised q for the workbook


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
