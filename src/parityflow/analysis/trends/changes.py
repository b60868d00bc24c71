"""Change between surveys of one country, on constant boundaries."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from parityflow.analysis.trends.comparable import (
    changed_areas,
    lacking_states,
    unevenly_covered,
    why_not_area,
    why_not_rounds,
)
from parityflow.analysis.trends.groups import (
    DEFINED_HERE,
    NEVER_COMPARED,
    is_bare_code,
    labels_by_variable,
    unshared_labels,
    zone_members,
)
from parityflow.methods.base.estimates import add_flag
from parityflow.survey import india
from parityflow.survey.description import SurveyDescription, listed
from parityflow.survey.groups.groups import labels_of
from parityflow.variance.confidence_intervals import p_value

_SERIES = ["by", "group", "method", "case", "measure", "parity"]
COLUMNS = [
    *("country", *_SERIES, "survey", "year", "estimate", "se", "lower", "upper", "n", "previous"),
    *("change", "change_se", "p_value", "boundary", "source_by", "source_group", "flag"),
]
# These flags describe a change since the previous survey, and not the estimate in their row.
FLAGS_OF_CHANGE = ("boundary_change", "other_women", "groups_changed")


@dataclass(frozen=True)
class SurveyEstimates:
    name: str
    description: SurveyDescription
    estimates: pd.DataFrame
    zones: Mapping[str, list[str]] | None = None

    @cached_property
    def labels(self) -> dict[str, set[str]]:
        return labels_by_variable(self.estimates)


def trends(surveys: Sequence[SurveyEstimates]) -> pd.DataFrame:
    """Every PPR and TFR by survey, with its change since the survey before.

    Samples are independent, so the variance of a change is the sum of the two variances.
    """
    tables = []
    for country, rounds in _by_country(surveys):
        if (table := _country(rounds)) is not None:
            tables.append(table.assign(country=country))
    if not tables:
        return pd.DataFrame(columns=COLUMNS)
    return pd.concat(tables, ignore_index=True)[COLUMNS]


def notes(surveys: Sequence[SurveyEstimates]) -> list[str]:
    """Why surveys of one country have no trend between them, or only for some of their groups."""
    said = []
    for _, rounds in _by_country(surveys):
        for earlier, later in pairwise(rounds):
            pair = f"{earlier.name} and {later.name}"
            if reason := why_not_rounds(earlier.description, later.description):
                said.append(f"There is no trend between {pair}: {reason}.")
                continue
            said += _notes_on_groups(earlier, later)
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


def _notes_on_groups(earlier: SurveyEstimates, later: SurveyEstimates) -> list[str]:
    said = []
    for variable in (name for name in earlier.labels if name in later.labels):
        unlabelled = [
            survey
            for survey in (earlier, later)
            if all(is_bare_code(variable, label) for label in survey.labels[variable])
        ]
        said += [
            f"Groups by {variable} that have a code and no label in {survey.name} are in no trend, "
            "since a code may mean something else in another survey. Label the values in the "
            "file, or name them with `categories`."
            for survey in (earlier, later)
            if any(is_bare_code(variable, label) for label in survey.labels[variable])
        ]
        differences = [
            f"only {own.name} has {listed(names)}"
            for own, other in ((earlier, later), (later, earlier))
            if (names := _unshared(variable, own, other))
        ]
        if differences and not unlabelled:
            said.append(
                f"The groups by {variable} differ between {earlier.name} and {later.name}: "
                f"{', and '.join(differences)}. The other groups may have been redrawn too, so "
                "their changes are flagged groups_changed. To compare like with like, join the "
                "groups that were divided with `categories`."
            )
    return said


def _unshared(variable: str, own: SurveyEstimates, other: SurveyEstimates) -> list[str]:
    """The groups or regions that `own` alone has, whose women `other` may count elsewhere."""
    names = unshared_labels(variable, own.labels[variable], other.labels[variable])
    if variable == "zone":
        # Whoever puts a new region in a zone has said where its women were counted before.
        placed = zone_members(own.zones) | {name.casefold() for name in other.description.regions}
        regions = [name for name in own.description.regions if name.casefold() not in placed]
        names += [name for name in regions if not is_bare_code("region", name)]
    if own.description.india and variable in ("region", "zone"):
        # The changes to India's states are known, and are dealt with by merging them.
        standard = india.ZONES if variable == "zone" and not own.zones else ()
        return [name for name in names if not india.state_name(name) and name not in standard]
    return names


def _groups_changed(earlier: SurveyEstimates, later: SurveyEstimates, by: str) -> bool:
    shared = [name for name in by.split(":") if name in earlier.labels and name in later.labels]
    return any(
        _unshared(name, earlier, later) or _unshared(name, later, earlier) for name in shared
    )


def _by_country(surveys: Sequence[SurveyEstimates]) -> list[tuple[str, list[SurveyEstimates]]]:
    """Each country's surveys in order of time. Simulated ones stand apart from real ones."""
    countries = defaultdict(list)
    for survey in sorted(surveys, key=lambda survey: survey.description.year or 0):
        if code := "IA" if survey.description.india else survey.description.code:
            countries[code[:2], survey.description.simulated].append(survey)
    return [(country, rounds) for (country, _), rounds in countries.items() if len(rounds) > 1]


def _country(surveys: list[SurveyEstimates]) -> pd.DataFrame | None:
    areas = changed_areas(surveys[0].description, surveys[-1].description)
    table = pd.concat(
        [_constant_boundaries(survey, areas) for survey in surveys], ignore_index=True
    )
    by_name = {survey.name: survey for survey in surveys}
    followed, is_trend = np.zeros(len(table), bool), False
    names = table["survey"].to_numpy()
    for (by, group), rows in table.groupby(["by", "group"]).indices.items():
        line = _line([by_name[name] for name in dict.fromkeys(names[rows])], labels_of(by, group))
        for survey in line:
            followed[rows[names[rows] == survey.name]] = True
        is_trend |= len(line) > 1
    if not is_trend:
        return None
    table = table[followed].reset_index(drop=True)
    series = table.groupby(_SERIES, dropna=False, sort=False)
    table = table.assign(series=series.ngroup())
    before = series[["survey", "estimate", "se"]].shift()
    table["previous"] = before["survey"].fillna("")

    moved, uneven, regrouped = np.zeros((3, len(table)), bool)
    pairs = table.groupby(["previous", "survey", "by", "group"]).indices
    for (earlier, later, by, group), rows in pairs.items():
        if not earlier:
            continue
        moved[rows] = _boundary_moved(by_name[earlier], by_name[later], by, group)
        variables = unevenly_covered(by_name[earlier].description, by_name[later].description)
        uneven[rows] = not variables.issubset(by.split(":"))
        regrouped[rows] = _groups_changed(by_name[earlier], by_name[later], by)
    table["change"] = (table["estimate"] - before["estimate"]).mask(moved | uneven)
    table["change_se"] = np.hypot(table["se"], before["se"]).mask(moved | uneven)
    z = table["change"] / table["change_se"].where(table["change_se"] > 0)
    table["p_value"] = p_value(z)

    known = DEFINED_HERE | ({"region", "zone"} if surveys[0].description.india else set())
    unchecked = table["by"].isin([by for by in table["by"].unique() if {*by.split(":")} - known])
    flags = dict(zip(FLAGS_OF_CHANGE, (moved, uneven, regrouped), strict=True))
    flags["matched_by_label"] = unchecked
    for word, where in flags.items():
        table.loc[where, "flag"] = add_flag(table.loc[where, "flag"], word)
    return table.sort_values(["series", "year"], kind="stable")


def _line(surveys: list[SurveyEstimates], labels: dict[str, str]) -> list[SurveyEstimates]:
    """The surveys through which a group can be followed."""
    lines: list[list[SurveyEstimates]] = []
    for survey in surveys:
        within = zone_members(survey.zones, labels["zone"]) if "zone" in labels else None
        for line in reversed(lines):
            pair = line[-1].description, survey.description
            if not why_not_rounds(*pair) and not why_not_area(*pair, labels, within):
                line.append(survey)
                break
        else:
            lines.append([survey])
    if len(lines) == 1:
        return lines[0]

    # Files of single states each have a group named "total", but only one series can have that
    # name. It goes to the series that covers the most regions, and to none if two areas tie.
    def width(line: list[SurveyEstimates]) -> int:
        return len(line[-1].description.regions)

    joined = sorted((line for line in lines if len(line) > 1), key=width, reverse=True)
    if len(joined) > 1 and width(joined[0]) == width(joined[1]):
        return (
            joined[0]
            if joined[0][-1].description.regions == joined[1][-1].description.regions
            else []
        )
    return joined[0] if joined else []


def _constant_boundaries(survey: SurveyEstimates, areas: list[india.Area]) -> pd.DataFrame:
    """Put each merged area in the place of the states that make it up."""
    rows = survey.estimates[survey.estimates["measure"].isin(["ppr", "tfr"])]
    merged = {area.label: area for area in areas}
    replaced = {state for area in areas for state in area.states}
    lacking, kept = lacking_states(survey.description), []
    for by, group in rows[["by", "group"]].drop_duplicates().to_numpy():
        names, labels = by.split(":"), labels_of(by, group)
        area = merged.get(labels.get("merged_region", ""))
        if NEVER_COMPARED & {*names} or labels.get("region") in replaced:
            continue
        if any(is_bare_code(variable, label) for variable, label in labels.items()):
            continue
        if area and lacking.intersection(area.states):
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
        len({state.casefold() in members for state in area.states}) > 1
        for area in changed_areas(earlier.description, later.description)
    )
