"""README.txt: every file of a survey's folder in the pipeline's order, with what it holds."""

from collections.abc import Mapping
from itertools import groupby
from pathlib import PurePosixPath
from textwrap import fill
from typing import Any

from parityflow.pipeline.store import layout
from parityflow.report.write.workbook.writer import EXCEL_ROWS

AUDIT, INDEX = "audit.xlsx", "README.txt"
_WIDTH = 96
_RESULTS, _RECORD = "results", "record"  # the files outside any folder, early and late

# In the pipeline's order.
_STAGES = {
    "0_simulated": "Simulating the survey",
    layout.EXTRACT: "Reading the file",
    layout.TIDY: "Women, births and intervals, and checks on them",
    layout.SELECT: "Groups and cases",
    "microdata": "Copies of the microdata",
    layout.TOTALS: "The weighted totals that the methods take",
    layout.ESTIMATES: "Each family of methods: its estimates and its intermediate results",
    _RESULTS: "The results",
    layout.COMPARE: "Estimates set side by side",
    _RECORD: "The audit, and the record of the run",
}
_NOT_IN_THE_MANIFEST = {
    "survey.json": "What the survey is, its settings, and every note that the run made.",
    AUDIT: "The main steps from records to ratios, a sheet for each. Start here.",
    layout.RESOLVED_CONFIG: "Every setting. Give it to --config to repeat the run.",
    layout.MANIFEST: "Each file's checksum and the meaning of each column; the versions used.",
    INDEX: "This index.",
}
_LISTING = "The checksums of the files beside it."


def index_text(manifest: Mapping[str, Any], listings: list[str]) -> str:
    """`listings` are the stages' own lists of checksums, which the manifest leaves out."""
    files: dict[str, Mapping[str, Any]] = dict(manifest["files"])
    files |= {name: {"holds": _LISTING} for name in listings}
    files |= {name: {"holds": holds} for name, holds in _NOT_IN_THE_MANIFEST.items()}
    simulated = " (SIMULATED)" if manifest["simulated"] else ""
    is_survey = any(name.startswith(layout.TIDY) for name in files)
    parts = [f"The files of {manifest['survey']}{simulated}", _where_to_look(is_survey)]
    if too_long := [name for name in files if _is_too_long(name, files[name])]:
        warning = (
            f"WARNING: Excel holds {EXCEL_ROWS:,} rows and drops the rest. Open these files in "
            "Stata, R or Python, and do not save them from Excel:"
        )
        parts.append("\n".join([fill(warning, _WIDTH), *(f"  {name}" for name in too_long)]))
    for stage, names in groupby(sorted(files, key=_position), key=_stage):
        heading = _STAGES.get(stage, stage)
        entries = (_entry(name, files[name]) for name in names)
        parts.append("\n".join([heading, "-" * len(heading), *entries]))
    return "\n\n".join(parts) + "\n"


def _where_to_look(is_survey: bool) -> str:
    if not is_survey:
        return (
            "Where to look\n"
            f"  The table as it was read, and the working     {AUDIT}\n"
            "  The paper's tables                            ../tables.xlsx, ../report.html\n"
            "  Every estimate                                estimates.csv"
        )
    return (
        "Where to look\n"
        f"  The women in each case                        {AUDIT}, Women in each case\n"
        f"  Births by order, with mothers' mean ages      {AUDIT}, Births by order\n"
        f"  The moments of closed and open intervals      {AUDIT}, Interval moments\n"
        "  Each paper's tables, for any region           ../tables.xlsx, by its authors\n"
        "  Every estimate, with its standard error       estimates.csv\n\n"
        "Do not share this folder: it holds respondents' records, and figures for very few women."
    )


def _stage(name: str) -> str:
    folder, *rest = PurePosixPath(name).parts
    if rest:
        return folder
    return _RECORD if name in _NOT_IN_THE_MANIFEST or name == layout.CONTENTS else _RESULTS


def _position(name: str) -> tuple[int, str, bool, str]:
    """By stage and then by folder, with a folder's tables before its other files."""
    path, stage = PurePosixPath(name), _stage(name)
    rank = list(_STAGES).index(stage) if stage in _STAGES else len(_STAGES)
    return rank, path.parent.as_posix(), path.suffix == ".json", name


def _is_too_long(name: str, file: Mapping[str, Any]) -> bool:
    return name.endswith(".csv") and file.get("rows", 0) >= EXCEL_ROWS


def _entry(name: str, file: Mapping[str, Any]) -> str:
    size = ""
    if "rows" in file:
        warning = "; TOO LONG FOR EXCEL" if _is_too_long(name, file) else ""
        size = f"  ({file['rows']:,} {'row' if file['rows'] == 1 else 'rows'}{warning})"
    holds = fill(file["holds"], _WIDTH, initial_indent=" " * 4, subsequent_indent=" " * 4)
    return f"{name}{size}\n{holds}".rstrip()
