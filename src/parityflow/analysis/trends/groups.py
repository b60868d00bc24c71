"""Whether a group with the same label in two surveys holds the same kind of women in both."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from parityflow.analysis.trends.comparable import comparable_form
from parityflow.analysis.trends.surveys import SurveyEstimates
from parityflow.methods.base.estimates import VERY_SMALL_SAMPLE
from parityflow.survey import india
from parityflow.survey.description import listed
from parityflow.survey.layouts.variables import CODED

# parityflow defines these groups itself, in the same way for every survey.
DEFINED_HERE = {"total", "residence", "son_preference", "education", "wealth", "age_group"}
# A value of one of these means the same in every survey, whichever other values occur.
_QUANTITIES = {"total", "son_preference", "age", "age_group", "parity", "open_interval"}
_QUANTITIES |= {"v012", "v013", "v133", "v201", "v208", "v212", "v218", "v511"}
# DHS codes these alike in every country and phase. A bare number in any other variable, such as
# region or religion, may mean something else in the next survey.
_STANDARD_CODES = {"wealth", "v025", "v106", "v149", "v190", "v213", "v313", "v501", "v502", "v714"}
_CODE = re.compile(r"-?\d+(\.\d+)?( \(.+\))?")  # the brackets hold the region that it lies in


def is_bare_code(survey: SurveyEstimates, variable: str, label: str) -> bool:
    """Whether a group is known only by a code, which says nothing of who is in it."""
    has_meaning = variable in {*_QUANTITIES, *_STANDARD_CODES, *survey.categories}
    return not has_meaning and _CODE.fullmatch(label) is not None


def common_spellings(surveys: Sequence[SurveyEstimates]) -> dict[tuple[str, str], str]:
    """For each variable and label, its spelling in the latest of these surveys that has it."""
    labels = [(name, label) for s in surveys for name in s.labels for label in s.labels[name]]
    latest = {(name, comparable_form(label)): label for name, label in labels}
    # Where one survey has both "Other" and "other", they are two groups, and must stay so.
    uses = Counter(
        (survey.name, name, comparable_form(label))
        for survey in surveys
        for name in survey.labels
        for label in survey.labels[name]
    )
    ambiguous = {key[1:] for key, count in uses.items() if count > 1}
    keys = {(name, label): (name, comparable_form(label)) for name, label in labels}
    return {own: latest[key] for own, key in keys.items() if key not in ambiguous}


def regrouped_variables(earlier: SurveyEstimates, later: SurveyEstimates) -> dict[str, str]:
    """The variables whose groups may have been redrawn, each with a clause on what differs."""
    found = {}
    for variable in (name for name in earlier.labels if name in later.labels):
        clauses = [
            f"only {own.name} has {listed(names)}"
            for own, other in ((earlier, later), (later, earlier))
            if (names := _unshared(variable, own, other))
        ]
        if variable == "zone" and (moved := _in_another_zone(earlier, later)):
            clauses.append(f"`zones` puts {listed(moved)} in different zones")
        if clauses:
            found[variable] = ", and ".join(clauses)
    return found


def notes_on_groups(earlier: SurveyEstimates, later: SurveyEstimates) -> Iterator[str]:
    regrouped = regrouped_variables(earlier, later)
    for variable in (name for name in earlier.labels if name in later.labels):
        is_bare = {
            survey.name: [is_bare_code(survey, variable, each) for each in survey.labels[variable]]
            for survey in (earlier, later)
        }
        if unlabelled := [name for name in is_bare if any(is_bare[name])]:
            yield (
                f"Groups by {variable} that have a code and no label in {' and '.join(unlabelled)} "
                "are in no trend, since a code may mean something else in another survey. Label "
                "the values in the file, or name them in each survey's own `categories`."
            )
        if variable in regrouped and not any(map(all, is_bare.values())):
            remedy = (
                "put the regions that were divided in one of the `zones`, and group by zone"
                if variable in ("region", "zone")
                else "join the groups that were divided in each survey's own `categories`"
            )
            yield (
                f"The groups by {variable} differ between {earlier.name} and {later.name}: "
                f"{regrouped[variable]}. The other groups may have been redrawn too, so their "
                f"changes are flagged groups_changed. To compare like with like, {remedy}."
            )


def _unshared(variable: str, own: SurveyEstimates, other: SurveyEstimates) -> list[str]:
    """The groups or regions that `own` alone has, whose women `other` may count elsewhere."""
    in_other = {comparable_form(label) for label in other.labels[variable]}
    names = sorted(
        label
        for label, size in own.labels[variable].items()
        if comparable_form(label) not in in_other
        and size >= VERY_SMALL_SAMPLE  # a few stray records do not show that groups were redrawn
        and not _has_fixed_meaning(own, variable, label)
    )
    if variable == "zone" or _is_one_category_of_regions(variable, own, other):
        # If the setting `zones` assigns a new region to a zone, the user has thereby said in which
        # zone its women were counted before.
        placed = zone_members(own.zones) if variable == "zone" else set()
        placed |= {comparable_form(name) for name in other.description.regions}
        regions = [name for name in own.description.regions if comparable_form(name) not in placed]
        names += [name for name in regions if not name.isdecimal()]
    if own.description.india and variable in ("region", "zone"):
        # The changes to India's states are known, and are dealt with by merging them.
        standard = india.ZONES if variable == "zone" and not own.zones else ()
        return [name for name in names if not india.state_name(name) and name not in standard]
    return names


def _has_fixed_meaning(survey: SurveyEstimates, variable: str, label: str) -> bool:
    """Whether a group is defined alike in every survey, so that only chance can leave it empty."""
    if variable in survey.categories:
        return False
    if variable in CODED:
        return label in CODED[variable][1].values()
    return variable in _QUANTITIES or (variable in _STANDARD_CODES and label.isdecimal())


def _is_one_category_of_regions(name: str, one: SurveyEstimates, other: SurveyEstimates) -> bool:
    """Whether a category is defined by regions, and in exactly the same way in both surveys.

    Such a definition cannot allow for a region that only one of the surveys has.
    """
    labels = one.categories.get(name, {})
    uses_regions = any({"region", "v024"} & {*conditions} for conditions in labels.values())
    return uses_regions and labels == other.categories.get(name)


def _in_another_zone(earlier: SurveyEstimates, later: SurveyEstimates) -> list[str]:
    """The regions of both surveys that `zones` places differently in each."""

    def zone_of(survey: SurveyEstimates, region: str) -> list[str]:
        zones = survey.zones or india.ZONES
        return [comparable_form(z) for z in zones if region in zone_members(zones, z)]

    in_earlier = {comparable_form(name) for name in earlier.description.regions}
    return [
        name
        for name in later.description.regions
        if (region := comparable_form(name)) in in_earlier
        and zone_of(earlier, region) != zone_of(later, region)
    ]


def zone_members(zones: Mapping[str, list[str]] | None, zone: str | None = None) -> set[str]:
    """The regions of one zone, or of all zones, each in its `comparable_form`."""
    return {
        comparable_form(india.state_name(name) or name)
        for each, names in (zones or india.ZONES).items()
        if zone is None or comparable_form(each) == comparable_form(zone)
        for name in names
    }
