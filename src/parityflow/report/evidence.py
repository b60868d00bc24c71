"""A line on each method from the simulation study.

`evidence.csv` is a copy of the study's `verdicts.csv`; `make study` measures it again.
"""

import csv
from functools import cache
from pathlib import Path

from parityflow.report.results import Series


@cache
def _verdicts() -> dict[Series, str]:
    with Path(__file__).with_suffix(".csv").open(encoding="utf-8", newline="") as file:
        return {Series(row["method"], row["case"]): row["verdict"] for row in csv.DictReader(file)}


def verdict(series: Series) -> str:
    return _verdicts().get(series, "Not studied.")
