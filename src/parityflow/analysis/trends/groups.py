"""Whether a group with the same label in two surveys holds the same kind of women in both."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping

import pandas as pd

from parityflow.survey import india
from parityflow.survey.groups.groups import labels_of

# Their codes and boundaries change from round to round, with no table to follow them by.
NEVER_COMPARED = {"district", "sdist", "sdistri", "v024", "v001", "v021"}
# parityflow defines these groups itself, in the same way for every survey.
DEFINED_HERE = {"total", "residence", "son_preference", "education", "wealth", "age_group"}
# Quantities, and the variables that DHS codes alike in every country and phase. A bare number in
# any other variable, such as region or religion, may mean something else in the next survey.
_FIXED_CODES = DEFINED_HERE | {
    *("age", "parity", "open_interval", "v012", "v013", "v025", "v106", "v133", "v149", "v190"),
    *("v201", "v208", "v212", "v213", "v218", "v313", "v501", "v502", "v511", "v714"),
}
_NUMBER = re.compile(r"-?\d+(\.\d+)?")


def is_bare_code(variable: str, label: str) -> bool:
    """Whether a group is known only by a code, which says nothing of who is in it."""
    return variable not in _FIXED_CODES and _NUMBER.fullmatch(label) is not None


def labels_by_variable(estimates: pd.DataFrame) -> dict[str, set[str]]:
    """The labels of each variable that a survey's estimates are grouped by."""
    labels = defaultdict(set)
    for by, group in estimates[["by", "group"]].drop_duplicates().to_numpy():
        for variable, label in labels_of(by, group).items():
            if variable not in NEVER_COMPARED and variable != "merged_region":
                labels[variable].add(label)
    return dict(labels)


def unshared_labels(variable: str, own: Collection[str], other: Collection[str]) -> list[str]:
    """The labels that one survey has and the other lacks, where that may mean new definitions.

    A group with a fixed definition keeps it whichever other groups happen to be in the sample.
    """
    return [] if variable in _FIXED_CODES else sorted({*own} - {*other})


def zone_members(zones: Mapping[str, list[str]] | None, zone: str | None = None) -> set[str]:
    """The regions of one zone, or of all zones, spelt for comparison with `str.casefold`."""
    chosen = zones or india.ZONES
    names = chosen.get(zone, []) if zone else [name for each in chosen.values() for name in each]
    return {(india.state_name(name) or name).casefold() for name in names}
