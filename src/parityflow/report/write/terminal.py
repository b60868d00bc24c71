"""The summary that ends a run, in characters that any code page has."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from math import isnan

from parityflow.report.charts.drawing import fonts
from parityflow.report.chosen_group import ChosenGroup
from parityflow.report.maps import Maps
from parityflow.report.questions import change, children, groups, sons
from parityflow.report.questions.answer import Answer
from parityflow.report.results.cell import EMPTY, Cell
from parityflow.report.results.choices import DIRECT
from parityflow.report.results.rounds import Trends
from parityflow.report.results.survey import TOTAL, Results
from parityflow.report.tables.footnotes import Footnotes
from parityflow.report.tables.listings.intervals import recent_interval_parameters
from parityflow.report.tables.side_by_side import ratio_rows, surveys_table
from parityflow.report.tables.table import Row, Table, without_empty_rows
from parityflow.report.wording import caveats, provenance, words
from parityflow.report.wording.cells import cell_text

MOST_IN_DETAIL = 5
_WIDTH, _HEADING_WIDTH = 100, 17
_PARITIES = range(8)
_OVERVIEW_COLUMNS = (0, 1, 2, 3, 4, 5, 10)
_PLAIN = str.maketrans({"’": "'", "“": '"', "”": '"', "−": "-", "–": "-", "\u00a0": " "})


def summary(run: Sequence[Results], trends: Trends, maps: Maps) -> str:
    blocks = []
    if len(run) <= MOST_IN_DETAIL:
        blocks += ["\n".join(_survey(results, trends)).strip() for results in run]
    if len(run) > 1:
        blocks.append(as_text(_overview(run)))
    blocks += _between_surveys(trends)
    if trends.notes and len(run) <= MOST_IN_DETAIL:
        blocks.append("\n".join(_paragraph(f"Note: {note}") for note in trends.notes))
    if len(run) > MOST_IN_DETAIL:
        blocks.append(
            "Each survey's design, notes and warnings are in the report, under questions 1 and 4."
        )
    blocks += _map_notes(run, maps)
    labels = [name for each in run for name in (each.name, *(group.label for group in each.groups))]
    if missing_fonts := fonts.note(labels):
        blocks.append(_paragraph(f"Note: {missing_fonts}"))
    return "\n\n".join(blocks).translate(_PLAIN) + "\n"


def _map_notes(run: Sequence[Results], maps: Maps) -> Iterator[str]:
    """A boundary file that gave no map, or areas that did not match."""
    for results in run:
        start = f"Note on {results.name}" if len(run) > 1 else "Note"
        yield from (_paragraph(f"{start}: {note}") for note in maps.notes(results))


def _overview(run: Sequence[Results]) -> Table:
    table = surveys_table(run)
    header = ["Survey", "Year", "Women", "Observed TFR", "Completed TFR", "Ratios", "Their TFR"]
    rows = [[row[column] for column in _OVERVIEW_COLUMNS] for row in table.rows]
    return Table(table.name, table.title, header, rows)


def _paragraph(text: str, indent: str = "  ") -> str:
    return textwrap.fill(text, _WIDTH, subsequent_indent=indent, break_on_hyphens=False)


def _reply(question: str, answer: Answer) -> str:
    reply = answer.reply.replace(caveats.SEE_BELOW, "see the report's cautions")
    return _paragraph(words.sentences(question, reply), "  " if question else "")


def _between_surveys(trends: Trends) -> Iterator[str]:
    countries = [rounds for rounds in trends.all() if rounds.group == TOTAL]
    for rounds in countries if len(countries) <= MOST_IN_DETAIL else ():
        answer = change.answer(ChosenGroup(rounds.rounds[-1].results, TOTAL, trends))
        where = f" in {rounds.country}" if len(countries) > 1 else ""
        if answer.is_answered:
            yield _reply(f"How has it changed{where}?", answer)


def _survey(results: Results, trends: Trends) -> Iterator[str]:
    subject = ChosenGroup(results, results.main_group, trends)
    yield words.whose(results, subject.group)
    for text in (provenance.description(results), provenance.against_published(results)):
        if text:
            yield _paragraph(text, "")
    yield f"\n{_reply('', children.answer(subject))}\n"
    if table := _ratios(subject) or recent_interval_parameters(results, subject.group):
        yield as_text(table)
        yield _paragraph(caveats.design(results), "") + "\n"
    answers = {"Which groups differ?": groups.answer(subject)}
    if not trends.of(results, TOTAL):  # a change between surveys is told once, after them all
        answers["How has it changed?"] = change.answer(subject)
    answers["Does wanting sons change it?"] = sons.answer(subject)
    yield from (_reply(*each) for each in answers.items() if each[1].is_answered)
    remarks = [f"Note: {note}" for note in results.about["notes"]]
    remarks += [f"Warning: {warning}" for warning in provenance.warnings(results)]
    yield from ("", *map(_paragraph, remarks))


def _ratios(subject: ChosenGroup) -> Table:
    columns = subject.leading
    rows = ratio_rows((subject.ratios(series, _PARITIES) for series in columns), _PARITIES)
    totals: list[Row] = [
        ["TFR (from the ratios)", *(subject.cell(series, "tfr") for series in subject.headline)],
        ["TFR (observed)", subject.cell(DIRECT, "tfr"), *[EMPTY] * (len(columns) - 1)],
    ]
    header = ["", *map(subject.name, columns)]
    return Table("ratios", "Ratios", header, rows + without_empty_rows(totals))


def as_text(table: Table) -> str:
    footnotes = Footnotes(table)

    def text(cell: str | Cell) -> str:
        if isinstance(cell, str):
            return cell
        number = cell_text(cell)
        if cell.is_measured and not isnan(cell.se):
            number = f"{cell_text(replace(cell, digits=3))} [{cell.se:.3f}]"
        return f"{number} {footnotes.marks(cell)}".rstrip()

    rows = [[text(cell) for cell in row] for row in table.rows]
    headings = [textwrap.wrap(name, _HEADING_WIDTH) for name in table.header]
    top = list(zip_longest(*headings, fillvalue=""))
    widths = [max(map(len, column)) for column in zip(*top, *rows, strict=True)]
    head, body = (
        ["   ".join(map(str.ljust, row, widths)).rstrip() for row in part] for part in (top, rows)
    )
    has_errors = any(cell.shown and not isnan(cell.se) for cell in table.cells())
    key = words.sentences("[] standard error." if has_errors else "", *footnotes.lines)
    rule = "-" * max(map(len, [*head, *body]))
    return "\n".join(filter(None, [*head, rule, *body, _paragraph(key, "")]))
