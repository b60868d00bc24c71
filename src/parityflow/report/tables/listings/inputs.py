"""What was read, how sound it looks, and how it was analysed."""

import json
from collections.abc import Iterator
from pathlib import PureWindowsPath
from typing import cast

from pydantic import JsonValue

from parityflow.methods import METHODS
from parityflow.methods.base.estimates import VERY_SMALL_SAMPLE
from parityflow.report.results.cell import Cell, SampleBasis
from parityflow.report.results.selection import growth_constants, methods_run
from parityflow.report.results.survey import TOTAL, Results
from parityflow.report.tables.table import CsvOnly, Row, Table


def data_quality(results: Results) -> Iterator[Table]:
    yield checks(results)
    yield selection(results)


def checks(results: Results) -> Table:
    quality = results.read("2_tidy/data_quality.csv")
    rows: list[Row] = []
    for row in [] if quality is None else quality.itertuples():
        few = row.n < VERY_SMALL_SAMPLE or results.is_too_small(TOTAL)
        value, n = (
            Cell(number, digits=digits, hidden=few, basis=SampleBasis.RECORDS)
            for number, digits in ((row.value, 1), (row.n, 0))
        )
        rows.append([row.check, value, row.unit, n, CsvOnly(row.warning) if few else row.warning])
    header = ["Check", "Value", "Unit", "n", "Warning"]
    return Table("data_quality", "Checks on the data", header, rows)


def selection(results: Results) -> Table:
    steps = results.read("3_select/selection.csv")
    rows: list[Row] = []
    few_women: set[str] = set()
    for step in [] if steps is None else steps[steps["by"] == "total"].itertuples():
        # The number of births to a few women, kept or dropped, would give their parity.
        drops_few = (
            step.selection in results.settings["cases"] and 0 < step.dropped < VERY_SMALL_SAMPLE
        )
        if step.kept < VERY_SMALL_SAMPLE or drops_few or results.is_too_small(TOTAL):
            few_women.add(step.selection)
        hidden = step.selection in few_women
        counts = [
            Cell(count, digits=0, hidden=hidden, basis=SampleBasis.RECORDS)
            for count in (step.kept, step.dropped)
        ]
        rows.append([step.selection, step.keeps, step.unit, *counts])
    header = ["Selection", "Keeps", "Unit", "Kept", "Dropped"]
    return Table("selection", "What each filter kept and dropped", header, rows)


def methods_and_settings(results: Results) -> Iterator[Table]:
    rows: list[Row] = [
        [name, METHODS[name].summary, METHODS[name].assumes] for name in methods_run(results)
    ]
    yield Table("methods", "The methods", ["Method", "What it is", "What it assumes"], rows)
    yield constants(results)
    yield settings(results)


def constants(results: Results) -> Table:
    rows: list[Row] = [list(constant) for constant in growth_constants(results)]
    header = ["Constant", "Value", "Source"]
    return Table("constants", "Constants for the whole survey", header, rows)


def settings(results: Results) -> Table:
    source = results.about["source"]
    shared = cast(dict[str, JsonValue], results.settings) | {
        "file": source["file"],
        "checksum": source["checksum"],
    }
    if boundaries := results.settings.get("boundaries"):
        shared["boundaries"] = [*sorted(boundaries)]
    rows: list[Row] = [
        [key, json.dumps(_without_folders(value), ensure_ascii=False)]
        for key, value in shared.items()
    ]
    return Table("settings", "Settings", ["Setting", "Value"], rows)


def _without_folders(value: JsonValue) -> JsonValue:
    """Cuts every full path to its file's name, since a folder describes the author's computer."""
    if isinstance(value, dict):
        return {key: _without_folders(each) for key, each in value.items()}
    if isinstance(value, list):
        return [*map(_without_folders, value)]
    # A Windows path accepts both kinds of slash, so this serves results from any system.
    if isinstance(value, str) and PureWindowsPath(value).root:
        return PureWindowsPath(value).name
    return value
