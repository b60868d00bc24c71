"""Tables by background characteristics, as in DHS reports: a row for each group, then a total."""

from collections.abc import Callable, Sequence

from parityflow.report.results.cell import Cell, SampleBasis
from parityflow.report.results.survey import TOTAL, Group, Results
from parityflow.report.tables.table import Errors, Row, Table, TotalLabel, without_blank_rows
from parityflow.report.wording import words

MOST_ROWS = 100  # a longer table is no longer one for a paper
HEADING = "Background characteristic"
_FIRST = ("residence", "zone", "region")


def groupings(results: Results) -> dict[str, list[Group]]:
    """The one-variable groupings that fit in a table. A long published table keeps its end."""
    if not results.is_survey:
        listed = {by: groups for by, groups in results.groupings.items() if by != "total"}
        return {by: groups[2 - MOST_ROWS :] for by, groups in listed.items()}
    chosen, rows = {}, 1
    for by in dict.fromkeys([*_FIRST, *results.groupings]):
        groups = list(filter(results.can_name, results.groupings.get(by, [])))
        is_plain = ":" not in by and by not in ("total", "merged_region", "district")
        if groups and is_plain and rows + len(groups) < MOST_ROWS:
            chosen[by] = groups
            rows += len(groups) + 1
    return chosen


def rows(results: Results, cells: Callable[[Group], Sequence[str | Cell]]) -> list[Row]:
    """A group for which `cells` gives no estimate has no row."""

    def row(label: str, group: Group) -> list[Row]:
        return without_blank_rows([[label, *cells(group)]])

    table: list[Row] = []
    for by, groups in groupings(results).items():
        section = [each for group in groups for each in row(_label(results, group), group)]
        if section:
            table += [[words.capitalised(words.grouping_name(by))], *section]
    if TOTAL in results.groups:
        table += row(TotalLabel(words.everyone(results)), TOTAL)
    return table


def _label(results: Results, group: Group) -> str:
    """Without the name of the grouping, which the heading above it gives."""
    return words.group_name(results, group).removeprefix(
        f"{words.capitalised(words.grouping_name(group.by))}: "
    )


def women(results: Results, group: Group) -> Cell:
    return Cell(
        results.women[group],
        digits=0,
        hidden=results.is_too_small(group),
        basis=SampleBasis.WHOLE_GROUP,
    )


def by_background(
    results: Results,
    title: str,
    spans: Sequence[tuple[str, Sequence[str]]],
    cells: Callable[[Group], Sequence[str | Cell]],
    errors: Errors = "none",
) -> Table:
    """A table with the groups down the side. `spans` gives the columns under each upper heading."""
    header = [HEADING, *(name for _, names in spans for name in names)]
    upper = [("", 1), *((text, len(names)) for text, names in spans if names)]
    has_upper = any(text for text, _ in upper)
    return Table(title, title, header, rows(results, cells), "", errors, upper if has_upper else ())
