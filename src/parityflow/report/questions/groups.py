"""Which regions and groups differ, by how much, and at which birth?"""

from functools import partial

from parityflow.report.charts.groups import dendrogram, ranking_chart
from parityflow.report.chosen_group import NOT_ESTIMATED, TELLING_PARITY, ChosenGroup
from parityflow.report.questions import differences, hazards, ranking
from parityflow.report.questions.answer import Answer, Exhibit, Folds
from parityflow.report.results.clustering import region_tree
from parityflow.report.results.ranking import Groupings, Indicator
from parityflow.report.results.survey import TOTAL, Group
from parityflow.report.tables.side_by_side import differences_table, ratios_table
from parityflow.report.wording import words

# Sons and years have their own questions. Former states serve trends, and districts have maps.
_ELSEWHERE = ("son_preference", "year")
_NEVER = {"merged_region", "district"}


def answer(subject: ChosenGroup) -> Answer:
    if subject.results.is_survey and subject.group != TOTAL:
        return differences.of_one_group(subject)
    groupings = _groupings(subject)
    more = partial(_on_demand, subject, groupings)
    series = subject.leading[0]
    # A file of mothers, or a table of births, has ratios and no TFR.
    for indicator in (Indicator(series, "tfr"), Indicator(series, "ppr", TELLING_PARITY)):
        if spread := ranking.spread(subject, groupings, indicator):
            break
    else:
        return Answer(_why_not(subject, groupings), more=more)

    lead = _leading_contrast(subject, groupings)
    said = differences.in_words(subject, lead) if lead else []
    said.append(spread)
    table = differences.split_table(subject, lead, series) if lead else None
    if table is None:
        by, groups = min(groupings.items(), key=lambda item: len(item[1]))
        table = ratios_table(subject.results, groups, series, by)
    figure = ranking_chart(subject.results, groupings, indicator)
    regions = (
        indicator.ranked(subject.results, groupings["region"]) if "region" in groupings else []
    )
    extremes = differences.extremes_table(subject, regions, series)
    return Answer(said[0], " ".join(said[1:]), [figure, table, extremes], more)


def _why_not(subject: ChosenGroup, groupings: Groupings) -> str:
    results = subject.results
    if not (results.is_survey or groupings):
        return "The table describes one population, so there is nothing to compare."
    others = [group for group in results.groups if group != TOTAL]
    totals = (results.cell(group, subject.leading[0], "tfr") for group in others)
    return subject.why_missing(totals, NOT_ESTIMATED.format("regions or groups to compare"))


def _groupings(subject: ChosenGroup) -> Groupings:
    """In a table by country and year, the groups are the countries in this year."""
    results, own = subject.results, subject.group
    if own.is_crossed:
        year = own.parts.get("year")
        found = {own.by: [g for g in results.groupings[own.by] if g.parts.get("year") == year]}
    else:
        found = {
            by: groups
            for by, groups in results.groupings.items()
            if by not in _ELSEWHERE and _NEVER.isdisjoint(by.split(":"))
        }
    named = {by: list(filter(results.can_name, groups)) for by, groups in found.items()}
    return {by: groups for by, groups in named.items() if len(groups) > 1}


def _leading_contrast(subject: ChosenGroup, groupings: Groupings) -> Group | None:
    """Urban against rural, or else the plainest difference."""
    clarity = {}
    for group in (group for groups in groupings.values() for group in groups):
        difference = subject.contrasts.cell(group, subject.leading[0], "tfr")
        if difference.shown and not group.is_crossed:
            clarity[group] = abs(difference.value) / difference.se if difference.se > 0 else 0
    return max(clarity, key=lambda group: (group.by == "residence", clarity[group]), default=None)


def _on_demand(subject: ChosenGroup, groupings: Groupings) -> Folds:
    results = subject.results
    folds: dict[str, list[Exhibit]] = {}
    for by, groups in groupings.items():
        tables = folds[f"By {words.grouping_name(by)}"] = []
        for series in subject.leading:
            ranked = Indicator(series, "tfr").ranked(results, groups)
            tables.append(ratios_table(results, ranked, series, by))
            tables.append(differences_table(results, subject.contrasts, ranked, series))
    folds[hazards.HEADING] = [*hazards.exhibits(subject)]
    trees = (region_tree(results, by) for by in ("region", "zone"))
    folds["Which regions are alike"] = [dendrogram(tree) for tree in trees if tree]
    return folds
