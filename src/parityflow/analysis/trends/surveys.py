"""The estimates and settings of a survey that trends use, and the surveys of each country."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from parityflow.analysis.trends.comparable import LEAST_YEARS_APART
from parityflow.survey.description import SurveyDescription, listed
from parityflow.survey.groups.dimensions import DISTRICT_VARIABLES
from parityflow.survey.groups.groups import labels_of

# The codes and boundaries of these variables change between rounds, and no table links them.
_NEVER_COMPARED = {"district", *DISTRICT_VARIABLES, "v024", "v001", "v021", "v022"}


@dataclass(frozen=True)
class SurveyEstimates:
    """One survey's estimates, with its description and its stored settings.

    `settings` may lack some keys, because earlier releases stored fewer.
    """

    name: str
    description: SurveyDescription
    estimates: pd.DataFrame
    settings: Mapping[str, Any] = field(default_factory=dict)

    @property
    def country(self) -> str:
        return self.description.country

    @property
    def zones(self) -> Mapping[str, list[str]] | None:
        return self.settings.get("zones")

    @property
    def categories(self) -> Mapping[str, Mapping[str, Mapping[str, object]]]:
        return self.settings.get("categories") or {}

    @property
    def never_compared(self) -> set[str]:
        """The variables whose groups are in no trend."""
        return _NEVER_COMPARED | {str(self.settings.get("districts"))}

    @cached_property
    def labels(self) -> dict[str, dict[str, float]]:
        """The labels of each variable in the groupings, with the largest `n` behind each."""
        labels: dict[str, dict[str, float]] = defaultdict(dict)
        sizes = self.estimates.groupby(["by", "group"], sort=False)["n"].max().fillna(0)
        skipped = {*self.never_compared, "merged_region"}
        for by, group, size in sizes.reset_index().to_numpy():
            for variable, label in labels_of(by, group).items():
                if variable not in skipped:
                    labels[variable][label] = max(size, labels[variable].get(label, 0))
        return dict(labels)


def by_country(surveys: Sequence[SurveyEstimates]) -> list[tuple[str, list[SurveyEstimates]]]:
    """Each country's surveys in order of time. Simulated ones stand apart from real ones."""
    countries = defaultdict(list)
    for survey in sorted(surveys, key=lambda survey: survey.description.year or 0):
        if survey.country:
            countries[survey.country, survey.description.simulated].append(survey)
    return [(country, rounds) for (country, _), rounds in countries.items() if len(rounds) > 1]


def notes_on_countries(surveys: Sequence[SurveyEstimates]) -> list[str]:
    """How to get a trend for the surveys whose files do not name their country."""
    unknown = [survey.name for survey in surveys if not survey.country]
    years = [survey.description.year or 0 for survey in surveys]
    if not unknown or max(years) - min(years) < LEAST_YEARS_APART:
        return []
    known = sorted({survey.country for survey in surveys if survey.country})
    return [
        f"There is no trend for {listed(unknown)}, since no v000 names the country. To compare "
        "the rounds of one country, give each of them the same two letters, as in "
        f"`columns: {{v000: {known[0] if len(known) == 1 else 'MX'}}}`."
    ]
