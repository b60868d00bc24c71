"""What the five papers' modules share: how each is declared, and whom its tables describe."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from typing import NamedTuple
from weakref import WeakKeyDictionary

from parityflow.report.results.cell import EMPTY, Cell
from parityflow.report.results.choices import Series
from parityflow.report.results.survey import TOTAL, Group, Results
from parityflow.report.tables.table import Row, Table, TotalLabel
from parityflow.totals.spec import REPORTED_PARITIES

# The rows that the papers share, under the papers' own labels.
OBSERVED_TFR, CHANGE = "TFR (observed)", "% change"
LATER_PARITIES = range(1, REPORTED_PARITIES)

_series_run: WeakKeyDictionary[Results, dict[str, list[Series]]] = WeakKeyDictionary()


class Missing(NamedTuple):
    """One of a paper's tables that the run could not make, and what would make it."""

    table: str
    remedy: str

    def __str__(self) -> str:
        return f"Not made: {self.table}. {self.remedy}"


class Paper(NamedTuple):
    authors: str
    description: str  # its line in the workbook's contents
    tables: Callable[[Results, Group], Iterable[Table]]  # one group's
    missing: Callable[[Results, Group], Iterable[Missing]]
    # For a paper that sets regions side by side, the workbook's tables in place of each group's.
    side_by_side: Callable[[Results], Iterable[Table]] | None = None


def regions(results: Results) -> list[Group]:
    """A survey's or a table's regions. Of a table by country and year, each country's latest."""
    countries: dict[str, list[Group]] = {}
    for group in [] if results.is_survey else results.groupings.get("country:year", []):
        countries.setdefault(group.parts["country"], []).append(group)
    latest = [results.latest_complete(years) for years in countries.values()]
    return latest or results.groupings.get("region", [])


def series_run(results: Results, group: Group, method: str | None = None) -> list[Series]:
    """What ran for any group of the grouping, so that a gap cannot show that a group had nobody."""
    if not results.is_survey:
        return results.series(group, method)
    by_grouping = _series_run.setdefault(results, {})
    if group.by not in by_grouping:
        peers = results.groupings.get(group.by, [])
        by_grouping[group.by] = list(dict.fromkeys(chain.from_iterable(map(results.series, peers))))
    return [series for series in by_grouping[group.by] if method in (None, series.method)]


def with_figures(tables: Iterable[Table | None]) -> list[Table]:
    """A table of stars alone is dropped, whether it stands for a few women or for none."""
    return [table for table in filter(None, tables) if any(cell.shown for cell in table.cells())]


def step_label(parity: int) -> str:
    """As Singh & Shukla label a ratio. Their last is of progression to ten or more births."""
    return f"{parity}→{parity + 1}{'+' if parity == LATER_PARITIES[-1] else ''}"


def total_rows(observed: Sequence[Cell], estimated: Sequence[Cell]) -> list[Row]:
    """The foot of Singh & Shukla's tables, with a cell for each column."""
    changes = [
        EMPTY if o.is_blank else e.against(o) for e, o in zip(estimated, observed, strict=True)
    ]
    return [
        [OBSERVED_TFR, *observed],
        [TotalLabel("TFR (estimated)"), *estimated],
        [CHANGE, *changes],
    ]


def missing_table(authors: str, missing: Sequence[Missing]) -> Table:
    rows: list[Row] = [list(each) for each in missing]
    title = f"{authors}: tables that this run could not make"
    return Table("papers_missing", title, ["Table", "Why, or what to do"], rows)


def crossed(group: Group, *dimensions: str) -> str:
    """The grouping that splits this group by further dimensions."""
    return ":".join(dimensions if group == TOTAL else (group.by, *dimensions))


def for_whom(table: str, group: Group) -> str:
    return table if group == TOTAL else f"{table}, for each {group.by.replace('_', ' ')}"


def groupings_remedy(results: Results, groupings: Sequence[str]) -> str:
    """Says which groupings to ask for, unless they were asked for and the file lacks them."""
    asked = [{*by.split(":")} for by in (*results.settings["by"], *results.settings["also_by"])]
    unasked = [by for by in groupings if {*by.split(":")} not in asked]
    if not unasked:
        return f"The file has no values for the groups by {' and '.join(groupings)}."
    quoted = " and ".join(f'"{by}"' for by in unasked)
    return f"Add {quoted} to the setting also_by."
