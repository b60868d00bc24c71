"""A survey's differences between groups, and the births that make them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from parityflow.report.choices import Series
from parityflow.report.results import EMPTY, NO_PARITY, TOTAL, Cell, Group, Results, decimals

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
        *early, tail = parts or [EMPTY]
        if births is None:
            births = next((i for i, part in enumerate(early) if not part.shown), len(early))
        kept = [*early, *[Cell(hidden=bool(early))] * births][:births]
        if not (kept and total.shown and all(part.shown for part in kept)):
            return cls(total, kept, Cell(hidden=any(c.hidden for c in (total, *kept))))
        if births == len(early) and tail.shown:
            return cls(total, kept, tail)
        rest = total.value - sum(part.value for part in kept)
        return cls(total, kept, Cell(rest, digits=2, signed=True))


class ContrastCells:
    """The rows of contrasts.csv. A difference is hidden if either of its sides is."""

    def __init__(self, results: Results) -> None:
        self._results = results
        self._rows: dict[tuple, Any] = {}
        self._references: dict[tuple[Group, Series], tuple[Group, Series]] = {}
        table = results.contrast_rows
        if table.empty:
            return
        groups = set(results.groups)
        for row in table.assign(parity=table["parity"].fillna(NO_PARITY)).itertuples():
            own = Group(row.by, row.group), Series(row.method, row.case)
            self._rows[*own, row.measure, int(row.parity)] = row
            if own not in self._references:
                reference = _reference(own[0], row.reference, groups)
                self._references[own] = reference, Series(row.method, row.reference_case)

    def reference(self, group: Group, series: Series) -> Group | None:
        found = self._references.get((group, series))
        return found[0] if found else None

    def counterpart(self, group: Group) -> Group:
        """The group itself; or, for a reference such as rural women, one that is set against it."""
        pairs = [(own, reference) for (own, _), (reference, _) in self._references.items()]
        if any(own == group != reference for own, reference in pairs):
            return group
        return next((own for own, to in pairs if to == group != own and own.by == group.by), group)

    def cell(self, group: Group, series: Series, measure: str, parity: int = NO_PARITY) -> Cell:
        row = self._rows.get((group, series, measure, parity))
        if row is None:
            return EMPTY
        compared = "ppr" if measure == "tfr_part" else measure
        sides = [
            self._results.cell(*side, compared, parity)
            for side in ((group, series), self._references[group, series])
        ]
        small = ";small_sample" if any(side.is_small for side in sides) else ""
        return Cell(
            row.difference,
            row.se,
            row.lower,
            row.upper,
            flags=row.flag + small,
            digits=decimals(measure),
            hidden=any(side.hidden for side in sides),
            survey=self._results.name,
            source=(*group, *series, measure, parity, _CONTRAST),
            signed=True,
            measure="tfr" if measure == "tfr_part" else measure,
        )

    def split(self, group: Group, series: Series, births: int | None = None) -> Split:
        parts = [self.cell(group, series, "tfr_part", i) for i in range(SPLIT_BIRTHS + 1)]
        total = self.cell(group, series, "tfr")
        return Split.of(total, [part for part in parts if part is not EMPTY], births)


def _reference(group: Group, label: str, groups: set[Group]) -> Group:
    """A group of the same grouping, or else the one that this group is a part of."""
    by = group.by.rpartition(":")[0]
    candidates = (Group(group.by, label), Group(by, label))
    return next((each for each in candidates if each in groups), TOTAL)
