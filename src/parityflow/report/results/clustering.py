"""Which regions are alike, as Pasupuleti & Chattopadhyay cluster them."""

from typing import NamedTuple

import numpy as np

from parityflow.methods import METHODS
from parityflow.methods.schedule import cluster_regions
from parityflow.report.results.choices import CLUSTERED, SCHEDULES
from parityflow.report.results.survey import Results

_PARITIES = range(4)
_FEWEST, _MOST = 3, 60


class Join(NamedTuple):
    """One step of the clustering. As in scipy, a number past the last region is an earlier step."""

    left: int
    right: int
    distance: float


class RegionTree(NamedTuple):
    by: str
    names: list[str]
    joins: list[Join]
    note: str


def region_tree(results: Results, by: str) -> RegionTree | None:
    groups = results.groupings.get(by, [])
    ran = [series for series in results.series(results.main_group) if series.method in SCHEDULES]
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
        f"({METHODS[series.method].title}, {series.case} rates)."
    )
    if left_out := [group.label for group in groups if group.label not in features]:
        note += f" Left out, because some of those figures cannot be shown: {', '.join(left_out)}."
    return RegionTree(by, list(features), joins, note)
