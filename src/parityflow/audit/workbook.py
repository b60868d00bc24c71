"""audit.xlsx: a sheet for each step of a survey's analysis, in order."""

from collections.abc import Callable
from typing import NamedTuple

from parityflow.audit import steps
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
    table: Callable[[AuditFiles], Table | None]
    needs: str  # the methods that make its figures


STEPS = (
    Step("Records", steps.records, ""),
    Step("Women in each case", steps.cases, ""),
    Step("Births by order", steps.births_by_order, "singh or cohort"),
    Step("Interval moments", steps.intervals, "truncated"),
    Step("Life tables", steps.life_tables, "life_table"),
    Step("Rates by age", steps.rates, "direct"),
    Step("Constants", steps.constants, ""),
)


def audit_workbook(results: Results) -> bytes:
    files = AuditFiles(results)
    sheets: list[Sheet] = []
    absent = []
    for step in STEPS:
        if table := step.table(files):
            sheets.append(Sheet(f"{len(sheets) + 1} {step.name}", table.title, [table]))
            table.title = f"{table.title}: {results.title}"
        elif step.needs and results.is_survey:
            absent.append(f"There is no sheet “{step.name}”, since {step.needs} did not run.")
    remarks = [NOT_FOR_SHARING, _scope(files)] if results.is_survey else []
    remarks += [*absent, "Cells hold the full numbers, and only their display is rounded."]
    return write_workbook(f"Audit of {results.title}", sheets, remarks, as_data=True)


def _scope(files: AuditFiles) -> str:
    shown = {group.by for group in files.groups}
    others = [by for by in files.results.groupings if by not in shown]
    return words.sentences(
        "The whole survey comes first on each sheet. Filter the column Group for any other.",
        f"The groups by {words.listed(others)} are in the CSV files, which README.txt lists."
        if others
        else "",
    )
