"""Change between surveys of one country, on constant boundaries."""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd

from parityflow.analysis.trends.comparable import (
    changed_areas,
    comparable_form,
    lacking_states,
    unevenly_covered,
    why_not_area,
    why_not_rounds,
)
from parityflow.analysis.trends.definitions import differences, notes_on_definitions
from parityflow.analysis.trends.groups import (
    DEFINED_HERE,
    common_spellings,
    is_bare_code,
    notes_on_groups,
    regrouped_variables,
    zone_members,
)
from parityflow.analysis.trends.surveys import SurveyEstimates, by_country, notes_on_countries
from parityflow.arrays import Array
from parityflow.methods.base.estimates import add_flag
from parityflow.survey import india
from parityflow.survey.groups.groups import labels_of
from parityflow.variance.confidence_intervals import p_value

_SERIES = ["by", "group", "method", "case", "measure", "parity"]
COLUMNS = [
    *("country", *_SERIES, "survey", "year", "estimate", "se", "lower", "upper", "n", "previous"),
    *("change", "change_se", "p_value", "boundary", "source_by", "source_group", "flag"),
]
# These flags describe a change since the previous survey, and not the estimate in their row.
FLAGS_OF_CHANGE = ("boundary_change", "other_women", "groups_changed", "definition_changed")


def trends(surveys: Sequence[SurveyEstimates]) -> pd.DataFrame:
    """Every PPR and TFR by survey, with its change since the survey before.

    Samples are independent, so the variance of a change is the sum of the two variances.
    """
    tables = []
    for country, rounds in by_country(surveys):
        if (table := _country(rounds)) is not None:
            tables.append(table.assign(country=country))
    if not tables:
        return pd.DataFrame(columns=COLUMNS)
    return pd.concat(tables, ignore_index=True)[COLUMNS]


def notes(surveys: Sequence[SurveyEstimates]) -> list[str]:
    """Why surveys of one country have no trend between them, or only for some of their groups."""
    said = notes_on_countries(surveys)
    for _, rounds in by_country(surveys):
        for earlier, later in pairwise(rounds):
            pair = f"{earlier.name} and {later.name}"
            if reason := why_not_rounds(earlier.description, later.description):
                said.append(f"There is no trend between {pair}: {reason}.")
                continue
            said += [*notes_on_groups(earlier, later), *notes_on_definitions(earlier, later)]
            if reason := why_not_area(earlier.description, later.description, ()):
                said.append(f"Only what both cover is compared between {pair}: {reason}.")
            elif variables := " and ".join(
                sorted(unevenly_covered(earlier.description, later.description))
            ):
                said.append(
                    f"{pair} do not cover the same {variables} groups, so a change is given only "
                    f"for groups by {variables}."
                )
        for area in changed_areas(rounds[0].description, rounds[-1].description):
            said += [
                f"{area.label} is not compared in {survey.name}, which lacks {', '.join(lacking)}."
                for survey in rounds
                if (lacking := sorted(lacking_states(survey.description) & {*area.states}))
                and not {*area.states}.isdisjoint(survey.description.regions)
            ]
    return list(dict.fromkeys(said))


def _country(surveys: list[SurveyEstimates]) -> pd.DataFrame | None:
    areas = changed_areas(surveys[0].description, surveys[-1].description)
    spellings = common_spellings(surveys)
    table = pd.concat(
        [_in_common_groups(survey, areas, spellings) for survey in surveys], ignore_index=True
    )
    by_name = {survey.name: survey for survey in surveys}
    followed, is_trend = np.zeros(len(table), bool), False
    names = table["survey"].to_numpy()
    for (by, group), rows in table.groupby(["by", "group"]).indices.items():
        series = _comparable_surveys(
            [by_name[name] for name in dict.fromkeys(names[rows])], labels_of(by, group)
        )
        for survey in series:
            followed[rows[names[rows] == survey.name]] = True
        is_trend |= len(series) > 1
    if not is_trend:
        return None
    table = table[followed].reset_index(drop=True)
    series = table.groupby(_SERIES, dropna=False, sort=False)
    table = table.assign(series=series.ngroup())
    before = series[["survey", "estimate", "se"]].shift()
    table["previous"] = before["survey"].fillna("")

    flags = _flags_of_change(table, by_name)
    no_change = flags["boundary_change"] | flags["other_women"]
    table["change"] = (table["estimate"] - before["estimate"]).mask(no_change)
    table["change_se"] = np.hypot(table["se"], before["se"]).mask(no_change)
    z = table["change"] / table["change_se"].where(table["change_se"] > 0)
    table["p_value"] = p_value(z)

    known = DEFINED_HERE | ({"region", "zone"} if surveys[0].description.india else set())
    unchecked = table["by"].isin([by for by in table["by"].unique() if {*by.split(":")} - known])
    for word, where in (flags | {"matched_by_label": unchecked.to_numpy()}).items():
        table.loc[where, "flag"] = add_flag(table.loc[where, "flag"], word)
    return table.sort_values(["series", "year"], kind="stable")


def _flags_of_change(
    table: pd.DataFrame, surveys: Mapping[str, SurveyEstimates]
) -> dict[str, Array]:
    """The rows that get each of `FLAGS_OF_CHANGE`."""
    moved, uneven, regrouped, redefined = np.zeros((4, len(table)), bool)
    regrouped_between = cache(lambda a, b: regrouped_variables(surveys[a], surveys[b]))
    for (a, b, by, group), rows in _rows_by_survey_pair(table, "by", "group"):
        earlier, later, variables = surveys[a], surveys[b], set(by.split(":"))
        moved[rows] = _boundary_moved(earlier, later, by, group)
        uneven[rows] = not unevenly_covered(earlier.description, later.description) <= variables
        regrouped[rows] = not variables.isdisjoint(regrouped_between(a, b))
    for (a, b, method, case), rows in _rows_by_survey_pair(table, "method", "case"):
        redefined[rows] = any(differences(surveys[a], surveys[b], method, case))
    return dict(zip(FLAGS_OF_CHANGE, (moved, uneven, regrouped, redefined), strict=True))


def _rows_by_survey_pair(table: pd.DataFrame, *columns: str) -> list[tuple[tuple[str, ...], Array]]:
    """Group the rows that have a previous survey by that survey, their own survey and `columns`."""
    groups = table.groupby(["previous", "survey", *columns]).indices
    return [(key, rows) for key, rows in groups.items() if key[0]]


def _comparable_surveys(
    surveys: list[SurveyEstimates], labels: dict[str, str]
) -> list[SurveyEstimates]:
    """The series of comparable surveys through which a group can be followed."""
    all_series: list[list[SurveyEstimates]] = []
    for survey in surveys:
        within = zone_members(survey.zones, labels["zone"]) if "zone" in labels else None
        for series in reversed(all_series):
            pair = series[-1].description, survey.description
            if not why_not_rounds(*pair) and not why_not_area(*pair, labels, within):
                series.append(survey)
                break
        else:
            all_series.append([survey])
    if len(all_series) == 1:
        return all_series[0]

    # Files of single states each have a group named "total", but only one series can have that
    # name. It goes to the series that covers the most regions, and to none if two areas tie.
    def region_count(series: list[SurveyEstimates]) -> int:
        return len(series[-1].description.regions)

    joined = sorted((each for each in all_series if len(each) > 1), key=region_count, reverse=True)
    if len(joined) > 1 and region_count(joined[0]) == region_count(joined[1]):
        return (
            joined[0]
            if joined[0][-1].description.regions == joined[1][-1].description.regions
            else []
        )
    return joined[0] if joined else []


def _in_common_groups(
    survey: SurveyEstimates, areas: list[india.Area], spellings: Mapping[tuple[str, str], str]
) -> pd.DataFrame:
    """A survey's rows under the labels of the trend, with merged areas in place of their states."""
    rows = survey.estimates[survey.estimates["measure"].isin(["ppr", "tfr"])]
    merged = {area.label: area for area in areas}
    replaced = {state for area in areas for state in area.states}
    lacking, kept = lacking_states(survey.description), []
    for by, group in rows[["by", "group"]].drop_duplicates().to_numpy():
        names, labels = by.split(":"), labels_of(by, group)
        area = merged.get(labels.get("merged_region", ""))
        if survey.never_compared & {*names} or labels.get("region") in replaced:
            continue
        if any(is_bare_code(survey, variable, label) for variable, label in labels.items()):
            continue
        if area and lacking.intersection(area.states):
            continue
        labels = {name: spellings.get((name, label), label) for name, label in labels.items()}
        if area:
            label = ":".join((labels | {"merged_region": area.name}).values())
            boundary = f"merged to constant boundaries: {area.label}"
            kept.append((by, group, by.replace("merged_region", "region"), label, boundary))
        elif "merged_region" not in names:
            kept.append((by, group, by, ":".join(labels.values()), ""))
    renamed = pd.DataFrame(kept, columns=["by", "group", "new_by", "new_group", "boundary"])
    rows = rows.merge(renamed, on=["by", "group"])
    rows = rows.assign(source_by=rows["by"], source_group=rows["group"])
    return rows.assign(
        by=rows["new_by"], group=rows["new_group"], survey=survey.name, year=survey.description.year
    )


def _boundary_moved(earlier: SurveyEstimates, later: SurveyEstimates, by: str, group: str) -> bool:
    labels = labels_of(by, group)
    if earlier.description.round == "nfhs1" and labels.get("region") == "Jammu & Kashmir":
        return True  # NFHS-1 covered Jammu alone
    if "zone" not in labels:
        return False
    members = zone_members(later.zones, labels["zone"])
    # A new state that went to another zone than its parent's took its women with it.
    return any(
        len({comparable_form(state) in members for state in area.states}) > 1
        for area in changed_areas(earlier.description, later.description)
    )
