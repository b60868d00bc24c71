"""tables.xlsx: a contents sheet, numbered tables for a paper, and the source papers' tables."""

import io
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

import xlsxwriter

from parityflow.methods.base.estimates import VERY_SMALL_SAMPLE
from parityflow.report.results.rounds import Trends
from parityflow.report.results.survey import TOTAL, Results
from parityflow.report.tables import papers
from parityflow.report.tables.numbered import numbered_tables
from parityflow.report.wording import caveats, provenance, words
from parityflow.report.write.workbook.blocks import Block, as_block
from parityflow.report.write.workbook.writer import Writer

_FIXED_DATE = datetime(2000, 1, 1)  # so that reruns give the same bytes
_SHARING = (
    f"Figures that rest on fewer than {VERY_SMALL_SAMPLE} women are left out of this workbook. "
    "estimates.csv and the other CSV files hold them, and are not for sharing."
)


def workbook(run: Sequence[Results], trends: Trends, failed: Sequence[str]) -> bytes:
    numbered = {
        f"Table {number}": as_block(table, f"Table {number}. {table.title}")
        for number, table in enumerate(numbered_tables(run, trends), start=1)
    }
    descriptions: dict[str, str] = {}
    stacked: dict[str, list[Block]] = defaultdict(list)
    for results in run:
        for sheet in papers.sheets(results):
            for table in filter(None, sheet.tables):
                descriptions[sheet.name] = sheet.description
                whose = words.whose(results, table.group or TOTAL)
                stacked[sheet.name].append(as_block(table, f"{table.title}: {whose}"))

    remarks = []
    for each in run:
        design = caveats.design(each) if each.is_survey else ""
        remarks.append(f"{each.name}. {provenance.description(each)} {design}".strip())
    remarks += [f"{name} was left out: it could not be run." for name in failed]
    remarks += ["Cells hold the full numbers, and only their display is rounded.", _SHARING]

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"title": "parityflow tables", "created": _FIXED_DATE})
        writer = Writer(book)
        writer.contents(numbered, descriptions, remarks)
        for name, block in numbered.items():
            writer.paper_sheet(name, block)
        for name, blocks in stacked.items():
            writer.stacked_sheet(name, blocks)
    return buffer.getvalue()
