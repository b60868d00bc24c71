"""Exhibits as HTML. All text is escaped here, where it meets the markup."""

import re
from collections.abc import Iterable
from functools import cache
from html import escape
from math import isnan
from string import ascii_lowercase

from parityflow.glossary import flag
from parityflow.report import svg
from parityflow.report.exhibits import Exhibit, Figure, Table, cautions
from parityflow.report.flat import cell_text
from parityflow.report.results import Cell

_LONG_TEXT = 40
_FEW_FOLDED = 3
_WIDE_TABLE = 9  # columns; standard errors then go under their estimates


def render(exhibits: Iterable[Exhibit]) -> str:
    """Folded tables come last, and behind one heading if they are many."""
    shown: list[str] = []
    folded: list[str] = []
    for each in exhibits:
        if isinstance(each, Table):
            (folded if each.folded else shown).append(_table(each))
        else:
            shown.append(_figure(each) if isinstance(each, Figure) else f"<p>{escape(each)}</p>")
    if len(folded) > _FEW_FOLDED:
        heading = f"<summary>{len(folded)} more tables</summary>"
        folded = [f'<details class="more">{heading}{"".join(folded)}</details>']
    return "".join(shown + folded)


def _figure(figure: Figure) -> str:
    legend = "".join(
        f"<li>{svg.key(line)}{escape(line.label)}</li>" for line in figure.lines if line.label
    )
    hollow = any(any(line.hollow) for line in figure.lines)
    note = figure.note + " Hollow marks have a small sample or another flag." * hollow
    return (
        f"<figure><figcaption>{escape(figure.title)}</figcaption>"
        f'<ul class="legend">{legend}</ul>{svg.draw(figure)}{_notes([note.strip()])}</figure>'
    )


def _notes(notes: Iterable[str]) -> str:
    return "".join(f'<p class="note">{escape(note)}</p>' for note in notes if note)


def _table(table: Table) -> str:
    letters = dict(zip(table.cautions(), ascii_lowercase * 3, strict=False))
    head = "".join(
        f'<th scope="col"{" class=text" * isinstance(cell, str)}>{escape(name)}</th>'
        for name, cell in zip(table.header, table.rows[0], strict=True)
    )
    body = "".join(
        f"<tr>{''.join(_cell(cell, letters) for cell in row)}</tr>" for row in table.rows
    )
    small = any(
        isinstance(c, Cell) and "small_sample" in c.flags for row in table.rows for c in row
    )
    key = [
        "Small figures are standard errors." * any(map(table.has_se, range(len(table.header)))),
        "Brackets: 25-49 at risk. *: fewer than 25, not shown." * small,
        *(f"{letter}: {flag(word).meaning}" for word, letter in letters.items()),
    ]
    return (
        f"<details{' open class=main' * (not table.folded)}>"
        f"<summary>{escape(table.title)}</summary>"
        f'<div class="scroll"><table{" class=wide" * (len(table.header) > _WIDE_TABLE)}>'
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
        f"{_notes([table.note, ' '.join(filter(None, key))])}</details>"
    )


def _cell(cell: str | Cell, letters: dict[str, str]) -> str:
    if isinstance(cell, str):
        return f'<td class="{"prose" if len(cell) > _LONG_TEXT else "text"}">{escape(cell)}</td>'
    text = cell_text(cell)
    if (
        cell.flags
        and not cell.hidden
        and (marks := ",".join(dict.fromkeys(letters[w] for w in cautions(cell.flags))))
    ):
        text += f"<sup>{marks}</sup>"
    if cell.shown and not isnan(cell.se):
        text += f"<small>{cell.se:.{cell.digits}f}</small>"
    elif cell.shown and not isnan(cell.lower):
        text += f"<small>{cell.lower:.{cell.digits}f}–{cell.upper:.{cell.digits}f}</small>"
    if not cell.source:
        return f"<td>{text}</td>"
    *names, parity = cell.source
    arguments = _arguments(cell.survey, *names) + f" --parity {parity}" * (parity >= 0)
    return f"<td data-explain='{arguments}'>{text}</td>"


@cache
def _arguments(*values: str) -> str:
    """Options for `parityflow explain` that any shell takes as text.

    No quoting suits bash, cmd and PowerShell alike, so other characters become `?`, which the
    command matches with anything.
    """
    options = ("survey", "by", "group", "method", "case", "measure")
    plain = (re.sub(r"[^\w &:.,+()/-]", "?", value) for value in values)
    quoted = (value if re.fullmatch(r"\w[\w+-]*", value) else f'"{value}"' for value in plain)
    text = " ".join(f"--{option} {value}" for option, value in zip(options, quoted, strict=True))
    return escape(text, quote=False)
