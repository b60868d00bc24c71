"""The workbook's numbered sheets. Each has one topic, with a table for each survey."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from parityflow.report.results.choices import ADJUSTED, DIRECT, SMOOTHING
from parityflow.report.results.rounds import Trends, followed_series
from parityflow.report.results.survey import TOTAL, Results
from parityflow.report.tables import districts
from parityflow.report.tables.adjusted import adjusted_ratios
from parityflow.report.tables.change import (
    earlier_years_by_background,
    ratios_by_survey,
    totals_by_survey_and_group,
)
from parityflow.report.tables.closed_intervals import closed_intervals_by_background
from parityflow.report.tables.cohorts import (
    age_at_first_birth,
    children_ever_born,
    cohorts_by_background,
    ratios_by_cohort,
)
from parityflow.report.tables.differences import differences_by_background
from parityflow.report.tables.family_size import family_size_by_background
from parityflow.report.tables.fertility import (
    surveys_table,
    totals_by_background,
    wanted_fertility_by_background,
)
from parityflow.report.tables.intervals import spacing_by_background
from parityflow.report.tables.methods import ratios_by_method
from parityflow.report.tables.progression import (
    completed_ratios_by_background,
    period_ratios_by_background,
)
from parityflow.report.tables.rates import (
    calendar_rates,
    calendar_totals_by_background,
    past_rates,
    recent_rates,
    recent_rates_by_background,
)
from parityflow.report.tables.sample import women_by_background
from parityflow.report.tables.sons import (
    progression_by_sons_by_background,
    sex_ratios_by_background,
)
from parityflow.report.tables.table import Sheet, Table, without_empty_columns
from parityflow.report.wording import caveats, words

_SECTION = "Tables for a paper"
# Any other sheet is described by the title of its first table.
_DESCRIPTIONS = {
    "adjusted": "Adjusted period PPRs",
    "districts": "Districts, with smoothed figures",
}
TableBuilder = Callable[[Results], Table | None]


def _district_tables(results: Results) -> Iterator[Table]:
    return districts.tables(results, results.groupings.get("district", []))


_BEFORE_CHANGE: tuple[TableBuilder, ...] = (
    women_by_background,
    totals_by_background,
    recent_rates,
    recent_rates_by_background,
    wanted_fertility_by_background,
    period_ratios_by_background,
    completed_ratios_by_background,
    family_size_by_background,
    ratios_by_cohort,
    children_ever_born,
    age_at_first_birth,
    cohorts_by_background,
    differences_by_background,
)
_AFTER_CHANGE: tuple[TableBuilder, ...] = (
    earlier_years_by_background,
    past_rates,
    calendar_rates,
    calendar_totals_by_background,
    progression_by_sons_by_background,
    sex_ratios_by_background,
    closed_intervals_by_background,
    spacing_by_background,
    ratios_by_method,
)


def numbered_sheets(run: Sequence[Results], trends: Trends) -> list[Sheet]:
    # The latest survey comes first, and published tables last.
    ordered = sorted(run, key=lambda results: -(results.survey.year or 0))

    def of_each_survey(build: TableBuilder) -> list[TitledTable]:
        return [TitledTable(table, [results]) for results in ordered if (table := build(results))]

    topics = [
        [TitledTable(surveys_table(run), [])] if len(run) > 1 else [],
        *map(of_each_survey, _BEFORE_CHANGE),
        [
            TitledTable(table, [results])
            for results in ordered
            if ADJUSTED in results.settings["methods"]
            for group in results.groups
            for table in adjusted_ratios(results, group)
        ],
        *_between_surveys(trends),
        *map(of_each_survey, _AFTER_CHANGE),
        [
            TitledTable(table, [results])
            for results in ordered
            for table in _district_tables(results)
        ],
    ]
    sheets: list[Sheet] = []
    for topic in topics:
        if shown := [each for each in topic if any(cell.shown for cell in each.table.cells())]:
            name = f"Table {len(sheets) + 1}"
            tables = [each.finished(name) for each in shown]
            sheets.append(
                Sheet(
                    name,
                    _DESCRIPTIONS.get(shown[0].table.name, shown[0].table.title),
                    tables,
                    _SECTION,
                )
            )
    return sheets


class TitledTable(NamedTuple):
    table: Table
    surveys: Sequence[Results]  # those to name in its title

    def finished(self, number: str) -> Table:
        """With all that a reader needs to take it into a paper alone."""
        table = without_empty_columns(self.table)
        title = f"{number}. {table.title}"
        if table.group and table.group != TOTAL:
            title += f": {words.whose(self.surveys[0], table.group)}"
        elif self.surveys:
            title += f": {words.listed([words.survey_name(results) for results in self.surveys])}"
        if any(table.errors_of(column) for column in range(len(table.header))):
            is_smoothed = any(
                cell.source and cell.source.method == SMOOTHING for cell in table.cells()
            )
            table = table.noted(
                caveats.designs(self.surveys), caveats.SMOOTHED_ERRORS if is_smoothed else ""
            )
        return replace(table, title=title)


def _between_surveys(trends: Trends) -> tuple[list[TitledTable], list[TitledTable]]:
    """For each country: the total by group, and the whole survey's ratios."""
    totals, ratios = [], []
    for rounds in (each for each in trends.all() if each.group == TOTAL):
        latest, surveys = rounds.surveys[-1], rounds.surveys
        followed = followed_series(rounds)
        if followed:
            totals.append(
                TitledTable(
                    totals_by_survey_and_group(latest, trends, rounds, followed[0]), surveys
                )
            )
        for series in [each for each in followed if each != DIRECT][:1]:
            ratios.append(TitledTable(ratios_by_survey(latest, rounds, series), surveys))
    return totals, ratios
