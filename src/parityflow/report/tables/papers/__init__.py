"""The source papers' tables, made from the user's survey. Each paper has a module."""

from collections.abc import Sequence

from parityflow.report.results.rounds import Trends
from parityflow.report.results.survey import TOTAL, Group, Results
from parityflow.report.tables.papers import (
    by_region,
    narayan_pandey,
    pasupuleti_chattopadhyay,
    singh_shukla,
    singh_singh,
    singh_singh_singh,
)
from parityflow.report.tables.papers.paper import Paper, missing_table, regions, with_figures
from parityflow.report.tables.table import Sheet, Table

PAPERS = (
    singh_shukla.PAPER,
    narayan_pandey.PAPER,
    pasupuleti_chattopadhyay.PAPER,
    singh_singh_singh.PAPER,
)


def overview(results: Results) -> Table | None:
    """Regions down the side and, across, the TFR beside each paper's and each case's."""
    return by_region.total_fertility(results)


def of_group(
    results: Results, group: Group, trends: Trends | None = None
) -> dict[str, list[Table]]:
    """One group's tables for the report's question on methods, under each paper's name."""
    if (results.is_survey and group.is_crossed) or results.is_too_small(group):
        return {}
    found = {
        paper.authors: [
            *with_figures(paper.tables(results, group)),
            missing_table(paper.authors, list(paper.missing(results, group))),
        ]
        for paper in PAPERS
    }
    if trends and _has_birth_orders(results, group):
        first = {singh_shukla.AUTHORS: found[singh_shukla.AUTHORS]}
        found = first | {singh_singh.AUTHORS: _by_round(results, group, trends)} | found
    shown = {f"{authors}: the paper’s tables": [*filter(None, t)] for authors, t in found.items()}
    return {heading: tables for heading, tables in shown.items() if tables}


def sheets(results: Results) -> list[Sheet]:
    """The workbook's sheets for one survey. Sheets of one name are stacked across surveys.

    Empty sheets are returned too, so that the order is the same whatever the first survey has.
    """
    leading = [by_region.total_fertility(results), by_region.differences(results)]
    description = "Each region’s TFR beside each paper’s and each case’s"
    found = [Sheet("Papers by region", description, with_figures(leading))]
    groups = dict.fromkeys([results.main_group, *regions(results)])
    shown = [group for group in groups if not results.is_too_small(group)]
    for paper in PAPERS:
        found.append(Sheet(paper.authors, paper.description, _stacked(paper, results, shown)))
    return found


def _stacked(paper: Paper, results: Results, groups: Sequence[Group]) -> list[Table]:
    """Each group's tables in turn. A table that could not be made is named where it would be."""
    if paper.side_by_side and results.main_group in groups:
        by_group = {results.main_group: with_figures(paper.side_by_side(results))}
    else:
        by_group = {group: with_figures(paper.tables(results, group)) for group in groups}
    for group in groups:
        # Where the group has no table to put the note under, the whole survey's takes it.
        if tables := by_group.get(group) or by_group.get(results.main_group):
            notes = map(str, paper.missing(results, group))
            tables[-1] = tables[-1].noted(*(note for note in notes if note not in tables[-1].note))
    return [table for tables in by_group.values() for table in tables]


def across_surveys(run: Sequence[Results], trends: Trends) -> list[Sheet]:
    """The workbook's sheets that set rounds side by side. Their tables' titles are complete."""
    if not any(_has_birth_orders(results, TOTAL) for results in run):
        return []
    followed = (rounds for rounds in trends.all() if rounds.group.by in ("total", "region"))
    tables = with_figures(map(singh_singh.by_round, followed))
    if tables:
        return [Sheet(singh_singh.AUTHORS, singh_singh.DESCRIPTION, tables)]
    why = missing_table(singh_singh.AUTHORS, [singh_singh.ONE_ROUND])
    description = f"Not made, as it needs two comparable rounds: {singh_singh.DESCRIPTION}"
    return [Sheet(singh_singh.AUTHORS, description, [why])]


def _has_birth_orders(results: Results, group: Group) -> bool:
    return results.is_survey and bool(results.series(group, singh_shukla.METHOD))


def _by_round(results: Results, group: Group, trends: Trends) -> list[Table]:
    if rounds := trends.of(results, group):
        return with_figures([singh_singh.by_round(rounds)])
    return [missing_table(singh_singh.AUTHORS, [singh_singh.ONE_ROUND])] if group == TOTAL else []
