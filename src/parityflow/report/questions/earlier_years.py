"""The years before a survey, from its own birth histories."""

from parityflow.report.charts.change import calendar_year_charts, ratios_by_window_chart
from parityflow.report.chosen_group import NOT_ESTIMATED, SHOWN_PARITIES, ChosenGroup
from parityflow.report.questions.answer import Answer
from parityflow.report.results.cell import Cell
from parityflow.report.results.choices import BIRTHS_BY_AGE, BY_AGE, PERIOD, Series
from parityflow.report.results.rounds import GroupInRound
from parityflow.report.results.selection import window_age_limit
from parityflow.report.results.survey import unit_and_span
from parityflow.report.tables.side_by_side import ratio_rows
from parityflow.report.tables.table import Table, TotalLabel
from parityflow.report.wording import caveats, words
from parityflow.report.wording.words import window_name


def answer(subject: ChosenGroup) -> Answer:
    windows = subject.results.windows(subject.group, PERIOD.method)
    reply = _in_words(subject)
    if not reply:
        cells = [subject.cell(window, "ppr", 2) for window in windows]
        otherwise = NOT_ESTIMATED.format("earlier years or surveys to compare")
        return Answer(subject.why_missing(cells, otherwise))
    by_window = ratios_by_window_chart(subject)
    alone = GroupInRound(subject.results, subject.results.description["year"], subject.group)
    first, *others = [*calendar_year_charts([alone]), by_window]
    return Answer(
        reply,
        "This is from one survey’s birth histories, where misdated births can mimic a change.",
        [first, windows_table(subject)],
        lambda: {"The ratios in earlier years": others},
    )


def _ends(
    subject: ChosenGroup, method: str, measure: str, parity: int | None
) -> list[tuple[str, Cell]]:
    """The earliest and the latest window that can be shown, if there are two."""
    windows = subject.results.windows(subject.group, method)
    cells = [(window_name(w), subject.cell(w, measure, parity)) for w in windows]
    shown = [pair for pair in cells if pair[1].shown]
    return [shown[0], shown[-1]] if len(shown) > 1 else []


def _in_words(subject: ChosenGroup) -> str:
    whose = "" if subject.women == "women" else f"among {subject.women}, "
    if ends := _ends(subject, BY_AGE.method, BIRTHS_BY_AGE, None):
        what = f"births by age {window_age_limit(subject.results, subject.group)}"
        before, after = (f"{cell.value:.2f}{caveats.qualified(cell)}" for _, cell in ends)
    elif ends := _ends(subject, PERIOD.method, "ppr", 2):
        age = window_age_limit(subject.results, subject.group)
        what = f"the share of mothers of two who have a third birth before age {age}"
        before, after = (
            f"{cell.value:.0%}{caveats.qualified(cell, scale=100, digits=0)}" for _, cell in ends
        )
    else:
        return ""
    (then, first), (now, last) = ends
    # The windows share their women, so only limits that do not meet are taken to show a change.
    verb = "fell" if last.upper < first.lower else "rose" if last.lower > first.upper else "went"
    return words.capitalised(
        f"{whose}{what} {verb} from {before} at the rates of {then} the survey to {after} at those "
        f"of {now}."
    )


def windows_table(subject: ChosenGroup) -> Table:
    results, group = subject.results, subject.group
    windows = results.windows(group, PERIOD.method) or results.windows(group, BY_AGE.method)
    columns = ([cell.plain() for cell in subject.ratios(w, SHOWN_PARITIES)] for w in windows)
    rows, age = (
        ratio_rows(columns, SHOWN_PARITIES),
        window_age_limit(subject.results, subject.group),
    )
    births = [subject.cell(Series(BY_AGE.method, w.case), BIRTHS_BY_AGE).plain() for w in windows]
    if any(cell.source for cell in births):
        rows.append([TotalLabel(f"Births by age {age}"), *births])
    unit = unit_and_span(windows[0])[0] if windows else "years"
    note = (
        f"Earlier years lack older women, so every column counts only births before age {age}. "
        "Compare them with each other, and not with question 2."
    )
    return Table(
        "windows",
        f"Share who go on before age {age}",
        ["", *(unit_and_span(window)[1] for window in windows)],
        rows,
        words.sentences(note, subject.shortfalls([(BY_AGE, BIRTHS_BY_AGE)])),
        spans=[("", 1), (f"{unit.capitalize()} before the survey", len(windows))],
    )
