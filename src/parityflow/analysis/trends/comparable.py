"""Whether two surveys are different rounds of the same women in the same area."""

import re
import unicodedata
from collections.abc import Collection

from parityflow.survey import india
from parityflow.survey.description import (
    LEAST_OLDEST_AGE,
    USUAL_AGES,
    SurveyDescription,
    as_region,
    listed,
)

LEAST_YEARS_APART = 0.75


def comparable_form(label: str) -> str:
    """A label without the capitals, accents and hyphens in which two surveys often differ."""
    unaccented = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", label))
    return re.sub(r"(?<=[^\W\d])[-_ ]+", " ", unaccented.casefold()).strip()


def why_not_rounds(earlier: SurveyDescription, later: SurveyDescription) -> str | None:
    """Why no group of these surveys can be compared. `earlier` has the lower year."""
    phases = earlier.phase, later.phase
    phases_apart = phases[1] - phases[0] if phases[0] and phases[1] else 0
    if phases_apart < 0 or (phases_apart == 0 and (earlier.odd_year or later.odd_year)):
        return "their dates and v000 leave it in doubt which came first"
    same_round = earlier.round is not None and earlier.round == later.round
    if same_round or (later.year or 0) - (earlier.year or 0) < LEAST_YEARS_APART:
        return "they are of the same round"
    if _women(earlier) != _women(later):
        return f"one holds {earlier.who}, and the other {later.who}"
    return None


def _women(description: SurveyDescription) -> tuple[object, ...]:
    """Whom the estimates describe. With all-women factors, ever-married women stand for all."""
    ages = (
        max(description.youngest_age, USUAL_AGES[0]),
        min(description.oldest_age, LEAST_OLDEST_AGE),
    )
    wives = description.subset and description.ever_married
    return (
        sorted(description.selections),
        description.lowest_parity,
        wives,
        ages,
        description.missing_ages,
    )


def why_not_area(
    earlier: SurveyDescription,
    later: SurveyDescription,
    by: Collection[str],
    within: Collection[str] | None = None,
) -> str | None:
    """Why a group covers another area in one survey than in the other.

    `by` names the group's dimensions, and `within` its regions if it is a zone.
    """
    if "region" in by or not (earlier.regions and later.regions):
        return None
    uneven = _uneven_states(earlier, later) if earlier.india else _uneven_regions(earlier, later)
    names = sorted(name for name in uneven if within is None or comparable_form(name) in within)
    if not names:
        return None
    return f"they do not both cover {listed([as_region(name) for name in names], 3)}"


def unevenly_covered(earlier: SurveyDescription, later: SurveyDescription) -> set[str]:
    """The variables, such as residence, in which one file was cut to a category and the other was
    not cut to the same one."""
    names = {*earlier.only, *later.only}
    return {name for name in names if earlier.only.get(name) != later.only.get(name)}


def changed_areas(earlier: SurveyDescription, later: SurveyDescription) -> list[india.Area]:
    """India's states that were split or joined between two surveys."""
    if not earlier.india:
        return []
    first = earlier.nfhs.number if earlier.nfhs else 0
    last = later.nfhs.number if later.nfhs else len(india.ROUNDS)
    return [area for area in india.AREAS if first < area.changed_in <= last]


def lacking_states(description: SurveyDescription) -> set[str]:
    """The states of its NFHS round that a file does not hold."""
    if description.nfhs is None or not description.regions:
        return set()
    return description.nfhs.state_names - {*description.regions}


def _uneven_states(earlier: SurveyDescription, later: SurveyDescription) -> set[str]:
    """The Indian states that one file covers and the other does not.

    A state that a whole NFHS round left out is not counted, because the published reports compare
    those rounds all the same.
    """
    members = {
        state: area.states for area in changed_areas(earlier, later) for state in area.states
    }
    uneven = set()
    for one, other in ((earlier, later), (later, earlier)):
        for state in one.regions:
            same_land = set(members.get(state, [state]))
            uneven |= same_land & lacking_states(other)
            if other.nfhs is None and same_land.isdisjoint(other.regions):
                uneven.add(state)
    return uneven


def _uneven_regions(earlier: SurveyDescription, later: SurveyDescription) -> set[str]:
    """The regions that one file covers and the other evidently does not.

    Regions are often redrawn and renamed, so different names alone do not show that the surveys
    cover different areas.
    """
    uneven = set()
    for one, other in ((earlier, later), (later, earlier)):
        held = {comparable_form(name) for name in other.regions}
        dropped = {comparable_form(name) for name in other.absent_regions}
        missing = {name for name in one.regions if comparable_form(name) not in held}
        is_part = held <= {comparable_form(name) for name in one.regions} and len(missing) >= len(
            held
        )
        if is_part or len(held) == 1:
            uneven |= missing
        uneven |= {name for name in missing if comparable_form(name) in dropped}
    return uneven
