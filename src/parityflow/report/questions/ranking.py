"""A survey's groups from the highest fertility to the lowest."""

from parityflow.report.chosen_group import ChosenGroup
from parityflow.report.results.ranking import Groupings, Indicator
from parityflow.report.results.survey import Group
from parityflow.report.wording import caveats, words


def spread(subject: ChosenGroup, groupings: Groupings, indicator: Indicator) -> str:
    """A sentence on the lowest and highest region, or failing regions on another grouping."""

    def at(group: Group) -> str:
        cell = indicator.of(subject.results, group)
        size = f"{cell.value:.2f}" if indicator.parity is None else f"{cell.value:.0%}"
        doubt = caveats.qualified(cell, intervals=False)
        return f"{size}{doubt} for {words.women(subject.results, group)}"

    what = words.total_name(subject.results, indicator.series)
    if indicator.parity is not None:
        what = f"the share who go on to a {words.ordinal(indicator.parity + 1)} birth"
    for by in sorted(groupings, key=lambda by: (by != "region", ":" in by, by == "residence")):
        groups = indicator.highest_first(
            subject.results, indicator.shown(subject.results, groupings[by])
        )
        if len(groups) > 1:
            return f"{words.capitalised(what)} runs from {at(groups[-1])} to {at(groups[0])}."
    return ""
