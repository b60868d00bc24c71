"""The numbered tables, in order, with as many surveys in each as there is room for."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from parityflow.report.results.rounds import Trends
from parityflow.report.results.survey import Results
from parityflow.report.tables import by_background, over_time
from parityflow.report.tables.background import MOST_ROWS
from parityflow.report.tables.side_by_side import surveys_table
from parityflow.report.tables.table import Row, Table, TotalLabel, without_empty_columns
from parityflow.report.wording import caveats, words

_LEVELS = (
    by_background.total_fertility,
    by_background.current_ratios,
    by_background.completed_ratios,
    by_background.family_size,
    by_background.differences,
)
_SONS_AND_METHODS = (
    by_background.sons,
    by_background.sex_ratios,
    by_background.papers_comparison,
    by_background.methods,
)


def numbered_tables(run: Sequence[Results], trends: Trends) -> list[Table]:
    # Surveys come before published tables, and the latest survey first.
    ordered = sorted(run, key=lambda results: -(results.description.get("year") or 0))

    def stacked(*makers: Callable[[Results], Table | None]) -> Iterator[Table | None]:
        return (_stacked(make, ordered) for make in makers)

    between_surveys = list(over_time.between_surveys(ordered, trends))
    tables = [
        _overview(run) if len(run) > 1 else _stacked(by_background.sample, run),
        *stacked(*_LEVELS),
        *(between_surveys or stacked(over_time.earlier_years)),
        *stacked(*_SONS_AND_METHODS),
    ]
    if not between_surveys:
        tables += stacked(by_background.spacing)
    return [without_empty_columns(table) for table in tables if table]


def _overview(run: Sequence[Results]) -> Table:
    table = surveys_table(run[:MOST_ROWS])
    if len(run) > MOST_ROWS:
        table.note = f"These are the first {MOST_ROWS}. The sheet “surveys” has them all."
    return table


def _stacked(make: Callable[[Results], Table | None], run: Sequence[Results]) -> Table | None:
    """The first survey's table, with others under it while they fit and have the same columns."""
    panels: list[tuple[Results, Table]] = []
    left_out, rows = False, 0
    for results in run:
        table = make(results)
        if not (table and any(cell.shown for cell in table.cells())):
            continue
        if panels and (table.title, table.header) != (panels[0][1].title, panels[0][1].header):
            left_out = left_out or results.is_survey == panels[0][0].is_survey
            continue
        rows += len(table.rows) + 1
        if panels and rows > MOST_ROWS:
            left_out = True
            break
        panels.append((results, table))
    if not panels:
        return None
    notes = [*dict.fromkeys(table.note for _, table in panels)]
    if any(table.errors != "none" for _, table in panels):
        notes.append(caveats.designs([results for results, _ in panels]))
    if left_out:
        notes.append("For the other surveys, see the sheets at the back.")
    results, first = panels[0]
    if len(panels) == 1:
        title = f"{first.title}: {words.survey_name(results)}"
        return replace(first, title=title, note=words.sentences(*notes))
    body: list[Row] = []
    for results, table in panels:
        body += [[TotalLabel(words.survey_name(results))], *table.rows]
    title = first.title
    if any(results.simulated for results, _ in panels):
        title += " (with SIMULATED data)"
    return replace(first, title=title, rows=body, note=words.sentences(*notes))
