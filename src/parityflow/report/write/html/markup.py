"""Exhibits as HTML. All text is escaped here, where it meets the markup.

Sentences and notes quote users' labels, so no character in them, such as a backtick, is markup.
"""

import re
from collections.abc import Iterable
from functools import cache
from html import escape
from math import isnan

from pydantic_core import to_json

from parityflow.report.charts.data import Chart
from parityflow.report.charts.drawing import layout, svg
from parityflow.report.questions.answer import Answer, Exhibit, Folds, Remarks
from parityflow.report.results.cell import Cell
from parityflow.report.tables.footnotes import Footnotes
from parityflow.report.tables.table import CsvOnly, Row, Table, TotalLabel
from parityflow.report.wording.cells import cell_text

_SHORT_TEXT, _LONG_TEXT = 20, 60  # letters
_WIDE_TABLE = 6.5  # columns, with errors as half of one; a wider table stands alone
_WIDE = '<div class="table wide">'
_ASIDE = re.compile(r"\((?:95% CI|95% confidence|small sample|see the cautions)[^)]*\)")


def answer(given: Answer) -> str:
    """The reply, and what is shown under it."""
    shown = exhibits(given.shown)
    kind = "reply" if given.is_answered else "reply brief"
    also = f'<p class="also">{_sentence(given.also)}</p>' if given.also else ""
    return f'<p class="{kind}">{_sentence(given.reply)}</p>{also}{shown}'


def _sentence(text: str) -> str:
    """Confidence intervals are set lighter, so that the sentence can be read without them."""
    return _ASIDE.sub(r"<span>\g<0></span>", escape(text))


def on_demand(folds: Folds) -> str:
    bodies = {heading: exhibits(contents) for heading, contents in folds.items()}
    return "".join(
        f"<details><summary>{escape(heading)}</summary>{body}</details>"
        for heading, body in bodies.items()
        if body
    )


def exhibits(contents: Iterable[Exhibit | None]) -> str:
    """In two columns. Whatever follows a figure is stacked beside it, unless it is too wide."""
    cells: list[list[str]] = []
    after_figure = False
    for each in (exhibit for exhibit in contents if exhibit):
        if isinstance(each, Remarks):
            html, is_wide = _remarks(each), False
        else:
            html = _table(each) if isinstance(each, Table) else _figure(each)
            is_wide = html.startswith(_WIDE)
        if isinstance(each, Chart):
            cells += [[html], []]
            after_figure = True
        elif after_figure and not is_wide:
            cells[-1].append(html)
        else:
            cells.append([html])
            after_figure = False
    parts = (
        cell[0] if len(cell) == 1 else f'<div class="stack">{"".join(cell)}</div>'
        for cell in cells
        if cell
    )
    return f'<div class="exhibits">{"".join(parts)}</div>' if cells else ""


def _is_wide(table: Table, errors: list[tuple[str, ...]]) -> bool:
    texts = (cell for row in table.rows for cell in row[1:] if isinstance(cell, str))
    columns = sum(1.5 if fields else 1 for fields in errors)
    return columns > _WIDE_TABLE or any(len(text) > _LONG_TEXT for text in texts)


def _remarks(remarks: Remarks) -> str:
    items = "".join(f"<li>{escape(text)}</li>" for text in remarks.texts)
    return f'<ul class="remarks {remarks.kind}s">{items}</ul>'


def _figure(figure: Chart) -> str:
    picture = svg.inline(layout.for_page(figure))
    caption = f"<figcaption>{escape(figure.title)}</figcaption>"
    return f"<figure>{caption}{picture}{_note(figure.note)}</figure>"


def _note(text: str) -> str:
    return f'<p class="note">{escape(text)}</p>' if text else ""


def _table(table: Table) -> str:
    footnotes = Footnotes(table)
    errors = [table.errors_of(column) for column in range(len(table.header))]
    grey = [list(map(_errors, row, errors)) for row in table.rows]
    body = "".join(
        _row(row, its_errors, footnotes) if len(row) > 1 else _heading(row, len(table.header))
        for row, its_errors in zip(table.rows, grey, strict=True)
    )
    # The errors get equal room, so that the estimates before them line up.
    room = max(len(text or "") for row in grey for text in row)
    notes = [table.note, _small_print(errors), *footnotes.lines]
    start = _WIDE if _is_wide(table, errors) else '<div class="table">'
    return (
        f'{start}<h3>{escape(table.title)}</h3><div class="scroll">'
        f'<table style="--room:{room}"><thead>{_head(table)}</thead><tbody>{body}</tbody></table>'
        f"</div>{_note(' '.join(filter(None, notes)))}</div>"
    )


def _errors(cell: str | Cell, fields: tuple[str, ...]) -> str | None:
    """A cell's standard error or confidence interval. None in a column that has neither."""
    if isinstance(cell, str) or not fields:
        return None
    first = getattr(cell, fields[0])
    if not cell.is_measured or isnan(first):
        return ""
    text = f"{first:z.{cell.digits}f}"
    if "upper" in fields:
        text += f" to {cell.upper:z.{cell.digits}f}"
    return text.replace("-", "−")


def _small_print(errors: list[tuple[str, ...]]) -> str:
    if ("se",) in errors:
        return "Grey figures are standard errors."
    return "Grey figures are 95% confidence intervals." if any(errors) else ""


def _head(table: Table) -> str:
    example = next(row for row in table.rows if len(row) > 1)
    spans = "".join(
        f'<th colspan="{width}">{f"<b>{escape(text)}</b>" if text else ""}</th>'
        for text, width in table.spans
    )
    names = "".join(map(_column_heading, table.header, example))
    if not any(table.header):
        return ""
    return f'<tr class="spans">{spans}</tr><tr>{names}</tr>' if spans else f"<tr>{names}</tr>"


def _column_heading(name: str, example: str | Cell) -> str:
    """A heading of one word, such as 2005-06, is not broken at its hyphen."""
    kind = "text" if isinstance(example, str) else "number" if " " in name else "word"
    return f'<th class="{kind}">{escape(name)}</th>'


def _heading(row: Row, columns: int) -> str:
    return f'<tr><th colspan="{columns}" class="text">{escape(str(row[0]))}</th></tr>'


def _row(row: Row, errors: list[str | None], footnotes: Footnotes) -> str:
    cells = [
        _number(cell, error, footnotes) if isinstance(cell, Cell) else _text(cell)
        for cell, error in zip(row, errors, strict=True)
    ]
    start = '<tr class="total">' if isinstance(row[0], TotalLabel) else "<tr>"
    return f"{start}{''.join(cells)}</tr>"


def _text(text: str) -> str:
    if isinstance(text, CsvOnly):
        return "<td></td>"
    kind = "prose" if len(text) > _LONG_TEXT else "phrase" if len(text) > _SHORT_TEXT else "text"
    return f'<td class="{kind}">{escape(text)}</td>'


def _number(cell: Cell, errors: str | None, footnotes: Footnotes) -> str:
    text = cell_text(cell).replace("-", "−")
    if marks := footnotes.marks(cell):
        text += f"<sup>{','.join(marks)}</sup>"
    if errors is not None:
        text += f" <small>{errors}</small>"
    if cell.hidden or not cell.source:
        return f"<td>{text}</td>"
    # report.js makes the options of `parityflow explain` from this list.
    whose, what = _as_json(cell.survey, *cell.source[:2]), _as_json(*cell.source[2:])
    return f"<td data-explain='[{whose},{what}]'>{text}</td>"


@cache
def _as_json(*values: str | int) -> str:
    """Items of a JSON list, escaped for an attribute in single quotes."""
    items = to_json([each if isinstance(each, str) else int(each) for each in values])
    return escape(items.decode()[1:-1], quote=False).replace("'", "&#39;")
