"""The report's sections in order. The CSV tables and the workbook draw on the same list."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from parityflow.report import across, differentials, intervals, progression, provenance, schedules
from parityflow.report.across import Trends
from parityflow.report.exhibits import Exhibit, Table
from parityflow.report.results import Group, Results

MANY_SURVEYS = 10  # with more, each gets less detail outside its own folder
MOST_GROUPS_IN_DETAIL = 200  # of one grouping; larger ones appear only side by side


@dataclass(frozen=True)
class Section:
    key: str
    title: str
    of_group: Sequence[Callable[[Results, Group], Iterable[Exhibit]]] = ()
    of_survey: Sequence[Callable[[Results], Iterable[Exhibit]]] = ()

    def for_group(self, results: Results, group: Group) -> list[Exhibit]:
        exhibits = [each for make in self.of_group for each in make(results, group) if each]
        for table in exhibits:
            if isinstance(table, Table):
                table.group = group
        return exhibits

    def for_survey(self, results: Results) -> list[Exhibit]:
        return [each for make in self.of_survey for each in make(results) if each]


def sections(trends: Trends | None = None) -> list[Section]:
    return [
        Section("answer", "The answer", [progression.answer]),
        Section("methods", "Methods and cases", [progression.methods_compared]),
        Section("regions", "Groups ranked", of_survey=[differentials.groups_ranked]),
        Section("residence", "Residence", [differentials.residence]),
        Section("sons", "Son preference", [differentials.son_preference, intervals.by_sons]),
        Section(
            "trends", "Trends", [*([trends.of] if trends else []), intervals.trend_within_survey]
        ),
        Section("curves", "Progression curves", [intervals.progression_curves]),
        Section("hazards", "Hazard ratios", [intervals.hazard_ratios]),
        Section(
            "schedules",
            "Schedules",
            [schedules.fitted_schedules],
            [differentials.schedules_by_group],
        ),
        Section("families", "Family size and age", [schedules.distributions]),
        Section("alike", "Similar regions", of_survey=[differentials.dendrograms]),
        Section("mrbi", "Most recent interval", [intervals.mrbi_fit]),
        Section("quality", "Data quality", of_survey=[provenance.data_quality]),
        Section("settings", "Methods and settings", of_survey=[provenance.methods_and_settings]),
    ]


def detailed_groups(results: Results) -> list[Group]:
    """The groups that get tables of their own, the main one first."""
    small = [
        g
        for groups in results.groupings.values()
        if len(groups) <= MOST_GROUPS_IN_DETAIL
        for g in groups
    ]
    return list(dict.fromkeys([results.main_group, *small]))


def survey_tables(results: Results, *, main_group_only: bool = False) -> Iterator[Table]:
    groups = [results.main_group] if main_group_only else detailed_groups(results)
    for section in sections():
        exhibits = [e for group in groups for e in section.for_group(results, group)]
        yield from (
            each for each in exhibits + section.for_survey(results) if isinstance(each, Table)
        )


def overview(run: Sequence[Results]) -> list[Table]:
    """What compares the surveys of a run."""
    return [table for table in (across.surveys_table(run), *across.countries(run)) if table]


def trend_tables(trends: Trends) -> Iterator[Table]:
    exhibits = (each for key in trends.by_group for each in trends.exhibits(*key))
    return (each for each in exhibits if isinstance(each, Table) and each)
