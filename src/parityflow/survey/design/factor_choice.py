"""Which all-women factor serves a group of an ever-married sample."""

from collections.abc import Collection

from parityflow.survey.description import SurveyDescription
from parityflow.survey.layouts.variables import FACTORS

_MADE_FOR = FACTORS | {"v025": "awfactu", "v024": "awfactr", "v106": "awfacte", "v190": "awfactw"}
_NEAREST = _MADE_FOR | dict.fromkeys(("zone", "district", "merged_region"), "awfactr")


def factor_for(
    by: str, description: SurveyDescription, blank: Collection[str] = ()
) -> tuple[str, bool]:
    """The all-women factor nearest to a grouping, and whether it was made for another.

    `blank` names the factors that some of the group's women lack. One of them is chosen only if
    there is no other.
    """
    if not description.factors:
        return "", False
    # In a file cut down to one state or residence, the whole survey is that group.
    shared = list(description.only) + (["region"] if len(description.regions) == 1 else [])
    wishes = [_NEAREST.get(part) for part in (shared if by == "total" else by.split(":"))]
    choices = [
        factor
        for factor in (*wishes, *description.factors)
        if factor and factor in description.factors
    ]
    factor = min(choices, key=lambda factor: factor in blank)
    suitable = [_MADE_FOR.get(by), *(wishes if by == "total" else ())]
    return factor, factor not in suitable
