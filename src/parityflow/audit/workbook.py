"""audit.xlsx: a sheet for each step of a survey's analysis, in order."""

from collections.abc import Callable
from typing import NamedTuple

from parityflow.audit import steps
from parityflow.audit.constants import constants
from parityflow.audit.rows import AuditFiles
from parityflow.report.results.survey import Results
from parityflow.report.tables.table import Sheet, Table
from parityflow.report.wording import words
from parityflow.report.write.workbook import write_workbook

NOT_FOR_SHARING = (
    "NOT SAFE TO SHARE. Nothing is hidden here, so a row can describe a single respondent. "
    "Share tables.xlsx or report.html instead."
)


class Step(NamedTuple):
    name: str
    description: str  # its line in the contents
    table: Callable[[AuditFiles], Table | None]
    needs: str = ""  # the methods that make its figures


STEPS = (
    Step("Records", "What was read from the file, and what was set aside", steps.records),
    Step("Women in each case", "The women and births that each case counts", steps.cases),
    Step(
        "Births by order",
        "Births by order with mothers’ mean ages, and Singh & Shukla’s PPRs from them",
        steps.births_by_order,
        "singh or cohort",
    ),
    Step(
        "Interval moments",
        "Moments of closed and open birth intervals, and Narayan & Pandey’s PPRs from them",
        steps.intervals,
        "truncated",
    ),
    Step(
        "Life tables",
        "The same intervals as life tables, for Narayan & Pandey’s other PPRs",
        steps.life_tables,
        "life_table",
    ),
    Step("Rates by age", "Births and woman-years by age, and the TFR", steps.rates, "direct"),
    Step("Constants", "The growth rate, P₀ and the rest, each with its source", constants),
)


def audit_workbook(results: Results) -> bytes:
    files = AuditFiles(results)
    sheets: list[Sheet] = []
    absent = []
    for step in STEPS:
        if table := step.table(files):
            sheets.append(Sheet(f"{len(sheets) + 1} {step.name}", step.description, [table]))
            table.title = f"{table.title}: {results.title}"
        elif step.needs and results.is_survey:
            absent.append(
                f"There is no sheet “{step.name}”, which needs results from {step.needs}."
            )
    remarks = [NOT_FOR_SHARING, _scope(files)] if results.is_survey else []
    remarks += [*absent, "Cells hold the full numbers, and only their display is rounded."]
    return write_workbook(f"Audit of {results.title}", sheets, remarks, as_data=True)


def _scope(files: AuditFiles) -> str:
    shown = {group.by for group in files.groups}
    others = [f"“{by}”" for by in files.results.groupings if by not in shown]
    return words.sentences(
        "The whole survey comes first on each sheet. Filter the column Group for any other.",
        f"The groups by {words.listed(others)} are in the CSV files, which README.txt lists."
        if others
        else "",
    )
