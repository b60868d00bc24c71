"""On demand: hazard ratios, which compare groups with the other covariates held equal."""

from collections.abc import Iterator

from parityflow.report.charts.data import Chart
from parityflow.report.charts.groups import hazard_ratio_chart
from parityflow.report.chosen_group import ChosenGroup
from parityflow.report.results.cell import EMPTY
from parityflow.report.tables.table import Row, Table
from parityflow.report.wording import words

HEADING = "With other things equal: hazard ratios"


def exhibits(subject: ChosenGroup) -> Iterator[Chart | Table]:
    cells = subject.results.hazard_ratios.get(subject.group, {})
    parities = list(dict.fromkeys(parity for *_, parity in cells))
    levels = {
        words.capitalised(words.part_name(*level)): [
            cells.get((*level, i), EMPTY) for i in parities
        ]
        for level in dict.fromkeys(key[:2] for key in cells)
    }
    yield hazard_ratio_chart(subject)
    rows: list[Row] = [
        [name, *row] for name, row in levels.items() if not all(c.hidden for c in row)
    ]
    note = "One Cox model for each birth. A reference level is 1, and under 1 is later or never."
    header = ["", *map(words.birth_name, parities)]
    yield Table("hazard_ratios", "Hazard ratios", header, rows, note, errors="interval")
