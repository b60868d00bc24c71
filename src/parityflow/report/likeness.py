"""Which regions are alike, as Pasupuleti & Chattopadhyay cluster them."""

from typing import NamedTuple

import numpy as np

from parityflow.methods.schedule import cluster_regions
from parityflow.report.results.choices import CLUSTERED, SCHEDULES
from parityflow.report.results.survey import Results
from parityflow.report.wording.cells import Figure, Line
from parityflow.report.wording.words import series_name

_PARITIES = range(4)
_FEWEST, _MOST = 3, 60


class Join(NamedTuple):
    """A number past the last region is an earlier join."""

    left: int
    right: int
    distance: float


class Likeness(NamedTuple):
    by: str
    names: list[str]
    joins: list[Join]
    note: str


def likeness(results: Results, by: str) -> Likeness | None:
    groups = results.groupings.get(by, [])
    ran = [s for group in groups[:1] for s in results.series(group) if s.method in SCHEDULES]
    if not ran:
        return None
    series = CLUSTERED if CLUSTERED in ran else ran[0]
    features = {}
    for group in groups:
        cells = [results.cell(group, series, m, i) for m in ("ppr", "mean_age") for i in _PARITIES]
        if all(cell.shown for cell in cells):
            features[group.label] = [cell.value for cell in cells]
    if not _FEWEST <= len(features) <= _MOST:
        return None
    linkage = cluster_regions(np.array([*features.values()]))
    joins = [Join(int(left), int(right), distance) for left, right, distance, _ in linkage]
    note = (
        "Single linkage on the standardised ratios and mean ages of the first four births "
        f"({series_name(results, series)})."
    )
    if left_out := [group.label for group in groups if group.label not in features]:
        note += f" Left out for too few births: {', '.join(left_out)}."
    return Likeness(by, list(features), joins, note)


def dendrogram(tree: Likeness) -> Figure:
    members = [[leaf] for leaf in range(len(tree.names))]
    for join in tree.joins:
        members.append(members[join.left] + members[join.right])
    order = members[-1]
    places = [(float(order.index(leaf)), 0.0) for leaf in range(len(tree.names))]
    lines = []
    for join in tree.joins:
        (x1, y1), (x2, y2) = places[join.left], places[join.right]
        lines.append(Line("", [x1, x1, x2, x2], [y1, join.distance, join.distance, y2], 0, "line"))
        places.append(((x1 + x2) / 2, join.distance))
    rows, title = [tree.names[leaf] for leaf in order], f"Which {tree.by}s are alike"
    return Figure(f"dendrogram_{tree.by}", title, "", "Distance", lines, rows=rows, note=tree.note)
