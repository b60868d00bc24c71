"""A survey's differences between groups, and the births that make them."""

from collections.abc import Sequence
from typing import NamedTuple

from parityflow.report.results.cell import EMPTY, Cell, Source, decimals
from parityflow.report.results.choices import Series
from parityflow.report.results.survey import NO_PARITY, TOTAL, Group, Results

SPLIT_BIRTHS = 6  # the parts before the tail, at most


class Split(NamedTuple):
    """A difference in TFR, as the part due to each early birth and the rest."""

    total: Cell
    parts: list[Cell]
    later: Cell

    @classmethod
    def of(cls, total: Cell, parts: Sequence[Cell], births: int | None = None) -> "Split":
        """The last of `parts` is for all later births. `births` is the number of parts to keep.

        By default, it keeps the parts up to the first that cannot be shown.
        """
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
        return cls(
            total, kept, Cell(rest, flags=total.flags, digits=2, measure=total.measure, signed=True)
        )

    def largest_parts(self) -> list[tuple[int | None, Cell]]:
        """The parts that are shown, largest first whatever the sign. None is for later births."""
        parts = [*enumerate(self.parts), (None, self.later)]
        return sorted(
            (each for each in parts if each[1].shown), key=lambda each: -abs(each[1].value)
        )


class ContrastCells:
    """The rows of contrasts.csv. A difference is hidden if either of its sides is."""

    def __init__(self, results: Results) -> None:
        self._results = results
        self._groups = set(results.groups)
        self._rows = results.contrast_rows

    def reference(self, group: Group, series: Series) -> Group | None:
        """The group whose TFR is subtracted from this one's."""
        row = self._rows.row(group, (*series, "tfr", NO_PARITY))
        return self._named(group, row.reference) if row else None

    def _named(self, group: Group, label: str) -> Group:
        """A group of the same grouping, or else the one that this group is a part of."""
        candidates = (Group(group.by, label), Group(group.by.rpartition(":")[0], label))
        return next((each for each in candidates if each in self._groups), TOTAL)

    def counterpart(self, group: Group, series: Series) -> Group:
        """The group itself, or for a reference such as rural women, a group compared with it."""
        if self.reference(group, series):
            return group
        peers = self._results.groupings[group.by]
        return next((peer for peer in peers if self.reference(peer, series) == group), group)

    def cell(self, group: Group, series: Series, measure: str, parity: int = NO_PARITY) -> Cell:
        row = self._rows.row(group, (*series, measure, parity))
        if row is None:
            return Cell(hidden=True) if self._results.is_too_small(group) else EMPTY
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
            source=Source(*group, *series, measure, parity, is_contrast=True),
            measure=measure,
            signed=True,
        )

    def split(self, group: Group, series: Series, births: int | None = None) -> Split:
        parts = [self.cell(group, series, "tfr_part", i) for i in range(SPLIT_BIRTHS + 1)]
        total = self.cell(group, series, "tfr")
        return Split.of(total, [part for part in parts if part is not EMPTY], births)
