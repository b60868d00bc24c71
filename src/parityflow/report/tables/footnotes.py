"""The notes under a table that explain the marks in its cells."""

from functools import cache
from itertools import chain, cycle

from parityflow.glossary import flag
from parityflow.report.results.cell import Cell
from parityflow.report.tables.table import Table
from parityflow.report.wording.cells import cautions, meaning
from parityflow.report.wording.small_samples import hidden_note, small_sample_note

_LETTERS = "abcdefghijklmnoprstuvwxyz"  # Unicode has no raised q for the workbook
# These flags are not cautions, but a reader would misread the figure without them.
_EXPLAINED = ("borrowed_p0", "tfr_15_44", "configured")
# These say nothing of the estimate itself, so a table without errors leaves them out.
_ABOUT_ERRORS = ("no_variation", "no_error", "no_clusters", "undefined_replicate", "not_testable")


def _footnoted_flags(cell: Cell) -> tuple[str, ...]:
    return cautions(cell) + _explained_flags(cell.flags) if cell.shown else cautions(cell)


@cache
def _explained_flags(flags: str) -> tuple[str, ...]:
    return tuple(word for word in _EXPLAINED if word in flags)


class Footnotes:
    """A letter for each flag in a table, and the lines that go under it."""

    def __init__(self, table: Table) -> None:
        cells = list(table.cells())
        flagged = [cell for cell in cells if cell.flags]
        flags = dict.fromkeys(chain.from_iterable(map(_footnoted_flags, flagged)))
        if table.errors == "none":
            flags = {word: None for word in flags if word not in _ABOUT_ERRORS}
        printed = [cell for cell in cells if not (cell.is_blank or cell.hidden)] if flags else []
        # A flag on every figure is said once, with no marks.
        on_all = [
            word
            for word in flags
            if len(printed) > 1 and all(word in _footnoted_flags(cell) for cell in printed)
        ]
        self._letters = dict(zip((word for word in flags if word not in on_all), cycle(_LETTERS)))
        self.lines = [
            *filter(None, (small_sample_note(flagged), hidden_note(cells))),
            *(f"{'Caution' if flag(word).caution else 'Note'}: {meaning(word)}" for word in on_all),
            *(f"({letter})\u00a0{meaning(word)}" for word, letter in self._letters.items()),
        ]

    def marks(self, cell: Cell) -> str:
        if not (self._letters and cell.flags):
            return ""
        return "".join(sorted({self._letters.get(word, "") for word in _footnoted_flags(cell)}))
