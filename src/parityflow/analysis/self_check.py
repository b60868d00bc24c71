"""Comparing the TFRs of a real NFHS file with those that its round published."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from parityflow.analysis.trends.comparable import lacking_states
from parityflow.methods.direct import DIRECT
from parityflow.survey.description import SurveyDescription
from parityflow.survey.groups.groups import labels_of

_PUBLISHED = Path(__file__).with_name("nfhs_published_tfr.csv")
_MONTHS = 36  # the window of the reports
_ROUNDED_TWICE = 0.005  # fact sheets round the report's two decimals to one


class Comparison(NamedTuple):
    place: str
    estimate: float
    published: str  # as printed, since its decimals say how it was rounded

    @property
    def agrees(self) -> bool:
        half_unit = 0.5 * 10.0 ** -len(self.published.partition(".")[2])
        return abs(self.estimate - float(self.published)) <= half_unit + _ROUNDED_TWICE

    def __str__(self) -> str:
        return f"{self.place} ({self.estimate:.2f}, published {self.published})"


def is_whole_round(description: SurveyDescription) -> bool:
    """Whether a file has every state of its NFHS round, and every kind of woman."""
    is_cut = (
        description.only
        or description.selections
        or description.subset
        or description.has_limited_ages
    )
    return not is_cut and not lacking_states(description)


def against_reports(
    estimates: pd.DataFrame, description: SurveyDescription, months: int
) -> list[Comparison]:
    """Each published TFR that a run estimated for the same women, in the same way."""
    other_women = (
        description.subset or description.selections or set(description.only) - {"residence"}
    )
    if description.nfhs is None or description.simulated or other_women or months != _MONTHS:
        return []
    ours = _by_place(estimates, description)
    table = pd.read_csv(_PUBLISHED, dtype=str, encoding="utf-8")
    published = table[table["round"] == description.round].set_index(["state", "residence"])["tfr"]
    figures = {("India", "total"): f"{description.nfhs.tfr:.2f}"} | published.to_dict()
    return [
        Comparison(
            state if residence == "total" else f"{state}, {residence}", ours[state, residence], tfr
        )
        for (state, residence), tfr in figures.items()
        if (state, residence) in ours
    ]


def verdict(compared: list[Comparison]) -> list[str]:
    """Say how many TFRs agree with the published ones, and list those that differ."""
    if not compared:
        return []
    differing = [str(each) for each in compared if not each.agrees]
    said = (
        f"The TFR agrees with {len(compared) - len(differing)} of the {len(compared)} "
        "published figures that this run covers, allowing for their rounding."
    )
    return [f"{said} It differs for {'; '.join(differing)}." if differing else said]


def _by_place(
    estimates: pd.DataFrame, description: SurveyDescription
) -> dict[tuple[str, str], float]:
    """The direct TFR by state and residence. The total of a one-state file is that state's."""
    is_tfr = (estimates["method"] == DIRECT.name) & (estimates["measure"] == "tfr")
    is_tfr &= estimates["case"] == "all"
    whole = description.regions[0] if len(description.regions) == 1 else None
    if not lacking_states(description):
        whole = "India"
    found = {}
    for by, group, tfr in estimates[is_tfr][["by", "group", "estimate"]].dropna().to_numpy():
        labels = labels_of(by, group)
        state = labels.get("region", whole)
        if state and set(labels) <= {"total", "region", "residence"}:
            found[state, labels.get("residence", description.only.get("residence", "total"))] = tfr
    return found
