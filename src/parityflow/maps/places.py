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
    variable: str = ""  # the district variable, if the user named one
    in_india: bool = False
    round: int | None = None
    has_dhs_codes: bool = True  # False for MICS, IPUMS and the user's own layout

    @property
    def has_parent_regions(self) -> bool:
        """Whether the places are subdivisions of regions, as districts are of states."""
        return any(place.region not in ("", place.name) for place in self.places)

    @property
    def are_states(self) -> bool:
        return self.in_india and self.by in ("region", "merged_region")


def parts_of(state: str, surveyed: Collection[str], nfhs: int | None) -> list[str]:
    """The states of an earlier or later date whose land this state covered in this round.

    In NFHS-3, Andhra Pradesh covered Telangana.
    """
    for area in india.AREAS:
        others = [each for each in area.states if each != state]
        if state not in (area.name, area.label) or any(each in surveyed for each in others):
            continue
        is_union = all(each in area.name for each in area.states)
        if is_union or state == area.label or (nfhs is not None and nfhs < area.changed_in):
            return others
    return []
