"""tables.xlsx: its contents, the numbered tables, and the source papers' tables."""

from collections.abc import Sequence
from dataclasses import replace

from parityflow.methods.base.estimates import VERY_SMALL_SAMPLE
from parityflow.report.results.rounds import Trends
from parityflow.report.results.survey import TOTAL, Results
from parityflow.report.tables import papers
from parityflow.report.tables.numbered import numbered_sheets
from parityflow.report.tables.table import Sheet
from parityflow.report.wording import caveats, provenance, words
from parityflow.report.write.workbook.writer import write_workbook

__all__ = ["workbook", "write_workbook"]

_PAPERS = "The source papers’ tables"
_AUDIT = (
    "The women in each case, births by order with mothers’ mean ages, and the moments of birth "
    "intervals are in audit.xlsx, in each survey’s folder."
)
_SHARING = (
    f"Figures that rest on fewer than {VERY_SMALL_SAMPLE} women are left out of this workbook. "
    "estimates.csv and the other CSV files hold them, and are not for sharing."
)


def workbook(run: Sequence[Results], trends: Trends, failed: Sequence[str]) -> bytes:
    remarks = [*map(_about, run)]
    remarks += [f"{name} was left out: it could not be run." for name in failed]
    remarks += [
        "Cells hold the full numbers, and only their display is rounded.",
        _AUDIT if any(results.is_survey for results in run) else "",
        "The CSV files in each survey’s folder 6_compare have the tables of every group.",
        _SHARING,
    ]
    sheets = [*numbered_sheets(run, trends), *_papers_sheets(run, trends)]
    return write_workbook(
        "Parity progression and total fertility", sheets, [*filter(None, remarks)]
    )


def _about(results: Results) -> str:
    text = provenance.description(results)
    name = "" if text.startswith(results.name) else f"{results.name}."
    return words.sentences(name, text, caveats.all_errors(results) if results.is_survey else "")


def _papers_sheets(run: Sequence[Results], trends: Trends) -> list[Sheet]:
    """Every survey's tables of one kind share a sheet."""
    by_name: dict[str, Sheet] = {}
    for results in run:
        for sheet in papers.sheets(results):
            earlier = by_name[sheet.name].tables if sheet.name in by_name else ()
            titled = (
                replace(table, whose=words.whose(results, table.group or TOTAL))
                for table in sheet.tables
            )
            by_name[sheet.name] = sheet._replace(tables=[*earlier, *titled])
    sheets = [*by_name.values(), *papers.across_surveys(run, trends)]
    return [sheet._replace(section=_PAPERS) for sheet in sheets]
