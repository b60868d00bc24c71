"""How the listings name groups, methods and parities."""

from parityflow.report.results.choices import Series
from parityflow.report.results.survey import PLACES, TOTAL, Group, Results
from parityflow.report.wording.words import everyone


def group_label(results: Results, group: Group) -> str:
    if group == TOTAL:
        return everyone(results)
    return ", ".join(
        label if by in (*PLACES, "residence", "year") else f"{by.replace('_', ' ')} {label}"
        for by, label in group.parts.items()
    )


def survey_label(results: Results, group: Group | None) -> str:
    if group is None or group == TOTAL:
        return results.title
    return f"{results.title}, {group_label(results, group)}"


def series_label(series: Series) -> str:
    return series.method if series.case == "all" else f"{series.method}, {series.case}"


def step_label(parity: int) -> str:
    return f"{parity} to {parity + 1}"
