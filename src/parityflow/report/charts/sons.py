"""The chart of progression by sons already born, or failing that by stated preference."""

from collections.abc import Iterable

from parityflow.report.charts.data import Chart
from parityflow.report.charts.groups import ratios_by_group_chart
from parityflow.report.charts.progression import ratio_chart
from parityflow.report.chosen_group import PARITIES_BY_SONS, ChosenGroup
from parityflow.report.results.choices import BY_SONS
from parityflow.report.results.survey import Group
from parityflow.report.wording import words


def sons_chart(subject: ChosenGroup, by_preference: Iterable[Group]) -> Chart:
    lines = {label: subject.ratios(series, PARITIES_BY_SONS) for label, series in BY_SONS.items()}
    if chart := ratio_chart("sons", "Period PPRs, with and without a son", lines, PARITIES_BY_SONS):
        return chart
    results, series = subject.results, subject.leading[0]
    title = f"{words.ppr_title(results, series)}, by stated son preference"
    return ratios_by_group_chart("sons", title, results, by_preference, series)
