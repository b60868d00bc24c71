"""tables.xlsx: a contents sheet, numbered tables for a paper, and then the listings."""

import io
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime

import xlsxwriter

from parityflow.methods.base.estimates import VERY_SMALL_SAMPLE
from parityflow.report import caveats
from parityflow.report.results.survey import Results
from parityflow.report.rounds import Trends
from parityflow.report.wording import provenance
from parityflow.report.workbook.blocks import Block, as_block
from parityflow.report.workbook.numbered import numbered_tables
from parityflow.report.workbook.writer import Writer

_FIXED_DATE = datetime(2000, 1, 1)  # so that reruns give the same bytes
_SHARING = (
    f"Figures that rest on fewer than {VERY_SMALL_SAMPLE} women are left out of this workbook. "
    "estimates.csv and the other CSV files hold them, and are not for sharing."
)


def workbook(
    run: Sequence[Results], trends: Trends, listings: Iterable[Block], failed: Sequence[str]
) -> bytes:
    numbered = {
        f"Table {number}": as_block(table, f"Table {number}. {table.title}")
        for number, table in enumerate(numbered_tables(run, trends), start=1)
    }
    by_name = defaultdict(list)
    for block in listings:
        by_name[block.name].append(block)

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
        writer.contents(numbered, {name: blocks[0] for name, blocks in by_name.items()}, remarks)
        for name, block in numbered.items():
            writer.paper_sheet(name, block)
        for name, blocks in by_name.items():
            writer.listing_sheet(name, blocks)
    return buffer.getvalue()
