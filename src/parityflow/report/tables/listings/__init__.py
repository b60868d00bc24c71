"""Every group's tables in full, under their code names.

They are the CSV files of 6_compare and tables/.
Programs read those files, so a column here may be added but never changed.
"""

from collections.abc import Iterator, Sequence

from parityflow.report.results.rounds import Trends
from parityflow.report.results.selection import detailed_groups
from parityflow.report.results.survey import Results
from parityflow.report.tables.listings import (
    across,
    differentials,
    inputs,
    intervals,
    progression,
    schedules,
)
from parityflow.report.tables.table import Table

_OF_EACH_GROUP = (
    progression.headline_tables,
    progression.methods_compared,
    progression.cases_compared,
    differentials.residence,
    differentials.son_preference,
    intervals.by_sons,
    intervals.trend_within_survey,
    intervals.spacing,
    intervals.hazard_ratios,
    schedules.parameters,
    schedules.family_size,
    intervals.recent_interval,
)
_OF_THE_SURVEY = (
    differentials.groups_ranked,
    differentials.districts,
    differentials.schedules_by_group,
    differentials.similar_regions,
    inputs.data_quality,
    inputs.methods_and_settings,
)


def of_survey(results: Results) -> Iterator[Table]:
    for group in detailed_groups(results):
        for make in _OF_EACH_GROUP:
            for table in filter(None, make(results, group)):
                table.group = group
                yield table
    for make_all in _OF_THE_SURVEY:
        yield from filter(None, make_all(results))


def of_run(run: Sequence[Results], trends: Trends) -> list[Table]:
    """What compares the surveys of a run."""
    changes = (table for rounds in trends.all() for table in across.changes(rounds))
    return list(filter(None, [across.surveys(run), *across.countries(run), *changes]))
