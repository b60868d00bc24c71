"""Which group each group is compared with."""

from collections.abc import Mapping, Sequence

from parityflow.errors import ParityflowError, suggest
from parityflow.survey import india
from parityflow.totals.by_cluster import TabulatedGroup

WHOLE = "total"
USUAL = {"residence": "rural", "son_preference": "no", "education": "none"}


def reference_groups(
    groups: Sequence[TabulatedGroup], references: Mapping[str, str]
) -> tuple[dict[int, int], list[str]]:
    """Map each group's position to its reference group's, and return notes for the user.

    A crossed group is compared on its last variable, unless `references` names its own grouping.
    """
    chosen = dict(USUAL)
    notes: list[str] = []
    for by, label in references.items():
        chosen[by] = _label(groups, by, label, notes)
    by_labels = {frozenset(group.labels.items()): index for index, group in enumerate(groups)}
    by_name = {(group.by, group.label): index for index, group in enumerate(groups)}
    pairs = {}
    for index, group in enumerate(groups):
        if group.by == WHOLE:
            continue
        if ":" in group.by and group.by in chosen:
            label = chosen[group.by]
            reference = by_name.get((WHOLE if label == WHOLE else group.by, label))
        else:
            *labels, (last, _) = group.labels.items()
            if chosen.get(last, WHOLE) != WHOLE:
                labels.append((last, chosen[last]))
            reference = by_labels.get(frozenset(labels))
        if reference is not None and reference != index:
            pairs[index] = reference
    return pairs, notes


def _label(groups: Sequence[TabulatedGroup], by: str, asked: str, notes: list[str]) -> str:
    """The survey's own spelling of a reference."""
    found = (group.label if group.by == by else group.labels.get(by) for group in groups)
    labels = list(dict.fromkeys(filter(None, found)))
    if not labels:
        notes.append(f"`references.{by}` was not used: there are no groups by {by}.")
        return asked
    spellings = [asked.strip(), ":".join(india.state_name(x) or x for x in asked.split(":"))]
    for label in (*labels, WHOLE):
        if label.casefold() in (spelling.casefold() for spelling in spellings):
            return label
    if india.state_name(asked) is None:
        raise ParityflowError(
            f"`references.{by}` names '{asked}', which is not a group of this survey. "
            + suggest(asked, [*labels, WHOLE])
        )
    notes.append(f"There are no contrasts by {by}: the survey lacks its reference, {asked}.")
    return asked
