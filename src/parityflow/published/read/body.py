"""A table's rows of figures, without titles and footnotes, and errors that name their cell."""

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import chain

from parityflow.errors import ParityflowError
from parityflow.published.read.grid import ALIGNED, Date, Grid, Row, Uncomputed
from parityflow.published.read.headers import Header
from parityflow.published.read.labels import Span, is_total, is_unknown, key, parse_span

_FIGURE = re.compile(r"[\W\d_]*\d[\W\d_]*(e[-+]?\d+)?", re.IGNORECASE)
_REMARK = re.compile(
    r"(sources?|notes?|footnotes?)\b|(#(?![A-Z/0]+[!?]|N/A)|[*†‡]).*[a-z]{3}", re.I
)
_DATE = re.compile(
    r"\d+[-./ ]+[^\W\d]{3,4}\.?([-./ ]+\d+)?|[^\W\d]{3,4}[-./ ]+\d+"
    r"|\d+[-./]\d+[-./]\d+( .*)?|[34]\d{4}"
)


class Body:
    """A table's rows of figures, all as wide as the header."""

    def __init__(self, name: str, grid: Grid, header: Header) -> None:
        self.name, self.delimiter = name, grid.delimiter
        self.kind, self.names = header.kind, header.names
        self.header = Row(grid.top[header.position].number, header.names)
        self.notes: list[str] = []
        above = (row.text for row in grid.top[: header.position])
        self.title = next((text for text in above if not re.fullmatch("sep=.?", text)), "")

        self.across = header.columns.get("across", [])
        self.columns: dict[str, int] = {}
        for role, found in header.columns.items():
            if role != "across":
                if len(found) > 1:
                    problem = f"it means the same as {self.column_name(found[0])}"
                    raise self.error(self.header, found[1], f"{problem}. Delete one of the two.")
                self.columns[role] = found[0]
        self.used = {*self.columns.values(), *self.across}
        self.rows = self._figures(chain(grid.top[header.position + 1 :], grid.rest))

    def column_name(self, column: int) -> str:
        name = self.names[column] if column < len(self.names) else ""
        return f"column {column + 1}" + (f" ('{name[:40]}')" if name else "")

    def error(self, row: Row, column: int | None, problem: str) -> ParityflowError:
        place = "" if column is None else f", {self.column_name(column)}"
        return ParityflowError(f"{self.name}, row {row.number}{place}: {problem}")

    def unreadable(self, row: Row, column: int, expected: str) -> ParityflowError:
        cell = row.cells[column]
        if isinstance(cell, Uncomputed):
            problem = (
                f"the formula {cell[:40]} was saved without its value. Open the workbook in "
                "Excel and save it again, or paste the values."
            )
        elif isinstance(cell, Date):
            problem = f"'{cell}' is a date, not {expected}. {_RETYPE}"
        else:
            found = f"'{cell[:40]}' is not" if cell else "the cell is empty, but must hold"
            problem = f"{found} {expected}. Correct the cell, or delete the row if it is not data."
        return self.error(row, column, problem)

    def span(self, row: Row, column: int, expected: str, whole: bool = True) -> Span:
        cell = row.cells[column]
        if span := parse_span(cell, whole):
            return span
        if _DATE.fullmatch(cell):
            raise self.error(row, column, f"'{cell}' looks like a date, not {expected}. {_RETYPE}")
        raise self.unreadable(row, column, expected)

    def fill_down(self, column: int) -> None:
        """Repeat a label that is printed once for a block of rows, as in a merged cell."""
        above, filled = "", []
        for row in self.rows:
            if not row.cells[column]:
                if not above:
                    raise self.unreadable(row, column, "a label")
                row.cells[column] = above
                filled.append(row)
            above = row.cells[column]
        self.note(filled, f"{self.column_name(column)} is empty, and was taken from the row above")

    def groups(self) -> dict[str, list[Row]]:
        columns = [column for role, column in self.columns.items() if role.startswith("group:")]
        for column in columns:
            self.fill_down(column)
            spellings: dict[str, str] = {}
            for row in self.rows:
                cell = row.cells[column]
                if isinstance(cell, Date | Uncomputed):
                    raise self.unreadable(row, column, "a group's name")
                if (other := spellings.setdefault(cell.casefold(), cell)) != cell:
                    raise self.error(row, column, f"'{cell}' is also '{other}'. Spell it one way.")
        groups = defaultdict(list)
        for row in self.rows:
            groups[":".join(row.cells[column] for column in columns)].append(row)
        return dict(groups)

    def note(self, rows: Iterable[Row], what: str) -> None:
        numbers = sorted({row.number for row in rows})
        if numbers:
            more = f" and {len(numbers) - 5} more" if len(numbers) > 5 else ""
            listed = ", ".join(map(str, numbers[:5]))
            self.notes.append(f"Row{'s' * (len(numbers) > 1)} {listed}{more}: {what}.")

    def unused(self) -> list[int]:
        return [
            column
            for column in range(len(self.names))
            if column not in self.used and any(row.cells[column] for row in self.rows)
        ]

    def _figures(self, below: Iterable[Row]) -> list[Row]:
        rows: list[Row] = []
        remarks: list[Row] = []
        heading = None
        first, header_key = min(self.used), key(self.header.text)
        for row in below:
            if not rows and self._is_decoration(row):
                continue
            if row.cells[first : first + 1] == [self.names[first]] and key(row.text) == header_key:
                continue  # The header is repeated here after a page break.
            opening = row.text if self.delimiter == ALIGNED else next(filter(None, row.cells))
            if _REMARK.match(opening) and self._is_remark(row):
                remarks.append(row)
            elif not any(_is_data(row.cells[i]) for i in self.used if i < len(row.cells)):
                remarks.append(row)
                heading = heading or row
            elif heading:
                raise self.error(
                    heading,
                    None,
                    f"'{heading.text[:60]}' is inside the table but has no figures. Delete the "
                    "row; if it names a region, give the names in a column headed 'group'.",
                )
            else:
                rows.append(self._fit_to_header(row))
        if not rows:
            raise self.error(self.header, None, "no figures follow this header. Add the rows.")
        self.note(remarks, "skipped as text")
        return rows

    def _is_remark(self, row: Row) -> bool:
        start = next(i for i, cell in enumerate(row.cells) if cell)
        figures = sum(_is_data(row.cells[i]) for i in self.used if start < i < len(row.cells))
        if figures and start in self.used and row.cells[start][0] in "*†‡":
            # "*Kerala" beside figures is a label with a footnote mark, not the footnote.
            return self.delimiter == ALIGNED and not key(row.cells[start])
        # In a column that we ignore, "Source: census" may stand beside real figures.
        return start in self.used or figures < 2

    def _is_decoration(self, row: Row) -> bool:
        """Whether a row holds only a ruled line, the expected units, or the columns' numbers."""
        cells = [cell for cell in row.cells if cell]
        time = "months" if self.kind == "interval_moments" else "years"
        if all(key(cell) in ("", "number", time, f"in{time}") for cell in cells) and (
            "%" not in row.text
        ):
            return True
        numbered = [key(cell) for cell in cells] == [str(i + 1) for i in range(len(cells))]
        return numbered and (len(cells) > 2 or cells[0] in ("(1)", "-1"))

    def _fit_to_header(self, row: Row) -> Row:
        """Refuse a row whose figures may have slipped into the wrong columns."""
        cells, width = row.cells, len(self.names)
        if self.delimiter == ALIGNED and len(cells) != width:
            raise self.error(
                row,
                None,
                f"it has {len(cells)} cells under {width} names, and spaces cannot show which is "
                "which. Complete the row, or save the table as CSV or .xlsx.",
            )
        for i in range(min(self.used), len(cells)):
            named = i < width and self.names[i] and (self.delimiter != "," or len(cells) <= width)
            if i not in self.used and not named and _FIGURE.fullmatch(cells[i]):
                remedy = "Name the column or delete it."
                if self.delimiter == ",":
                    remedy += " If a comma has split a number, put the number in quotation marks."
                raise self.error(row, i, f"'{cells[i]}' has no name above it. {remedy}")
        return row if len(cells) == width else Row(row.number, (cells + [""] * width)[:width])


_RETYPE = "Excel turns labels such as 1-2 into dates: format the column as Text and retype them."


def _is_data(cell: str) -> bool:
    return bool(
        _FIGURE.fullmatch(cell)
        or isinstance(cell, Date | Uncomputed)
        or parse_span(cell, False)
        or is_total(cell)
        or is_unknown(cell)
    )
