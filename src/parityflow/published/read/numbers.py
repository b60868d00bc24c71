"""Read numbers, deciding from the file whether the comma in 1,234 marks thousands or decimals."""

import math
import re
from collections.abc import Iterable

from parityflow.published.read.body import Body
from parityflow.published.read.grid import Row, Typed

_OTHER = {".": ",", ",": "."}
_GRAMMAR = {
    mark: re.compile(
        # Digits may be grouped in threes, or in the Indian way: in twos before the last three.
        rf"[-+]?(?=[{mark}]?\d)(?:\d*|[1-9]\d{{0,2}}([{other} '’])(?:\d{{3}}\1)*\d{{3}}"
        rf"|[1-9]\d?([{other} '’])(?:\d\d\2)+\d{{3}})(?:[{mark}]\d*)?(?:[eE][-+]?\d{{1,3}})?"
    )
    for mark, other in _OTHER.items()
}
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_SHORTENED = re.compile(r"\d[.,](\d+)E\+(\d\d)")
_MISSING = {"", ".", "..", "...", "…", "-", "--", "na", "n/a", "n.a.", "nan", "null"}
_SET_DECIMAL = 'Set `decimal` to "." or ",", whichever marks decimals in this file.'


class Numbers:
    """The numbers of one table.

    `counts` are columns that are usually whole; `small` ones never reach 1,000 (ages, rates);
    `others` can be anything.
    """

    def __init__(
        self,
        body: Body,
        decimal: str | None,
        counts: Iterable[int] = (),
        small: Iterable[int] = (),
        others: Iterable[int] = (),
    ) -> None:
        self.body = body
        self._known: dict[str, float] = {}
        counts, small = list(counts), list(small)
        self.mark = decimal or self._evident_mark([*counts, *small, *others], small)
        if not decimal:
            self._resolve_count_separators(counts)

    def value(self, row: Row, column: int, optional: bool = False) -> float:
        cell = row.cells[column]
        if isinstance(cell, Typed):
            value = float(cell)
        elif cell in self._known:
            return self._known[cell]
        elif optional and cell.casefold() in _MISSING:
            return math.nan
        else:
            value = self._known[cell] = self._parse(row, column)
        if not 0 <= value < 1e12:
            problem = "negative" if value < 0 else "too large"
            raise self.body.error(row, column, f"{cell[:40]} is {problem}. Correct the cell.")
        return value

    def count(self, row: Row, column: int) -> float:
        cell = row.cells[column]
        if cell == "-":  # Census volumes print a dash for zero.
            return 0.0
        if (short := _SHORTENED.fullmatch(cell)) and len(short[1]) < min(int(short[2]), 3):
            raise self.body.error(
                row,
                column,
                f"Excel has shortened this count to {cell}. Format the column as Number and "
                "save the file again.",
            )
        return self.value(row, column)

    def _parse(self, row: Row, column: int) -> float:
        cell = row.cells[column]
        if self.mark is None and _EITHER_WAY.fullmatch(cell):
            raise self._ambiguous(row, column)
        mark = self.mark or "."
        if not _GRAMMAR[mark].fullmatch(cell):
            fits_other = _GRAMMAR[_OTHER[mark]].fullmatch(cell)
            expected = f"a number with `decimal` set to '{mark}'" if fits_other else "a number"
            raise self.body.unreadable(row, column, expected)
        return float(re.sub(f"[{_OTHER[mark]} '’]", "", cell).replace(",", "."))

    def _ambiguous(self, row: Row, column: int) -> Exception:
        cell = row.cells[column]
        whole = re.sub("[.,]", "", cell)
        problem = f"'{cell}' may be {whole}, or a number with three decimals. {_SET_DECIMAL}"
        if isinstance(cell, Typed):
            problem += " The workbook holds it as decimals: if that is wrong, retype it."
        return self.body.error(row, column, problem)

    def _evident_mark(self, columns: list[int], small: list[int]) -> str | None:
        """The decimal mark shown by the cells that can be read only one way."""
        first: dict[str, tuple[Row, int]] = {}
        for column in columns:
            texts = {
                row.cells[column]: row
                for row in reversed(self.body.rows)
                if not isinstance(row.cells[column], Typed)
            }
            for cell, row in reversed(texts.items()):
                fits = [mark for mark in _GRAMMAR if _GRAMMAR[mark].fullmatch(cell)]
                if column in small and (either := _EITHER_WAY.fullmatch(cell)):
                    fits = [either[1]]
                if len(fits) == 1:
                    first.setdefault(fits[0], (row, column))
        if len(first) > 1:
            (other, at), (row, column) = first["."], first[","]
            raise self.body.error(
                row,
                column,
                f"'{row.cells[column]}' needs a decimal comma, but '{other.cells[at]}' in row "
                f"{other.number}, {self.body.column_name(at)} needs a decimal point. "
                "Write all numbers the same way.",
            )
        return next(iter(first), None)

    def _resolve_count_separators(self, columns: list[int]) -> None:
        """Decide whether the separator in a count such as 1.230 marks thousands or decimals.

        Counts are whole numbers unless they are weighted, so 1.230 beside 987 is read as 1230.
        """
        cells = [(row.cells[column], row, column) for row in self.body.rows for column in columns]
        doubtful = [entry for entry in cells if _EITHER_WAY.fullmatch(entry[0])]
        plain = [float(cell) for cell, _, _ in cells if cell.isdecimal() and float(cell)]
        texts = [cell for cell, _, _ in doubtful if not isinstance(cell, Typed)]
        if self.mark is None and len({cell[-4] for cell in texts}) == 1:
            separator = texts[0][-4]
            # A format that writes 987 with no decimals would drop the last zero of 1.230.
            keeps_zeros = bool(plain) and any(cell.endswith("0") for cell in texts)
            if max(plain, default=0) < 1000 and (keeps_zeros or separator == self.body.delimiter):
                self.mark = _OTHER[separator]
                self.body.notes.append(
                    f"Counts such as {texts[0]} were read as whole numbers. If they have "
                    f'decimals, set `decimal` to "{separator}".'
                )

        def mark_of(cell: str) -> str:
            return "." if isinstance(cell, Typed) else self.mark or "."

        # If whole numbers stand beside fractions that all have three decimals, those decimals
        # may really be thousands, so the user must say.
        fractions = [entry for entry in cells if mark_of(entry[0]) in entry[0]]
        grouped = any(not isinstance(cell, Typed) and "." in cell for cell, _, _ in cells)
        for cell, row, column in fractions:
            if isinstance(cell, Typed) and grouped and self.mark == ",":
                raise self._ambiguous(row, column)
        if plain and fractions and all(_EITHER_WAY.fullmatch(entry[0]) for entry in fractions):
            raise self._ambiguous(*fractions[0][1:])
