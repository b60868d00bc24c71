"""Colours for a measure's values, shared by all the maps of a run."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import ceil, floor

import numpy as np

# After Cynthia Brewer's yellow-green-blue, short of its extremes. It darkens steadily, so it reads
# with any colour vision and in grey.
_RAMP = ("#edf8b1", "#c7e9b4", "#7fcdbb", "#41b6c4", "#1d91c0", "#225ea8", "#253494", "#152470")
_STEPS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.25, 0.5, 1, 2, 5)
MOST_CLASSES = 9
_MANY_AREAS = 100


@dataclass(frozen=True)
class Scale:
    """A class runs from one break to just under the next. An open end class has no limit."""

    breaks: list[float]
    open_below: bool = False
    open_above: bool = False

    @cached_property
    def colours(self) -> list[str]:
        ramp = np.array([list(bytes.fromhex(colour[1:])) for colour in _RAMP])
        places = np.linspace(0, len(ramp) - 1, len(self.breaks) - 1)
        mixed = np.column_stack([np.interp(places, range(len(ramp)), part) for part in ramp.T])
        return ["#" + bytes(colour).hex() for colour in mixed.round().astype(int).tolist()]

    @property
    def labels(self) -> list[str]:
        """The breaks as text, all with the same decimals. An open end has no label."""
        digits = max(len(f"{value:g}".partition(".")[2]) for value in self.breaks)
        first, *middle, last = (f"{value:.{digits}f}" for value in self.breaks)
        return ["" if self.open_below else first, *middle, "" if self.open_above else last]

    def colour(self, value: float) -> str:
        return self.colours[bisect_right(self.breaks[1:-1], value)]


def shared_scale(maps: Iterable[Sequence[float]]) -> Scale:
    """Round breaks that span every map's values. Among many areas, the outermost 2% at each end
    do not stretch the scale."""
    filled = [np.array(values) for values in maps if len(values)] or [np.zeros(1)]
    spans = [np.quantile(v, (0.02, 0.98) if len(v) > _MANY_AREAS else (0, 1)) for v in filled]
    low, high = np.min(spans), np.max(spans)
    for step in _STEPS:
        first, last = floor(round(low / step, 6)), ceil(round(high / step, 6))
        if last - first <= MOST_CLASSES:
            break
    if last == first:
        first, last = (first - 1, last) if first > 0 else (first, last + 1)
    breaks = [round(step * i, 6) for i in range(first, min(last, first + MOST_CLASSES) + 1)]
    values = np.concatenate(filled)
    return Scale(breaks, bool(values.min() < breaks[0]), bool(values.max() > breaks[-1]))


def is_dark(colour: str) -> bool:
    """Whether white text reads better on it than black."""
    light = (np.array(list(bytes.fromhex(colour[1:]))) / 255) ** 2.2
    return bool(light @ (0.2126, 0.7152, 0.0722) < 0.25)
