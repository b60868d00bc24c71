"""Charts of change: between surveys, within one survey, and over a published table's years."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from parityflow.report.charts.data import BIRTHS_PER_WOMAN, PPR, Chart, Line, Mark
from parityflow.report.charts.progression import ratio_chart
from parityflow.report.chosen_group import SHOWN_PARITIES, ChosenGroup
from parityflow.report.results.cell import Cell
from parityflow.report.results.choices import (
    BIRTHS_BY_AGE,
    BY_AGE,
    COMPLETED,
    DIRECT,
    OF_A_COHORT,
    PERIOD,
    Series,
)
from parityflow.report.results.rounds import GroupInRound, Rounds
from parityflow.report.results.selection import window_age_limit
from parityflow.report.results.survey import Group, Results
from parityflow.report.wording import words

_PARITIES = range(5)
_YEARLY_PARITIES = (1, 2, 3)
_OVERLAP = "Where two surveys cover a year they should agree. A gap suggests misdated births."


def _ratios_over_time(
    name: str,
    title: str,
    x_label: str,
    years: Sequence[float],
    ratios: Mapping[int, Sequence[Cell]],
    ticks: dict[float, str] | None = None,
) -> Chart:
    mark: Mark = "both" if ticks else "line"
    lines = [Line.of(words.ppr_name(i), years, cells, i, mark) for i, cells in ratios.items()]
    return Chart(name, title, x_label, PPR, lines, ticks, from_zero=False)


def _survey_ticks(rounds: Rounds) -> dict[float, str]:
    return {at.year: words.year(at.results) for at in rounds.rounds}


def tfr_by_survey_chart(results: Results, rounds: Rounds) -> Chart:
    years = [at.year for at in rounds.rounds]
    lines = [
        Line.of(
            words.tfr_name(results, series),
            years,
            [rounds.level(at, series, "tfr") for at in rounds.rounds],
            style,
        )
        for style, series in enumerate((DIRECT, COMPLETED, PERIOD))
    ]
    title, ticks = "Fertility by survey", _survey_ticks(rounds)
    return _of_rounds(Chart("trend", title, "Survey", BIRTHS_PER_WOMAN, lines, ticks), rounds)


def _of_rounds(chart: Chart, rounds: Rounds) -> Chart:
    return replace(chart, surveys=[at.results for at in rounds.rounds], note=rounds.boundaries)


def ratios_by_survey_chart(results: Results, rounds: Rounds, series: Series, name: str) -> Chart:
    ratios = {i: [rounds.level(at, series, "ppr", i) for at in rounds.rounds] for i in _PARITIES}
    title = f"{words.ppr_title(results, series)}, by survey"
    years = [at.year for at in rounds.rounds]
    chart = _ratios_over_time(name, title, "Survey", years, ratios, _survey_ticks(rounds))
    return _of_rounds(chart, rounds)


def _year_label(series: Series) -> str:
    return "Year of birth" if series.case == OF_A_COHORT else "Year"


def ratios_by_year_chart(subject: ChosenGroup, years: Mapping[int, Group]) -> Chart:
    results, series = subject.results, subject.leading[0]
    ratios = {i: [results.cell(g, series, "ppr", i) for g in years.values()] for i in _PARITIES}
    title = "Parity progression ratios by year"
    chart = _ratios_over_time("ratios_by_year", title, _year_label(series), [*years], ratios)
    return replace(chart, whose=_every_year_of(subject))


def _every_year_of(subject: ChosenGroup) -> str:
    """Names the table and its country, without the one year that is the chosen group."""
    country = subject.group.parts.get("country")
    return f"{subject.results.title}, {country}" if country else subject.results.title


def tfr_by_year_chart(subject: ChosenGroup, years: Mapping[int, Group]) -> Chart:
    results, lines = subject.results, []
    for style, series in enumerate(subject.headline):
        cells = [results.cell(group, series, "tfr") for group in years.values()]
        lines.append(Line.of(words.tfr_name(results, series), [*years], cells, style, "line"))
    x_label = _year_label(subject.leading[0])
    title, whose = "Fertility by year", _every_year_of(subject)
    return Chart("years", title, x_label, BIRTHS_PER_WOMAN, lines, whose=whose)


def ratios_by_window_chart(subject: ChosenGroup) -> Chart:
    results, group = subject.results, subject.group
    windows = results.windows(group, PERIOD.method)
    lines = {words.window_name(w): subject.ratios(w, SHOWN_PARITIES) for w in windows}
    title = f"Period PPRs before age {window_age_limit(results, group)}, by time before the survey"
    return ratio_chart("period_trend", title, lines, SHOWN_PARITIES)


def _age_limits(cell: Cell) -> list[str]:
    """The age at which a year's births were cut off, if the cell's flags give one."""
    return re.findall(r"before_age_(\d+)", cell.flags)


def calendar_year_charts(surveys: Sequence[GroupInRound]) -> list[Chart]:
    """Cumulated fertility to the age limit, and then the ratios, with a line for each survey."""
    births, ratios, ages = [], [], set[str]()
    for style, (results, _, group) in enumerate(surveys):
        name = f"Survey of {words.year(results)}" if len(surveys) > 1 else ""
        years = results.calendar_years(group, BY_AGE.method)
        cells = [results.cell(group, year, BIRTHS_BY_AGE) for year in years.values()]
        ages.update(*map(_age_limits, cells))
        births.append(Line.of(name or "Estimate", [*years], cells, style))
        years = results.calendar_years(group, PERIOD.method)
        for parity in _YEARLY_PARITIES:
            cells = [results.cell(group, year, "ppr", parity) for year in years.values()]
            ages.update(*map(_age_limits, cells))
            label, detail = words.ppr_name(parity), words.uncapitalised(name)
            ratios.append(Line.of(label, [*years], cells, parity, "line", detail=detail))
    age = " or ".join(sorted(ages))
    births_title = f"Cumulated fertility to age {age}, by year"
    charts = [
        Chart("calendar_years", births_title, "Year", BIRTHS_PER_WOMAN, births),
        Chart("calendar_ratios", f"Period PPRs before age {age}, by year", "Year", PPR, ratios),
    ]
    for chart in charts:
        chart.from_zero, chart.surveys = False, [at.results for at in surveys]
    years_of_surveys = [year for line in births for year in line.x]
    if len(set(years_of_surveys)) < len(years_of_surveys):
        charts[0].note = _OVERLAP
    if len(surveys) > 1:
        charts[1].note = "Each survey gives its own stretch of each line."
    return [chart for chart in charts if chart]
