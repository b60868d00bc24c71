"""Write the tables across surveys, the workbook and the closing summary."""

from collections.abc import Callable, Iterator
from pathlib import Path

import pandas as pd

from parityflow.files import write_text
from parityflow.report import provenance, terminal
from parityflow.report.across import Trends
from parityflow.report.contents import MANY_SURVEYS, overview, survey_tables, trend_tables
from parityflow.report.exhibits import Table
from parityflow.report.finished import load_results, trend_rows
from parityflow.report.flat import as_frames
from parityflow.report.results import Results
from parityflow.report.workbook import workbook
from parityflow.store.folder import new_folder


def run(
    surveys: list[str],
    failed: list[str],
    folder: Path,
    xlsx: Path,
    summary: Path,
    progress: Callable[[float], None],
) -> None:
    results = [load_results(Path(name)) for name in surveys]
    trends = trend_rows(results)
    across = [*overview(results), *trend_tables(Trends(trends, results))]
    with new_folder(folder) as out:
        for name, frame in as_frames(across):
            out.csv(name, frame)
        if len(results) > 1:
            out.csv("estimates", pd.concat([each.estimates for each in results]))
        if len(trends):
            out.csv("trends", trends)

    remarks = [f"{each.name}. {provenance.description(each)}" for each in results]
    remarks += [f"{name} was left out: it could not be run." for name in failed]
    remarks.append("Minor tables that are not here are in each survey's folder 6_compare.")
    tables = [*(("", table) for table in across), *_by_survey(results, progress)]
    xlsx.write_bytes(workbook(tables, remarks))
    write_text(summary, terminal.summary(results))


def _by_survey(
    results: list[Results], progress: Callable[[float], None]
) -> Iterator[tuple[str, Table]]:
    many = len(results) > MANY_SURVEYS
    for done, each in enumerate(results):
        progress(done / len(results))
        for table in survey_tables(each, main_group_only=many):
            if not (table.folded and (many or (table.group and ":" in table.group.by))):
                yield each.title(table.group), table
        each.forget()
