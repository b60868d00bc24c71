"""The notes that a table of estimates takes from the cells that it shows."""

from parityflow.report.results.survey import Results
from parityflow.report.tables.table import Table
from parityflow.report.wording import caveats


def explained(results: Results, table: Table) -> Table:
    """Adds what its estimates measure, and what the simulation study found against them."""
    cells = list(table.cells())
    printed = cells if table.errors != "none" else [cell.plain() for cell in cells if cell.shown]
    return table.noted(caveats.definitions(results, cells), caveats.study_notes(results, printed))
