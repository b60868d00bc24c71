"""The source papers' tables, made from the user's survey."""

from parityflow.report.results.survey import Group, Results
from parityflow.report.tables.table import Sheet, Table


def overview(results: Results) -> Table | None:
    """Regions down the side and, across, the TFR beside each paper's and each case's."""
    return None


def of_group(results: Results, group: Group) -> dict[str, list[Table]]:
    """One group's tables for the report's question on methods, under each paper's name."""
    return {}


def sheets(results: Results) -> list[Sheet]:
    """The workbook's sheets for one survey. Sheets of one name are stacked across surveys."""
    return []
