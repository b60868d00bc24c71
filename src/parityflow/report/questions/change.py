"""How has it changed? Between surveys, within one survey, or over a published table's years."""

import re
from collections.abc import Sequence
from dataclasses import replace

from parityflow.report.charts.change import (
    calendar_year_charts,
    ratios_by_survey_chart,
    ratios_by_year_chart,
    tfr_by_survey_chart,
    tfr_by_year_chart,
)
from parityflow.report.chosen_group import SHOWN_PARITIES, ChosenGroup
from parityflow.report.questions import earlier_years
from parityflow.report.questions.answer import Answer, Exhibit, Folds, Remarks
from parityflow.report.results.choices import DIRECT, OF_A_COHORT, Series
from parityflow.report.results.rounds import FOLLOWED, GroupInRound, Rounds
from parityflow.report.results.selection import complete_years
from parityflow.report.tables.side_by_side import TOTAL_FERTILITY, rounds_table
from parityflow.report.tables.table import Row, Table, without_empty_rows
from parityflow.report.wording import caveats, words
from parityflow.report.wording.differences import by_birth

_MOST_COLUMNS = 5


def answer(subject: ChosenGroup) -> Answer:
    if not subject.results.is_survey:
        return _over_years(subject)
    rounds = subject.trends.of(subject.results, subject.group)
    followed = [series for series in FOLLOWED if rounds and _has_change(rounds, series)]
    if rounds and followed:
        given = _between_surveys(subject, rounds, followed)
    else:
        given = earlier_years.answer(subject)
    its_name = re.compile(rf"(?<!\w){re.escape(subject.results.name)}(?!\w)")
    not_compared = list(filter(its_name.search, subject.trends.notes))
    return replace(given, shown=[*given.shown, Remarks("note", not_compared)])


def _has_change(rounds: Rounds, series: Series) -> bool:
    return sum(rounds.level(at, series, "tfr").shown for at in rounds.rounds) > 1


def _between_surveys(subject: ChosenGroup, rounds: Rounds, followed: list[Series]) -> Answer:
    def ratios(series: Series, name: str) -> list[Exhibit]:
        key = series, name, subject.name(series)
        if key not in rounds.exhibits:
            figure = ratios_by_survey_chart(subject.results, rounds, series, name)
            rounds.exhibits[key] = figure, rounds_table(subject.results, rounds, series)
        figure, table = rounds.exhibits[key]
        return [figure or totals, table]

    def more() -> Folds:
        folds: dict[str, Sequence[Exhibit]] = {
            f"Over the surveys: {words.uncapitalised(subject.name(series))}": ratios(
                series, f"ratios_by_survey_{series.method}"
            )
            for series in followed[1:]
        }
        return folds | {"Earlier years within this survey": [earlier_years.windows_table(subject)]}

    surveys, main = rounds.rounds, followed[0]
    totals, note = tfr_by_survey_chart(subject.results, rounds), rounds.boundaries
    return Answer(
        _change_in_words(subject, rounds, main),
        words.sentences(_observed(rounds) if main != DIRECT else "", note),
        [*ratios(main, "ratios_by_survey"), *calendar_year_charts(surveys)],
        more,
    )


def _change_in_words(subject: ChosenGroup, rounds: Rounds, series: Series) -> str:
    shown = [at for at in rounds.rounds if rounds.level(at, series, "tfr").shown]
    ends: Sequence[GroupInRound] = shown[0], shown[-1]
    before, after = (rounds.level(at, series, "tfr").value for at in ends)
    what = words.total_name(subject.results, series)
    whose = "" if subject.women == "women" else f"among {subject.women}, "
    start = words.capitalised(f"{whose}{what}")
    then, now = (words.year(at.results) for at in ends)
    levels = f"from {before:.2f} in {then} to {after:.2f} in {now}"
    split = rounds.split(series)
    if not split.total.shown:
        return f"{start} went {levels}. {caveats.why_empty([split.total]) or ''}".strip()
    sign = -1 if after < before else 1
    size = f"{abs(split.total.value):.2f} children{caveats.qualified(split.total, scale=sign)}"
    if not caveats.is_clear(split.total):
        doubt = ", which could be chance" if split.total.se > 0 else ""
        return f"{start} went {levels}: a change of {size}{doubt}."
    return f"{start} {'fell' if sign < 0 else 'rose'} {levels}, by {size}{by_birth(split)}."


def _observed(rounds: Rounds) -> str:
    levels = {words.year(at.results): rounds.level(at, DIRECT, "tfr") for at in rounds.rounds}
    said = [f"{tfr.value:.2f} in {year}" for year, tfr in levels.items() if tfr.shown]
    return f"The observed TFR was {words.listed(said)}." if len(said) > 1 else ""


def _over_years(subject: ChosenGroup) -> Answer:
    """A published table of rates, for each year or for each year of birth."""
    results, series = subject.results, subject.leading[0]
    years = complete_years(results, subject.group, series)
    if len(years) < 2:
        return Answer(
            "The table does not have complete figures for two years, so it shows no change."
        )
    totals = {year: results.cell(group, series, "tfr") for year, group in years.items()}
    first, last = min(years), max(years)
    when = "for women born in" if series.case == OF_A_COHORT else "in"
    reply = (
        f"Total fertility went from {totals[first].value:.2f} {when} {first} to "
        f"{totals[last].value:.2f} {when} {last}."
    )
    ratios = {
        i: [results.cell(g, series, "ppr", i) for g in years.values()] for i in SHOWN_PARITIES
    }
    figure, every = ratios_by_year_chart(subject, years), tfr_by_year_chart(subject, years)
    places = sorted(
        {round(i * (len(years) - 1) / (_MOST_COLUMNS - 1)) for i in range(_MOST_COLUMNS)}
    )
    rows: list[Row] = [
        [words.step_name(i), *(cells[p] for p in places)] for i, cells in ratios.items()
    ]
    chosen = [[*years][place] for place in places]
    rows.append([TOTAL_FERTILITY, *(totals[year] for year in chosen)])
    table = Table("years", "In chosen years", ["", *map(str, chosen)], without_empty_rows(rows))
    return Answer(reply, "", [figure, table], lambda: {every.title: [every]})
