"""What each audit file holds and each column means, from `columns.toml`."""

import re
import tomllib
from functools import cache
from pathlib import Path, PurePosixPath
from typing import Any

from parityflow.methods import METHODS, ON_TOTALS
from parityflow.methods.base.method import AuditTable
from parityflow.pipeline.store import layout


@cache
def _meanings() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def _stem(name: str) -> str:
    return PurePosixPath(name).stem


@cache
def _described_by_method(name: str) -> AuditTable | None:
    """The description that a method gives of this table of totals or workings, if any does."""
    if name.startswith(layout.TOTALS):
        family = [m for m in ON_TOTALS.values() if m.family == PurePosixPath(name).parent.name]
        for spec in (spec for method in family for spec in method.specs):
            if _stem(name) == spec.name:
                return AuditTable(spec.holds, spec.columns)
            if _stem(name) == f"{spec.name}_by_cluster":
                return AuditTable(f"{spec.name}.csv in each cluster of the survey.", spec.columns)
        return None
    tables = (m.workings[_stem(name)] for m in METHODS.values() if _stem(name) in m.workings)
    return next(tables, None)


def file_meaning(name: str) -> str:
    """Say what a file holds. `name` is its path from the survey's folder."""
    if name.startswith(layout.COMPARE):
        return _comparison_meaning(_stem(name))
    if table := _described_by_method(name):
        return table.holds
    return str(_meanings()["files"].get(_stem(name), ""))


def _comparison_meaning(stem: str) -> str:
    meanings = _meanings()
    subject, _, grouping = stem.partition("_by_")
    if stem not in meanings["compare"] and subject in meanings["compare_by"]:
        return f"{meanings['compare_by'][subject]}, by {grouping.replace('_', ' ')}."
    return str(meanings["compare"].get(stem, "The report's tables of this name, stacked."))


def column_meaning(name: str, column: str) -> str:
    meanings = _meanings()
    if name.startswith(layout.COMPARE):
        return _in_report_table(column)
    own = meanings["columns"] | meanings["in_file"].get(_stem(name), {})
    if table := _described_by_method(name):
        own |= table.columns
    if column in own:
        return str(own[column])
    if column.endswith("_n") and column[:-2] in own:
        return f"Unweighted: {own[column[:-2]]}"
    if _stem(name) == "recode":
        return f"The file's variable {column}, as DHS's recode manual defines it."
    if column.startswith("covariate_"):
        return f"The covariate {column.removeprefix('covariate_')}, for the adjusted ratios."
    if _stem(name) == "women_cases":
        if column.startswith("in_"):
            return f"Whether the woman is in the case {column.removeprefix('in_')}."
        return column_meaning("women", column) or column_meaning("women_groups", column)
    if _stem(name) == "birth_cases":
        return f"Whether the case {column.removeprefix('in_')} counts this birth."
    return f"The label of {column}." if _stem(name) in ("groups", "women_groups") else ""


def _in_report_table(column: str) -> str:
    if column in ("by", "group", "method", "case", "simulated", "warnings"):
        return str(_meanings()["columns"][column])
    if bound := re.fullmatch(r"(.*) (SE|lower|upper)", column):
        kind = (
            "standard error"
            if bound[2] == "SE"
            else f"{bound[2]} bound of the 95% confidence interval"
        )
        return f"The {kind} of the column '{bound[1]}'."
    if step := re.fullmatch(r"(\d+) to (\d+)", column):
        return f"The estimate for progression from parity {step[1]} to {step[2]}."
    return f"The report's column '{column}'."
