"""Every chart by the name of its file, for saving figures without writing the report."""

from collections.abc import Callable
from functools import partial

from parityflow.report.charts import change, groups, intervals, progression, schedules
from parityflow.report.charts.data import Chart
from parityflow.report.charts.methods import methods_chart
from parityflow.report.charts.sample import ages_chart
from parityflow.report.charts.sons import sons_chart
from parityflow.report.chosen_group import ChosenGroup
from parityflow.report.results.choices import (
    BY_AGE,
    CURVES,
    DIRECT,
    OBSERVED_SCHEDULE,
    SPACING,
    Series,
)
from parityflow.report.results.clustering import region_tree
from parityflow.report.results.ranking import Groupings, compared_groupings, ranking_indicator
from parityflow.report.results.rounds import FOLLOWED, GroupInRound
from parityflow.report.results.selection import (
    complete_years,
    estimates_of_total,
    stated_preference_groups,
    within,
)
from parityflow.report.results.survey import TOTAL

Builder = Callable[[ChosenGroup], Chart | None]


def _regions(subject: ChosenGroup) -> Chart | None:
    """Rank the groups. If "urban" is chosen, this ranks the urban women of each region."""
    results, group = subject.results, subject.group
    whole = group if results.is_survey else TOTAL
    groupings: Groupings = compared_groupings(results, TOTAL if results.is_survey else group)
    if whole != TOTAL:
        parts = {by: within(results, group, by).values() for by in groupings if ":" not in by}
        groupings = {by: list(filter(results.can_name, own)) for by, own in parts.items() if own}
    indicator = ranking_indicator(results, groupings, subject.leading[0])
    return groups.ranking_chart(results, groupings, indicator, whole) if indicator else None


def _difference(subject: ChosenGroup) -> Chart | None:
    series = subject.leading[0]
    reference = subject.contrasts.reference(subject.group, series)
    if reference is None:
        return None
    return groups.difference_chart(subject.results, (subject.group, reference), series)


def _dendrogram(by: str, subject: ChosenGroup) -> Chart | None:
    tree = region_tree(subject.results, by) if subject.is_main else None
    return groups.dendrogram(tree) if tree else None


def _sons(subject: ChosenGroup) -> Chart:
    return sons_chart(subject, stated_preference_groups(subject.results, subject.group))


def _methods(subject: ChosenGroup) -> Chart | None:
    totals = estimates_of_total(subject.results, subject.group)
    shown = {series: tfr for series, tfr in totals.items() if tfr.shown}
    return methods_chart(subject.results, shown) if len(shown) > 1 else None


def _of_first_case(
    method: str, build: Callable[[ChosenGroup, Series], Chart], subject: ChosenGroup
) -> Chart | None:
    ran = subject.results.series(subject.group, method)
    return build(subject, ran[0]) if ran else None


def _spans_surveys(chart: Chart) -> bool:
    return any(len(line.x) > 1 for line in chart.lines)


def _trend(subject: ChosenGroup) -> Chart | None:
    rounds = subject.trends.of(subject.results, subject.group)
    chart = change.tfr_by_survey_chart(subject.results, rounds) if rounds else None
    return chart if chart and _spans_surveys(chart) else None


def _ratios_by_survey(name: str, choices: list[Series], subject: ChosenGroup) -> Chart | None:
    rounds = subject.trends.of(subject.results, subject.group)
    if rounds is None:
        return None
    charts = (change.ratios_by_survey_chart(subject.results, rounds, s, name) for s in choices)
    return next(filter(_spans_surveys, charts), None)


def _by_calendar_year(name: str, subject: ChosenGroup) -> Chart | None:
    if not subject.results.is_survey:
        return None
    rounds = subject.trends.of(subject.results, subject.group)
    alone = GroupInRound(subject.results, subject.results.survey.year or 0, subject.group)
    charts = change.calendar_year_charts(rounds.rounds if rounds else [alone])
    return next((chart for chart in charts if chart.name == name), None)


def _of_table_years(build: Callable[..., Chart], subject: ChosenGroup) -> Chart | None:
    years = complete_years(subject.results, subject.group, subject.leading[0])
    return build(subject, years) if len(years) > 1 and not subject.results.is_survey else None


def _progression_curves(subject: ChosenGroup) -> Chart | None:
    return intervals.progression_curves_chart(subject) if subject.results.is_survey else None


_WITH_RATIOS = [series for series in FOLLOWED if series != DIRECT]

# These may draw several surveys, so they need the whole run.
ACROSS_SURVEYS: dict[str, Builder] = {
    "trend": _trend,
    "ratios_by_survey": partial(_ratios_by_survey, "ratios_by_survey", _WITH_RATIOS),
    **{
        (name := f"ratios_by_survey_{series.method}"): partial(_ratios_by_survey, name, [series])
        for series in _WITH_RATIOS
    },
    "calendar_years": partial(_by_calendar_year, "calendar_years"),
    "calendar_ratios": partial(_by_calendar_year, "calendar_ratios"),
}
# These are drawn from files that only a results folder has.
FROM_FILES: dict[str, Builder] = {
    "ages": lambda subject: ages_chart(subject.results) if subject.group == TOTAL else None,
    "progression_curves": _progression_curves,
    "age_at_birth": partial(_of_first_case, OBSERVED_SCHEDULE, schedules.age_at_birth_chart),
    "difference": _difference,
    "hazard_ratios": groups.hazard_ratio_chart,
    **{method: partial(_of_first_case, method, schedules.fitted_curve_chart) for method in CURVES},
    "mrbi": intervals.recent_interval_chart,
}
CHARTS: dict[str, Builder] = {
    "headline": progression.headline_chart,
    "family_size": progression.family_size_chart,
    "regions": _regions,
    "dendrogram_region": partial(_dendrogram, "region"),
    "dendrogram_zone": partial(_dendrogram, "zone"),
    "sons": _sons,
    "methods": _methods,
    "period_trend": change.ratios_by_window_chart,
    "years": partial(_of_table_years, change.tfr_by_year_chart),
    "ratios_by_year": partial(_of_table_years, change.ratios_by_year_chart),
    **ACROSS_SURVEYS,
    **FROM_FILES,
}

# What each chart is drawn from, for telling a user why it cannot be drawn.
_ROUNDS = "two or more surveys of one country in one run of `parityflow run`"
_YEARS = "a published table of several years"
_DENDROGRAM = "several {}s in `by`, and a method of rates by age and order, as `schedule_wald`"
NEEDS = {
    "headline": "a method that gives PPRs, such as `period` or `cohort`",
    "family_size": f"the method `{BY_AGE.method}` or `cohort`",
    "regions": "several groups to compare, from `by`",
    "dendrogram_region": _DENDROGRAM.format("region"),
    "dendrogram_zone": _DENDROGRAM.format("zone"),
    "sons": "the method `period` and the children's sex, or groups by `son_preference`",
    "methods": "two or more methods that give total fertility",
    "period_trend": "the method `period`, with full birth histories",
    "years": _YEARS,
    "ratios_by_year": _YEARS,
    **dict.fromkeys(ACROSS_SURVEYS, _ROUNDS),
    "calendar_years": f"the method `{BY_AGE.method}`, with full birth histories",
    "calendar_ratios": "the method `period`, with full birth histories",
    "ages": "all the women of a survey",
    "progression_curves": f"the method `{SPACING.method}`",
    "age_at_birth": f"the method `{OBSERVED_SCHEDULE}`",
    "difference": "a group that is compared with a reference group",
    "hazard_ratios": "the method `cox`",
    **{method: f"the method `{method}`" for method in (*CURVES, "mrbi")},
}
