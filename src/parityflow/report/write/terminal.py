"""The summary that ends a run, in characters that any code page has."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from math import isnan

from parityflow.report.charts.drawing import fonts
from parityflow.report.chosen_group import ChosenGroup
from parityflow.report.maps.atlas import Maps
from parityflow.report.questions import change, children, groups, sons
from parityflow.report.questions.answer import Answer
from parityflow.report.results.cell import EMPTY, Cell
from parityflow.report.results.choices import COMPLETED, DIRECT, PERIOD
from parityflow.report.results.rounds import Rounds, Trends
from parityflow.report.results.survey import TOTAL, Results
from parityflow.report.tables.fertility import surveys_table, totals_table
from parityflow.report.tables.footnotes import Footnotes
from parityflow.report.tables.intervals import recent_interval_table
from parityflow.report.tables.progression import headline_table
from parityflow.report.tables.table import Row, Table, without_empty_rows
from parityflow.report.wording import caveats, provenance, words
from parityflow.report.wording.cells import cell_text

MOST_IN_DETAIL = 5
_WIDTH, _HEADING_WIDTH = 100, 15
_PARITIES = range(8)
_PLAIN = str.maketrans({"’": "'", "“": '"', "”": '"', "−": "-", "–": "-", "\u00a0": " ", "≥": ">="})


def summary(run: Sequence[Results], trends: Trends, maps: Maps) -> str:
    blocks = []
    if len(run) <= MOST_IN_DETAIL:
        blocks += ["\n".join(_survey(results, trends)).strip() for results in run]
    if len(run) > 1:
        blocks.append(as_text(surveys_table(run, parities=())))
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


def _paragraph(text: str, indent: str = "  ") -> str:
    return textwrap.fill(text, _WIDTH, subsequent_indent=indent, break_on_hyphens=False)


def _in_words(*sentences: str) -> str:
    return words.sentences(*sentences).replace(caveats.SEE_BELOW, "see the report's cautions")


def _reply(question: str, answer: Answer) -> str:
    return _paragraph(_in_words(question, answer.reply, answer.also))


def _between_surveys(trends: Trends) -> Iterator[str]:
    countries = [rounds for rounds in trends.all() if rounds.group == TOTAL]
    for rounds in countries if len(countries) <= MOST_IN_DETAIL else ():
        answer = change.answer(ChosenGroup(rounds.rounds[-1].results, TOTAL, trends))
        where = f" {_which_surveys(rounds)}" if len(countries) > 1 else ""
        if answer.is_answered:
            yield _reply(f"How has it changed{where}?", answer)


def _which_surveys(rounds: Rounds) -> str:
    """A file gives only its country's code, so the surveys' names stand for any but India."""
    first, *_, last = rounds.surveys
    return "in India" if last.survey.india else f"from {first.name} to {last.name}"


def _survey(results: Results, trends: Trends) -> Iterator[str]:
    subject = ChosenGroup(results, results.main_group, trends)
    description = provenance.description(results)
    if not description.startswith(results.name):
        yield words.whose(results, subject.group)
    for text in (description, provenance.against_published(results)):
        if text:
            yield _paragraph(text, "")
    yield f"\n{_paragraph(_in_words(children.answer(subject).reply), '')}\n"
    if table := _ratios(subject) or recent_interval_table(subject):
        yield as_text(table)
        if table.name != "totals" and (tfr := subject.cell(DIRECT, "tfr")).shown:
            name = words.tfr_name(results, DIRECT)
            yield f"The {name}, from age-specific rates, is {_with_error(tfr)}."
        yield _paragraph(caveats.design(results), "") + "\n"
    answers = {"Which groups differ?": groups.answer(subject)}
    if not trends.of(results, TOTAL):  # a change between surveys is told once, after them all
        answers["How has it changed?"] = change.answer(subject)
    answers["Does progression differ by sons?"] = sons.answer(subject)
    yield from (_reply(*each) for each in answers.items() if each[1].is_answered)
    remarks = [f"Note: {note}" for note in results.about["notes"]]
    remarks += [f"Warning: {warning}" for warning in provenance.warnings(results)]
    yield from ("", *map(_paragraph, remarks))


def _ratios(subject: ChosenGroup) -> Table:
    """The headline ratios, each with its own total."""
    table = headline_table(subject, _PARITIES, "se")
    if not table:
        return replace(totals_table(subject), errors="se")
    totals: dict[str, Row] = {}
    for column, series in enumerate(subject.headline, start=1):
        is_named = series in (PERIOD, COMPLETED)
        label = words.tfr_name(subject.results, series) if is_named else "Total from these ratios"
        row = totals.setdefault(label, [label, *[EMPTY] * len(subject.headline)])
        row[column] = subject.cell(series, "tfr")
    return replace(table, rows=table.rows + without_empty_rows([*totals.values()]))


def _with_error(cell: Cell) -> str:
    if not cell.is_measured or isnan(cell.se):
        return cell_text(cell)
    return f"{cell_text(replace(cell, digits=3))} [{cell.se:.3f}]"


def as_text(table: Table) -> str:
    footnotes = Footnotes(table)
    has_errors = table.errors != "none" and any(
        cell.shown and not isnan(cell.se) for cell in table.cells()
    )

    def text(cell: str | Cell) -> str:
        if isinstance(cell, str):
            return cell
        number = _with_error(cell) if has_errors else cell_text(cell)
        return f"{number} {footnotes.marks(cell)}".rstrip()

    rows = [[text(cell) for cell in row] for row in table.rows]
    headings = [textwrap.wrap(name, _HEADING_WIDTH) for name in table.header]
    top = list(zip_longest(*headings, fillvalue=""))
    widths = [max(map(len, column)) for column in zip(*top, *rows, strict=True)]
    head, body = (
        ["   ".join(map(str.ljust, row, widths)).rstrip() for row in part] for part in (top, rows)
    )
    key = words.sentences(
        "Square brackets hold standard errors." if has_errors else "", *footnotes.lines
    )
    rule = "-" * max(map(len, [*head, *body]))
    return "\n".join(filter(None, [*head, rule, *body, _paragraph(key, "")]))
