"""A survey's groups as places, and India's states as they were in each round."""

from collections.abc import Collection
from dataclasses import dataclass

from parityflow.survey import india


@dataclass(frozen=True)
class Place:
    """A row of `areas.csv`."""

    group: str
    name: str
    code: float | None = None
    region: str = ""


@dataclass(frozen=True)
class Geography:
    """The places of one grouping."""

    by: str
    places: list[Place]
    variable: str = ""  # the user's own, for districts
    in_india: bool = False
    round: int | None = None

    @property
    def are_states(self) -> bool:
        return self.in_india and self.by in ("region", "merged_region")


def parts_of(state: str, surveyed: Collection[str], nfhs: int | None) -> list[str]:
    """The other states, earlier or later, whose land a state covered in this round."""
    for area in india.AREAS:
        others = [each for each in area.states if each != state]
        if state not in (area.name, area.label) or any(each in surveyed for each in others):
            continue
        is_union = all(each in area.name for each in area.states)
        if is_union or state == area.label or (nfhs is not None and nfhs < area.changed_in):
            return others
    return []
