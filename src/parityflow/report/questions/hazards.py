"""On demand: hazard ratios, which compare groups with the other covariates held equal."""

from collections.abc import Iterator
from math import isnan

from parityflow.report.cell import EMPTY
from parityflow.report.questions.subject import ChosenGroup
from parityflow.report.wording import words
from parityflow.report.wording.cells import Figure, Line, Row, Table

HEADING = "With other things equal: hazard ratios"
_MOST_DRAWN = 7


def exhibits(subject: ChosenGroup) -> Iterator[Figure | Table]:
    cells = subject.results.hazard_ratios.get(subject.group, {})
    parities = list(dict.fromkeys(parity for *_, parity in cells))
    levels = {
        words.capitalised(words.part_name(*level)): [
            cells.get((*level, i), EMPTY) for i in parities
        ]
        for level in dict.fromkeys(key[:2] for key in cells)
    }
    compared = {
        name: row
        for name, row in levels.items()
        if any(c.shown and not isnan(c.lower) for c in row)
    }
    lines = [
        Line.of(name, range(len(parities)), row, style, "points")
        for style, (name, row) in enumerate(list(compared.items())[:_MOST_DRAWN])
    ]
    ticks = dict(enumerate(words.birth_ticks(parities).values()))
    title = "Hazard ratios of each birth"
    yield Figure(
        "hazard_ratios",
        title,
        "Birth",
        "Hazard ratio against the reference level",
        lines,
        {float(place): label for place, label in ticks.items()},
        reference=1,
        log=True,
    )
    rows: list[Row] = [
        [name, *row] for name, row in levels.items() if not all(c.hidden for c in row)
    ]
    note = "One Cox model for each birth. A reference level is 1, and under 1 is later or never."
    header = ["", *map(words.birth_name, parities)]
    yield Table("hazard_ratios", "Hazard ratios", header, rows, note, errors="limits")
