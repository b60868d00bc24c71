"""Tables of change: between surveys, within one survey, and over a published table's years."""

from collections.abc import Mapping

from parityflow.report.chosen_group import SHOWN_PARITIES, ChosenGroup
from parityflow.report.results.cell import EMPTY, Cell
from parityflow.report.results.choices import (
    BIRTHS_BY_AGE,
    BY_AGE,
    DIRECT,
    KEY_PARITY,
    PERIOD,
    Series,
)
from parityflow.report.results.rounds import Rounds, Trends
from parityflow.report.results.selection import window_age_limit, with_tfr
from parityflow.report.results.survey import TOTAL, Group, Results, unit_and_span
from parityflow.report.tables import background
from parityflow.report.tables.background import by_background
from parityflow.report.tables.differences import BESIDE_EACH_RATIO, split_note
from parityflow.report.tables.grid import Key, by_parity, grid
from parityflow.report.tables.progression import ratio_rows
from parityflow.report.tables.table import Row, Table, TotalLabel, without_empty_rows
from parityflow.report.wording import words
from parityflow.report.wording.differences import later_births

_MOST_YEARS = 5
_CHANGE = "Change, in births per woman"
_INDEPENDENT = (
    "The change is from the first survey to the last, whose samples are taken as independent."
)


def _years(rounds: Rounds) -> list[str]:
    return [words.year(at.results) for at in rounds.rounds]


def _total_row(rounds: Rounds, series: Series) -> Row:
    levels = (rounds.level(at, series, "tfr").plain() for at in rounds.rounds)
    label = TotalLabel(words.shared_tfr_name(rounds.surveys, series))
    return [label, *levels, rounds.overall_change(series)]


def ratios_by_survey(results: Results, rounds: Rounds, series: Series) -> Table:
    """Each survey's ratios and totals, with each birth's part of the change."""
    split, totals = rounds.split(series), with_tfr(results, series)
    columns = (
        [rounds.level(at, series, "ppr", i).plain() for i in SHOWN_PARITIES] for at in rounds.rounds
    )
    rows = ratio_rows(columns, SHOWN_PARITIES)
    for parity, row in enumerate(rows):
        row.append(split.parts[parity] if parity < len(split.parts) else EMPTY)
    note = _INDEPENDENT
    if split.later.shown:
        label = later_births(len(split.parts)).capitalize()
        rows.append([label, *[EMPTY] * len(rounds.rounds), split.later])
        note += f" {BESIDE_EACH_RATIO} {split_note(results, series, totals, 'change')}"
    rows += [_total_row(rounds, each) for each in reversed(totals)]
    what = "TFR" if series == DIRECT else words.ppr_title(results, series)
    return Table(
        "rounds", f"{what}, by survey", ["", *_years(rounds), _CHANGE], rows, note, "interval"
    )


def totals_by_survey_and_group(
    results: Results, trends: Trends, whole: Rounds, series: Series
) -> Table:
    """The groups are those of the trend, so states that later split stay merged."""
    surveys = [at.results.name for at in whole.rounds]
    followed = [
        rounds
        for rounds in trends.all()
        if trends.of(results, rounds.group) is rounds
        and all(at.results.can_name(at.group) for at in rounds.rounds)
    ]
    rows: list[Row] = []
    merged = []
    for by in (*background.groupings(results), TOTAL.by):
        section = [rounds for rounds in followed if rounds.group.by == by]
        if section and by != TOTAL.by:
            rows.append([words.capitalised(words.grouping_name(by))])
        for rounds in section:
            # A region can be in a survey that the whole country cannot be compared with.
            shown = [at for at in rounds.rounds if at.results.name in surveys]
            levels = {at.results.name: rounds.level(at, series, "tfr").plain() for at in shown}
            change = rounds.overall_change(series, shown) if [*levels] == surveys else EMPTY
            name = words.group_name(results, rounds.group)
            label = TotalLabel(name) if by == TOTAL.by else name
            rows.append([label, *(levels.get(survey, EMPTY) for survey in surveys), change])
            if rounds.boundaries:
                merged.append(name)
    note = f"The figures for {words.listed(merged)} are on earlier boundaries." if merged else ""
    name = words.shared_tfr_name(whole.surveys, series)
    return Table(
        "rounds_by_group",
        f"{name}, by survey",
        [background.HEADING, *_years(whole), _CHANGE],
        rows,
        words.sentences(_INDEPENDENT, note, *trends.notes_on(results)),
        "interval",
        [("", 1), (name, len(surveys)), ("", 1)],
    )


def _age_limit_note(age: str) -> str:
    return f"Earlier periods lack older women, so every column counts only births before age {age}."


def ratios_by_window(subject: ChosenGroup) -> Table:
    """One survey's period PPRs and cumulated fertility, in the periods before it."""
    results, group = subject.results, subject.group
    windows = results.windows(group, PERIOD.method) or results.windows(group, BY_AGE.method)
    age = window_age_limit(results, group)
    rows = ratio_rows((subject.ratios(w, SHOWN_PARITIES) for w in windows), SHOWN_PARITIES)
    births = [subject.cell(Series(BY_AGE.method, w.case), BIRTHS_BY_AGE) for w in windows]
    title = f"Period PPRs before age {age}" if rows else f"Cumulated fertility to age {age}"
    if not all(cell.is_blank for cell in births):
        rows.append([TotalLabel(f"Cumulated fertility to age {age}"), *births])
    unit = unit_and_span(windows[0])[0] if windows else "years"
    return Table(
        "windows",
        title,
        ["", *(unit_and_span(window)[1] for window in windows)],
        rows,
        f"{_age_limit_note(age)} Compare them with each other, and not with question 2.",
        spans=[("", 1), (f"{unit.capitalize()} before the survey", len(windows))],
    )


def earlier_years_by_background(results: Results) -> Table:
    windows, by_age = (results.windows(TOTAL, series.method) for series in (PERIOD, BY_AGE))
    age = window_age_limit(results, TOTAL)

    def cells(group: Group) -> list[Cell]:
        births = [results.cell(group, window, BIRTHS_BY_AGE) for window in by_age]
        return [*births, *(results.cell(group, window, "ppr", KEY_PARITY) for window in windows)]

    spans = [
        (f"Cumulated fertility to age {age}", [*map(words.window_name, by_age)]),
        (f"Period {words.ppr_name(KEY_PARITY)}", [*map(words.window_name, windows)]),
    ]
    table = by_background(results, "Fertility in the years before the survey", spans, cells)
    return table.noted(_age_limit_note(age))


def ratios_by_year(subject: ChosenGroup, years: Mapping[int, Group]) -> Table:
    """A published table's first and last years, and a few evenly spaced between them."""
    results, series, every = subject.results, subject.leading[0], sorted(years)
    steps = _MOST_YEARS - 1
    chosen = sorted({every[round(i * (len(every) - 1) / steps)] for i in range(_MOST_YEARS)})
    down = by_parity(words.ppr_name, SHOWN_PARITIES)
    down[TotalLabel(words.tfr_name(results, series))] = Key(measure="tfr")
    rows = grid(results, down, (Key(group=years[year]) for year in chosen), Key(series=series))
    return Table("years", "In selected years", ["", *map(str, chosen)], without_empty_rows(rows))
