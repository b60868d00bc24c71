"""A chart's scales, ticks and grid."""

from collections.abc import Iterator
from math import ceil, floor, isfinite, log2, log10
from textwrap import wrap

from parityflow.report.charts.data import Chart
from parityflow.report.charts.drawing.shapes import (
    FONT_SIZE,
    INK,
    RULE,
    SOFT,
    Lines,
    Point,
    Shape,
    Text,
    text_width,
)

REFERENCE_DASHES = (4, 3)
SLOT = 7  # pixels between series that are set side by side
_RIGHT_MARGIN = 14
_PLOT_HEIGHT = 215
_LONGEST_LINE = 38  # letters; a longer row label is wrapped
_WIDEST_LABEL = 190  # pixels; a wider row label is set smaller
_LEADING = 12
_MANY_ROWS = 16  # with more, rows are closer, and the scale is repeated above them


def round_ticks(low: float, high: float, steps: int = 6) -> list[float]:
    """Round numbers that span the range."""
    # Values that differ only in their last digits still get a scale that can be read.
    rough = max(high - low, 0.001 * abs(high), 0.02) / steps
    unit = 10 ** floor(log10(rough))
    step = next(unit * multiple for multiple in (1, 2, 5, 10) if unit * multiple >= rough)
    first = floor(low / step + 1e-9)
    last = max(ceil(high / step - 1e-9), first + 1)
    return [round(step * i, 10) for i in range(first, last + 1)]


def _value_ticks(chart: Chart) -> list[float]:
    values = [v for line in chart.lines for v in (*line.y, *line.lower, *line.upper) if isfinite(v)]
    if chart.reference is not None:
        values.append(chart.reference.value)
    if chart.log:
        powers = [log2(min(max(value, 2**-10), 2**10)) for value in values]
        low, high = floor(min(powers, default=0)), ceil(max(powers, default=0))
        step = 1 + (high - low) // 8
        return [2.0**power for power in range(low, max(high, low + 1) + step, step)]
    if chart.from_zero or not values:
        values.append(0)
    return round_ticks(min(values), max(values))


def _tick_labels(ticks: list[float]) -> list[str]:
    """All with as many decimals as the one that needs most."""
    decimals = max(len(f"{tick:f}".rstrip("0").partition(".")[2]) for tick in ticks)
    return [f"{tick:z,.{decimals}f}".replace("-", "−") for tick in ticks]


class Axes:
    """Maps (x, value) to the page, with values across it for a chart of rows."""

    def __init__(self, chart: Chart, top: float, width: float) -> None:
        self.chart = chart
        self.ticks = _value_ticks(chart)
        self.tick_labels = [f"{t:g}" for t in self.ticks] if chart.log else _tick_labels(self.ticks)
        self.rows = [wrap(label, _LONGEST_LINE) for label in chart.rows]
        labels = [line for lines in self.rows for line in lines] or self.tick_labels
        self.left = 10 + min(max(map(text_width, labels)), _WIDEST_LABEL)
        self.right = width - _RIGHT_MARGIN
        if self.rows:
            many = len(self.rows) > _MANY_ROWS
            self.top = top + (18 if many else 2)
            tallest = _LEADING * max(map(len, self.rows)) + 2
            side_by_side = SLOT * (2 * max(chart.slots()) + 1)
            row = max(14.5 if many else 24, tallest, side_by_side)
            self.bottom = self.top + row * len(self.rows)
        else:
            self.top = top + 26
            self.bottom = self.top + _PLOT_HEIGHT
        self.end = self.bottom + 38
        self.x_ticks, self.x_span = self._x_axis()
        self._scale = log2 if chart.log else float
        self._low, self._high = self._scale(self.ticks[0]), self._scale(self.ticks[-1])

    def _x_axis(self) -> tuple[dict[float, str], Point]:
        if self.rows:
            return {}, (-0.5, len(self.rows) - 0.5)
        xs = [x for line in self.chart.lines for x in line.x]
        if ticks := self.chart.x_ticks:
            low, high = min(*ticks, *xs), max(*ticks, *xs)
            margin = 0.5 * (high - low or 1) / max(len(ticks) - 1, len(set(xs)) - 1, 4)
            return ticks, (low - margin, high + margin)
        margin = max(0.02 * (max(xs) - min(xs)), 0.7)
        low, high = min(xs) - margin, max(xs) + margin
        whole = (tick for tick in round_ticks(low, high, 8) if float(tick).is_integer())
        return {tick: f"{tick:g}" for tick in whole if low <= tick <= high}, (low, high)

    def at(self, x: float, value: float, shift: float = 0) -> Point:
        """`shift` moves the point along x, in pixels."""
        if value < self.ticks[0]:
            value = self.ticks[0]
        elif value > self.ticks[-1]:
            value = self.ticks[-1]
        up = (self._scale(value) - self._low) / (self._high - self._low)
        along = (x - self.x_span[0]) / (self.x_span[1] - self.x_span[0])
        width, height = self.right - self.left, self.bottom - self.top
        if self.rows:
            return self.left + up * width, self.top + along * height + shift
        return self.left + along * width + shift, self.bottom - up * height

    @property
    def unit(self) -> float:
        """The pixels in a step of 1 along x."""
        length = self.bottom - self.top if self.rows else self.right - self.left
        return length / (self.x_span[1] - self.x_span[0])

    def _across(self, value: float) -> list[Point]:
        return [self.at(end, value) for end in self.x_span]

    def shapes(self) -> Iterator[Shape]:
        yield from self._rows() if self.rows else self._columns()
        yield Lines([self._across(tick) for tick in self.ticks], RULE, 1)
        if self.chart.reference is not None:
            yield Lines([self._across(self.chart.reference.value)], INK, 1, REFERENCE_DASHES)

    def _rows(self) -> Iterator[Shape]:
        bands = []
        for row, lines in enumerate(self.rows):
            _, y = self.at(row, self.ticks[0])
            for number, line in enumerate(lines):
                baseline = y + 4 + _LEADING * (number - (len(lines) - 1) / 2)
                size = FONT_SIZE * min(1, _WIDEST_LABEL / text_width(line))
                yield Text(self.left - 8, baseline, line, "end", size=size)
            if row % 2 == 0 and lines and len(self.rows) > 3:
                above, below = y - self.unit / 2, y + self.unit / 2
                left, right = self.left, self.right
                bands.append([(left, above), (right, above), (right, below), (left, below)])
        yield Lines(bands, "#f5f7f9", 0, fill="#f5f7f9")
        heights = [self.bottom + 15]
        if len(self.rows) > _MANY_ROWS:
            heights.append(self.top - 5)
        for tick, label in zip(self.ticks, self.tick_labels, strict=True):
            yield from (Text(self.at(0, tick)[0], y, label, "middle", SOFT) for y in heights)
        yield self._caption(self.chart.y_label)

    def _columns(self) -> Iterator[Shape]:
        yield Text(0, self.top - 13, self.chart.y_label, colour=SOFT)
        for tick, label in zip(self.ticks, self.tick_labels, strict=True):
            yield Text(self.left - 6, self.at(0, tick)[1] + 4, label, "end", SOFT)
        free_from = 0.0
        for tick, label in self.x_ticks.items():
            x, half = self.at(tick, self.ticks[0])[0], text_width(label) / 2
            if x - half >= free_from:
                yield Text(x, self.bottom + 16, label, "middle")
                free_from = x + half + 3
        yield self._caption(self.chart.x_label)

    def _caption(self, text: str) -> Text:
        middle = min((self.left + self.right) / 2, self.right - text_width(text) / 2)
        return Text(middle, self.bottom + 33, text, "middle", SOFT)
