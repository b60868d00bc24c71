"""Write the tables across surveys, the workbook and the closing summary."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from parityflow.files import atomic, write_text
from parityflow.report import provenance, terminal
from parityflow.report.across import Trends
from parityflow.report.contents import MANY_SURVEYS, overview, survey_tables, trend_tables
from parityflow.report.exhibits import Table
from parityflow.report.finished import load_results, trend_rows
from parityflow.report.flat import as_frames
from parityflow.report.results import Results
from parityflow.report.workbook import workbook
from parityflow.runner.task import Task
from parityflow.store import layout
from parityflow.store.folder import new_folder
from parityflow.store.manifest import write_config


def run(task: Task) -> None:
    results = [load_results(Path(name)) for name in task.details["surveys"]]
    trends = trend_rows(results)
    across = [*overview(results), *trend_tables(Trends(trends, results))]
    with new_folder(task.folder) as folder:
        for name, frame in as_frames(across):
            folder.csv(name, frame)
        if len(results) > 1:
            folder.csv("estimates", pd.concat([each.estimates for each in results]))
        if len(trends):
            folder.csv("trends", trends)

    remarks = [f"{each.name}. {provenance.description(each)}" for each in results]
    remarks += [f"{name} was left out: it could not be run." for name in task.details["failed"]]
    remarks.append("Minor tables that are not here are in each survey's folder 6_compare.")
    tables = [*(("", table) for table in across), *_by_survey(results, task)]
    with atomic(Path("tables.xlsx")) as scratch:
        scratch.write_bytes(workbook(tables, remarks))
    write_config(Path(layout.RESOLVED_CONFIG), task.details["config"])
    write_text(Path(layout.SUMMARY), terminal.summary(results))


def _by_survey(results: list[Results], task: Task) -> Iterator[tuple[str, Table]]:
    many = len(results) > MANY_SURVEYS
    for done, each in enumerate(results):
        task.progress(done / len(results))
        for table in survey_tables(each, main_group_only=many):
            if not (table.folded and (many or (table.group and ":" in table.group.by))):
                yield each.title(table.group), table
        each.forget()
