"""What the user is told of how a boundary file was matched."""

from parityflow.maps.boundaries import Boundaries
from parityflow.maps.match.names import SPELLING
from parityflow.setting_types import UNSAFE_IN_NAMES
from parityflow.survey.description import listed


def file_stem(grouping: str, subject: str) -> str:
    return UNSAFE_IN_NAMES.sub("_", f"map_{grouping}_{subject}")


def unmatched_on_map(boundaries: Boundaries) -> list[str]:
    """The file's unmatched features, without those that lie outside the survey's territory."""
    return sorted({feature.label for feature in boundaries.features if feature.group is None})


def summary(boundaries: Boundaries, by: str) -> list[str]:
    """One note, or none if every area was matched beyond doubt."""
    pairs = boundaries.pairs
    to_check = {
        "Only in the survey": [pair.group for pair in pairs if not pair.feature],
        "Only in the file": unmatched_on_map(boundaries),
        "Taken as misspelt": [f"{p.feature} for {p.group}" for p in pairs if p.how == SPELLING],
    }
    remarks = [f"{what}: {listed(names)}." for what, names in to_check.items() if names]
    if remarks:
        remarks.append(remedy(by))
    remarks = boundaries.notes + remarks
    return [f"The map by {by} uses {boundaries.source}. {' '.join(remarks)}"] if remarks else []


def remedy(by: str) -> str:
    return (
        f"{file_stem(by, 'matches')}.csv, among the figures, lists every area. "
        f"Add or correct pairs in the setting boundaries.{by}.names."
    )
