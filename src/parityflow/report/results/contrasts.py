"""A survey's differences between groups, and the births that make them."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from parityflow.report.results.cell import EMPTY, Cell, decimals
from parityflow.report.results.choices import Series
from parityflow.report.results.survey import NO_PARITY, TOTAL, Group, Results

_CONTRAST = 1  # ends a cell's source, for `explain --contrast`
SPLIT_BIRTHS = 6  # the parts before the tail, at most


class Split(NamedTuple):
    """A difference in TFR, as the part due to each early birth and the rest."""

    total: Cell
    parts: list[Cell]
    later: Cell

    @classmethod
    def of(cls, total: Cell, parts: Sequence[Cell], births: int | None = None) -> "Split":
        """`parts` ends with the tail. Without `births`, it goes as far as parts can be shown."""
        if total.hidden:  # even the number of its parts tells how many children the women have
            return cls(total, [Cell(hidden=True)] * (births or 0), Cell(hidden=True))
        *early, tail = parts or [EMPTY]
        if births is None:
            births = next((i for i, part in enumerate(early) if not part.shown), len(early))
        kept = [*early, *[Cell(hidden=bool(early))] * births][:births]
        if not (kept and total.shown and all(part.shown for part in kept)):
            return cls(total, kept, Cell(hidden=any(part.hidden for part in kept)))
        if births == len(early) and tail.shown:
            return cls(total, kept, tail)
        rest = total.value - sum(part.value for part in kept)
        return cls(total, kept, Cell(rest, digits=2, signed=True))

    def share(self, parity: int) -> float:
        return self.parts[parity].value / self.total.value

    def main_births(self) -> list[int]:
        """The parities whose parts go the way of the total, the largest first."""
        parities = range(len(self.parts)) if self.total.value else ()
        return sorted((i for i in parities if self.share(i) > 0), key=self.share, reverse=True)


class ContrastCells:
    """The rows of contrasts.csv. A difference is hidden if either of its sides is."""

    def __init__(self, results: Results) -> None:
        self._results = results
        self._groups = set(results.groups)
        self._rows = cache(results.contrast_rows.keyed)

    def reference(self, group: Group, series: Series) -> Group | None:
        """The group whose TFR is subtracted from this one's."""
        row = self._rows(group).get((*series, "tfr", NO_PARITY))
        return self._named(group, row[-2]) if row else None

    def _named(self, group: Group, label: str) -> Group:
        """A group of the same grouping, or else the one that this group is a part of."""
        candidates = (Group(group.by, label), Group(group.by.rpartition(":")[0], label))
        return next((each for each in candidates if each in self._groups), TOTAL)

    def counterpart(self, group: Group, series: Series) -> Group:
        """The group itself; or, for a reference such as rural women, one that is set against it."""
        if self.reference(group, series):
            return group
        peers = self._results.groupings[group.by]
        return next((peer for peer in peers if self.reference(peer, series) == group), group)

    def cell(self, group: Group, series: Series, measure: str, parity: int = NO_PARITY) -> Cell:
        row = self._rows(group).get((*series, measure, parity))
        if row is None:
            return EMPTY
        difference, se, lower, upper, flags, reference, reference_case = row
        compared = "ppr" if measure == "tfr_part" else measure
        other = self._named(group, reference), Series(series.method, reference_case)
        sides = [self._results.cell(*side, compared, parity) for side in ((group, series), other)]
        return Cell(
            difference,
            se,
            lower,
            upper,
            flags=f"{flags};small_sample" if any(side.is_small for side in sides) else flags,
            digits=decimals(measure),
            hidden=any(side.hidden for side in sides),
            survey=self._results.name,
            source=(*group, *series, measure, parity, _CONTRAST),
            measure=measure,
            signed=True,
        )

    def split(self, group: Group, series: Series, births: int | None = None) -> Split:
        parts = [self.cell(group, series, "tfr_part", i) for i in range(SPLIT_BIRTHS + 1)]
        total = self.cell(group, series, "tfr")
        return Split.of(total, [part for part in parts if part is not EMPTY], births)
