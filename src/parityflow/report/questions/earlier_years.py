"""The years before a survey, from its own birth histories."""

from collections.abc import Sequence

from parityflow.report import caveats
from parityflow.report.cell import Cell
from parityflow.report.questions.subject import (
    BIRTHS_PER_WOMAN,
    NOT_ESTIMATED,
    SHOWN_PARITIES,
    ChosenGroup,
    ratio_figure,
)
from parityflow.report.results.choices import BY_AGE, CURRENT, Series
from parityflow.report.results.survey import unit_and_span
from parityflow.report.rounds import GroupInRound
from parityflow.report.selection import trend_age
from parityflow.report.side_by_side import ratio_rows
from parityflow.report.wording import words
from parityflow.report.wording.cells import Answer, Figure, Line, Table, Total

BIRTHS = "cumulated_fertility"
_YEARLY_PARITIES = (1, 2, 3)


def answer(subject: ChosenGroup) -> Answer:
    windows = subject.results.windows(subject.group, CURRENT.method)
    reply = _in_words(subject)
    if not reply:
        cells = [subject.cell(window, "ppr", 2) for window in windows]
        otherwise = NOT_ESTIMATED.format("earlier years or surveys to compare")
        return Answer(subject.why_missing(cells, otherwise))
    lines = {window_name(w): subject.ratios(w, SHOWN_PARITIES) for w in windows}
    title = f"Progression ratios before age {_age(subject)}, by time before the survey"
    by_window = ratio_figure("period_trend", title, lines, SHOWN_PARITIES)
    alone = GroupInRound(subject.results, subject.results.description["year"], subject.group)
    first, *others = [*by_calendar_year([alone]), by_window]
    return Answer(
        reply,
        "This is from one survey’s birth histories, where misdated births can mimic a change.",
        [first, windows_table(subject)],
        lambda: {"The ratios in earlier years": others},
    )


def window_name(window: Series) -> str:
    unit, span = unit_and_span(window)
    return f"{span} {unit} before"


def _age(subject: ChosenGroup) -> str:
    results, group = subject.results, subject.group
    cut = [(w, "tfr") for w in results.windows(group, CURRENT.method)]
    cut += [(w, BIRTHS) for w in results.windows(group, BY_AGE.method)]
    return next(filter(None, (trend_age(results, group, *each) for each in cut)), "")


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
    if ends := _ends(subject, BY_AGE.method, BIRTHS, None):
        what = f"births by age {_age(subject)}"
        before, after = (f"{cell.value:.2f}{caveats.qualified(cell)}" for _, cell in ends)
    elif ends := _ends(subject, CURRENT.method, "ppr", 2):
        what = f"the share of mothers of two who have a third birth before age {_age(subject)}"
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
    windows = results.windows(group, CURRENT.method) or results.windows(group, BY_AGE.method)
    columns = ([cell.plain() for cell in subject.ratios(w, SHOWN_PARITIES)] for w in windows)
    rows, age = ratio_rows(columns, SHOWN_PARITIES), _age(subject)
    births = [subject.cell(Series(BY_AGE.method, w.case), BIRTHS).plain() for w in windows]
    if any(cell.source for cell in births):
        rows.append([Total(f"Births by age {age}"), *births])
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
        words.sentences(note, subject.shortfalls([(BY_AGE, BIRTHS)])),
        spans=[("", 1), (f"{unit.capitalize()} before the survey", len(windows))],
    )


def by_calendar_year(surveys: Sequence[GroupInRound]) -> list[Figure]:
    """Births by the age limit, and then the ratios. Each survey is a line on the same axis."""
    births, ratios, ages = [], [], set()
    for style, (results, _, group) in enumerate(surveys):
        name = f"Survey of {words.year(results)}" if len(surveys) > 1 else ""
        years = results.calendar_years(group, BY_AGE.method)
        ages |= {trend_age(results, group, year, BIRTHS) for year in years.values()}
        cells = [results.cell(group, year, BIRTHS) for year in years.values()]
        births.append(Line.of(name, [*years], cells, style))
        years = results.calendar_years(group, CURRENT.method)
        for parity in _YEARLY_PARITIES:
            label = words.short_step_name(parity) if style == len(surveys) - 1 else ""
            cells = [results.cell(group, year, "ppr", parity) for year in years.values()]
            ratios.append(Line.of(label, [*years], cells, parity, "line", limits=False))
    age = " or ".join(sorted(ages - {""}))
    overlap = lines_note = ""
    if len(surveys) > 1:
        overlap = (
            "Where two surveys cover a year they should agree. A gap suggests misdated births."
        )
        lines_note = "Each survey gives its own stretch of each line."
    figures = [
        Figure(
            "calendar_years",
            f"Births by age {age} at each year’s rates",
            "Year",
            BIRTHS_PER_WOMAN,
            births,
            from_zero=False,
            note=overlap,
        ),
        Figure(
            "calendar_ratios",
            f"Progression ratios before age {age}, by year",
            "Year",
            "Share who go on to the next birth",
            ratios,
            from_zero=False,
            note=lines_note,
        ),
    ]
    return [figure for figure in figures if figure]
