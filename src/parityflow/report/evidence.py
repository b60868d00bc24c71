"""What the simulation study found, for readers of the report.

`make study` measures it again, and rewrites the files in `studied/`.
"""

import csv
from functools import cache
from pathlib import Path

STUDIED = Path(__file__).with_name("studied")
# These take their cautions from the same chain of ratios as a TFR.
_JUDGED_AS = {"tmfr": "tfr", "tfr_part": "tfr"}


@cache
def _rows(name: str) -> list[dict[str, str]]:
    with (STUDIED / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def verdict(series: tuple[str, str]) -> str:
    """How near the truth a method's TFR came. `series` is the method and its case."""
    for row in _rows("verdicts"):
        if (row["method"], row["case"]) == series:
            return row["verdict"]
    return "Not studied."


@cache
def is_shown(flag: str, measure: str = "") -> bool:
    """False for a caution whose figures proved no worse than the rest.

    A caution may hold for one measure and not another; with no measure named, it is shown if it
    holds for any. One that the study cannot judge is always shown.
    """
    judged = [
        row["shown"] == "1"
        for row in _rows("cautions")
        if row["flag"] == flag and _JUDGED_AS.get(measure, measure) in ("", row["measure"])
    ]
    return any(judged) or not judged


@cache
def shortfall(method: str, measure: str, contrast: bool = False, ever_married: bool = False) -> str:
    """What to say beside a figure, or its contrasts, that missed a target. Empty if none did."""
    wanted = (method, measure, "contrast" if contrast else "estimate")
    return " ".join(
        row["shortfall"]
        for row in _rows("shortfalls")
        if (row["method"], row["measure"], row["figure"]) == wanted
        and (ever_married or row["only_ever_married"] == "0")
    )
