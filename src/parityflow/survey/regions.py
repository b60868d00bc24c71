"""Matching the regions that a config names with those of a survey."""

from parityflow.errors import ParityflowError, suggest
from parityflow.survey import india


def match_region(name: str, regions: list[str], key: str) -> str | None:
    """The region that a config means; None for an Indian state that this survey lacks."""
    state = india.state_name(name)
    for region in regions:
        if region.casefold() == name.strip().casefold() or region == state:
            return region
    if state is None:
        raise ParityflowError(
            f"`{key}` names '{name}', which is not a region of this survey. "
            + suggest(name, regions)
        )
    return None
