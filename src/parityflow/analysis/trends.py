"""Change between surveys of one country, on constant boundaries."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from parityflow.core.estimates import add_flag
from parityflow.core.jackknife import p_value
from parityflow.survey import india
from parityflow.survey.facts import Facts

_SERIES = ["by", "group", "method", "case", "measure", "parity"]
COLUMNS = [
    *("country", *_SERIES, "survey", "year", "estimate", "se", "lower", "upper", "n"),
    *(
        "previous",
        "change",
        "change_se",
        "p_value",
        "boundary",
        "source_by",
        "source_group",
        "flag",
    ),
]
# Their codes and boundaries change from round to round, with no table to follow them by.
_NOT_COMPARABLE = {"district", "sdist", "sdistri", "v024", "v001", "v021"}
_DEFINED_BY_DHS = {"total", "residence", "son_preference", "education", "wealth", "age_group"}


@dataclass(frozen=True)
class SurveyEstimates:
    name: str
    facts: Facts
    estimates: pd.DataFrame
    zones: Mapping[str, list[str]] | None = None

    @property
    def round(self) -> int | None:
        return india.ROUNDS[self.facts.round].number if self.facts.round else None


def trends(surveys: Sequence[SurveyEstimates]) -> pd.DataFrame:
    """Every PPR and TFR by survey, with its change since the survey before.

    Samples are independent, so the variance of a change is the sum of the two variances.
    """
    countries = defaultdict(list)
    for survey in sorted(surveys, key=lambda survey: survey.facts.year or 0):
        if code := "IA" if survey.facts.india else survey.facts.code:
            countries[code[:2], survey.facts.simulated].append(survey)
    tables = []
    for (country, _), rounds in countries.items():
        # The same survey given twice is not an independent sample.
        distinct = list({survey.facts.year: survey for survey in rounds}.values())
        if len(distinct) > 1:
            tables.append(_country(distinct).assign(country=country))
    return (
        pd.concat(tables, ignore_index=True)[COLUMNS] if tables else pd.DataFrame(columns=COLUMNS)
    )


def _country(surveys: list[SurveyEstimates]) -> pd.DataFrame:
    areas = _changed_areas(surveys[0], surveys[-1])
    table = pd.concat(
        [_constant_boundaries(survey, areas) for survey in surveys], ignore_index=True
    )
    series = table.groupby(_SERIES, dropna=False, sort=False)
    table = table.assign(series=series.ngroup())
    before = series[["survey", "estimate", "se"]].shift()
    table["previous"] = before["survey"].fillna("")
    by_name = {survey.name: survey for survey in surveys}

    moved = pd.Series(False, table.index)
    pairs = table[table["previous"] != ""].groupby(["previous", "survey", "by", "group"]).groups
    for (earlier, later, by, group), rows in pairs.items():
        moved[rows] = _boundary_moved(by_name[earlier], by_name[later], by, group)
    table["change"] = (table["estimate"] - before["estimate"]).mask(moved)
    table["change_se"] = np.hypot(table["se"], before["se"]).mask(moved)
    z = table["change"] / table["change_se"].where(table["change_se"] > 0)
    table["p_value"] = p_value(z)

    known = _DEFINED_BY_DHS | ({"region", "zone"} if surveys[0].facts.india else set())
    unchecked = table["by"].isin([by for by in table["by"].unique() if {*by.split(":")} - known])
    for word, where in {"boundary_change": moved, "matched_by_label": unchecked}.items():
        table.loc[where, "flag"] = add_flag(table.loc[where, "flag"], word)
    return table.sort_values(["series", "year"], kind="stable")


def _changed_areas(earlier: SurveyEstimates, later: SurveyEstimates) -> list[india.Area]:
    if not earlier.facts.india:
        return []
    first, last = earlier.round or 0, later.round or len(india.ROUNDS)
    return [area for area in india.AREAS if first < area.changed_in <= last]


def _constant_boundaries(survey: SurveyEstimates, areas: list[india.Area]) -> pd.DataFrame:
    """Put each merged area in the place of the states that make it up."""
    rows = survey.estimates[survey.estimates["measure"].isin(["ppr", "tfr"])]
    merged = {area.label: area for area in areas}
    replaced = {state for area in areas for state in area.states}
    kept = []
    for by, group in rows[["by", "group"]].drop_duplicates().to_numpy():
        names = by.split(":")
        labels = dict(zip(names, group.split(":", len(names) - 1), strict=True))
        area = merged.get(labels.get("merged_region", ""))
        if _NOT_COMPARABLE & {*names} or labels.get("region") in replaced:
            continue
        if area:
            label = ":".join((labels | {"merged_region": area.name}).values())
            boundary = f"merged to constant boundaries: {area.label}"
            kept.append((by, group, by.replace("merged_region", "region"), label, boundary))
        elif "merged_region" not in names:
            kept.append((by, group, by, group, ""))
    labels = pd.DataFrame(kept, columns=["by", "group", "new_by", "new_group", "boundary"])
    rows = rows.merge(labels, on=["by", "group"])
    rows = rows.assign(source_by=rows["by"], source_group=rows["group"])
    return rows.assign(
        by=rows["new_by"], group=rows["new_group"], survey=survey.name, year=survey.facts.year
    )


def _boundary_moved(earlier: SurveyEstimates, later: SurveyEstimates, by: str, group: str) -> bool:
    labels = dict(zip(by.split(":"), group.split(":", by.count(":")), strict=True))
    if earlier.round == 1 and labels.get("region") == "Jammu & Kashmir":
        return True  # NFHS-1 covered Jammu alone
    if "zone" not in labels or not earlier.facts.india:
        return False
    members = {
        india.state_name(name) for name in (later.zones or india.ZONES).get(labels["zone"], [])
    }
    # A new state that went to another zone than its parent's took its women with it.
    return any(
        len({state in members for state in area.states}) > 1
        for area in _changed_areas(earlier, later)
    )
