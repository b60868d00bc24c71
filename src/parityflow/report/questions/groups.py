"""Which regions and groups differ, by how much, and at which birth?"""

from collections.abc import Mapping, Sequence
from functools import partial

from parityflow.report.charts.groups import dendrogram, ranking_chart
from parityflow.report.chosen_group import ChosenGroup
from parityflow.report.questions import differences
from parityflow.report.questions.answer import Answer, Exhibit, Folds
from parityflow.report.results.cell import Cell
from parityflow.report.results.choices import DIRECT, Series
from parityflow.report.results.clustering import region_tree
from parityflow.report.results.ranking import (
    Groupings,
    Indicator,
    compared_groupings,
    is_selected,
    ranking_indicator,
)
from parityflow.report.results.selection import with_tfr
from parityflow.report.results.survey import TOTAL, Group, Results
from parityflow.report.tables.closed_intervals import closed_intervals_by_background
from parityflow.report.tables.cohorts import cohorts_by_background
from parityflow.report.tables.differences import differences_by_group, extremes_table, split_table
from parityflow.report.tables.fertility import wanted_fertility_by_background
from parityflow.report.tables.progression import ratios_by_group
from parityflow.report.tables.rates import recent_rates_by_background
from parityflow.report.tables.table import Table
from parityflow.report.wording import caveats, words
from parityflow.report.wording.cells import cell_text


def answer(subject: ChosenGroup) -> Answer:
    results, series = subject.results, subject.leading[0]
    if results.is_survey and subject.group != TOTAL:
        return differences.of_one_group(subject)
    groupings = compared_groupings(results, subject.group)
    more = partial(_on_demand, subject, groupings)
    indicator = ranking_indicator(results, groupings, series)
    if indicator is None:
        return Answer(_why_not(subject, groupings), more=more)

    lead = _leading_contrast(subject, groupings, indicator.series)
    said = differences.in_words(subject, lead) if lead else []
    # The range of two groups would only repeat the sentence on their difference.
    others = {
        by: groups for by, groups in groupings.items() if not (lead in groups and len(groups) == 2)
    }
    if spread := _range(results, others, indicator):
        if not said and results.is_survey and indicator.series != DIRECT:
            tfrs = [results.cell(g, DIRECT, "tfr") for groups in groupings.values() for g in groups]
            spread = words.sentences(caveats.why_no_tfr(tfrs), spread)
        said.append(spread)
    reply, *also = said or [f"Each group {differences.SELECTED}. Its own figures are below."]

    table = split_table(subject, lead, series) if lead else None
    table = table or ratios_by_group(results, min(groupings.values(), key=len), series)
    regions = [
        g
        for g in groupings.get("region", [])
        if differences.is_comparable(subject, g, indicator.series)
    ]
    extremes = extremes_table(subject, regions, indicator.series)
    return Answer(
        reply,
        words.sentences(*also),
        [ranking_chart(results, groupings, indicator), table, extremes],
        more,
    )


def _why_not(subject: ChosenGroup, groupings: Groupings) -> str:
    results = subject.results
    if not (results.is_survey or groupings):
        return "The table describes one population, so there is nothing to compare."
    others = [group for group in results.groups if group != TOTAL and group.by != "district"]
    if not others and "district" in results.groupings:
        return "The only groups are districts, whose figures are below."
    totals = (results.cell(group, series, "tfr") for group in others for series in subject.totals)
    what = "totals by which to compare the groups" if groupings else "regions or groups to compare"
    return caveats.why_missing(totals, what)


def _leading_contrast(subject: ChosenGroup, groupings: Groupings, series: Series) -> Group | None:
    """Urban against rural women, or else the difference that is largest for its standard error."""
    z_scores = {}
    for group in (group for groups in groupings.values() for group in groups):
        if not group.is_crossed and differences.is_comparable(subject, group, series):
            difference = subject.contrasts.cell(group, series, "tfr")
            z_scores[group] = abs(difference.value) / difference.se if difference.se > 0 else 0
    return max(z_scores, key=lambda group: (group.by == "residence", z_scores[group]), default=None)


def _range(results: Results, groupings: Groupings, indicator: Indicator) -> str:
    """A sentence on the lowest and highest regions, or failing regions on another grouping."""
    if indicator.parity is None:
        what = words.tfr_phrase(results, indicator.series)
    else:
        what = words.ppr_phrase(results, indicator.series, indicator.parity)
    for by in sorted(groupings, key=lambda by: (by != "region", ":" in by, by == "residence")):
        ranked = indicator.highest_first(results, indicator.shown(results, groupings[by]))
        cells = {group: indicator.of(results, group) for group in ranked}
        if len(cells) < 2 or any(is_selected(results, *each) for each in cells.items()):
            continue
        scope = f"By {words.grouping_name(by)}"
        if len(cells) < len(results.groupings[by]) and results.is_survey:
            scope += (
                f", among the {len(cells)} of {len(results.groupings[by])} groups for which it "
                "can be shown"
            )
        lowest, highest = (_tied_with(cells, end) for end in (ranked[-1], ranked[0]))
        if lowest == highest:
            return f"{scope}, {what} is {cell_text(cells[ranked[0]]).strip('()')} in every group."
        return (
            f"{scope}, {what} runs from {_end_of_range(results, lowest)} to "
            f"{_end_of_range(results, highest)}."
        )
    return ""


def _tied_with(cells: Mapping[Group, Cell], end: Group) -> dict[Group, Cell]:
    """The groups whose figure is the same as this one's when printed."""
    printed = round(cells[end].value, cells[end].digits)
    return {
        group: cell for group, cell in cells.items() if round(cell.value, cell.digits) == printed
    }


def _end_of_range(results: Results, tied: Mapping[Group, Cell]) -> str:
    cell = next(iter(tied.values()))
    named = [
        words.women(results, group) + caveats.qualified(each, intervals=False)
        for group, each in tied.items()
    ]
    return f"{words.figure(cell.value, cell.digits)} for {words.listed(named)}"


def _on_demand(subject: ChosenGroup, groupings: Groupings) -> Folds:
    results = subject.results
    folds: dict[str, Sequence[Exhibit | None]] = {}
    for by, groups in groupings.items():
        tables: list[Table | None] = []
        folds[f"By {words.grouping_name(by)}"] = tables
        for series in subject.leading:
            ranked = Indicator(with_tfr(results, series)[0], "tfr").ranked(results, groups)
            tables += [
                ratios_by_group(results, ranked, series),
                differences_by_group(subject, ranked, series),
            ]
    if results.is_survey and groupings:
        folds["Age-specific rates and wanted fertility, by group"] = [
            recent_rates_by_background(results),
            wanted_fertility_by_background(results),
        ]
        folds["Children ever born, age at first birth and birth intervals, by group"] = [
            cohorts_by_background(results),
            closed_intervals_by_background(results),
        ]
    folds |= differences.with_covariates(subject)
    trees = (region_tree(results, by) for by in ("region", "zone"))
    folds["Which regions are alike"] = [dendrogram(tree) for tree in trees if tree]
    return folds
