"""Putting women into groups, and births into cases."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from parityflow.survey.conditions import BIRTH_VARIABLE, Case, meets
from parityflow.survey.description import listed
from parityflow.survey.design.strata import cluster_strata, describe_design, lone_strata_notes
from parityflow.survey.groups.areas import area_table
from parityflow.survey.groups.covariates import covariate_columns
from parityflow.survey.groups.dimensions import Dimensions
from parityflow.survey.groups.groups import Groups, count_selection, form_groups, in_group_order
from parityflow.survey.groups.selected import (
    is_only_for_mothers,
    notes_on_selected,
    selected_groups,
)
from parityflow.survey.records.filters import Filter, apply_filters
from parityflow.survey.records.recode import Recode
from parityflow.survey.records.respondents import Respondents
from parityflow.survey.settings import SurveySettings


@dataclass(frozen=True)
class Selection:
    """The groups that each woman is in, and the cases that count each woman and birth.

    Parameters
    ----------
    women
        A row for each row of `Respondents.women`, with her label in each variable of a grouping.
    births
        A row for each row of `Respondents.births`, with a column for each case that says whether
        the case counts the birth.
    groupings
        The groupings that the file allows, as "region" or "region:residence".
    areas
        The code, name and region of each group of the uncrossed groupings.
    has_districts
        Whether the setting `districts` added the grouping "district".
    strata
        The stratum of each cluster, or None if the design has no strata.
    design
        The sentence that says how standard errors are computed.
    notes
        What the user should be told about the groups and cases.
    case_women
        A row for each woman, with a column for each case that says whether she meets it.
    cases_of_mothers
        The cases that only mothers can meet.
    selected_groups
        For each variable, the labels that are defined by marriage or childbearing.
    derived_from
        The variable behind each of the user's own categories, or "" if there are several.

    Examples
    --------
    >>> women = pd.DataFrame({"residence": pd.Categorical(["urban", "rural", "urban"])})
    >>> selection = Selection(women, births=pd.DataFrame(), groupings=["residence"])
    >>> selection.groups.table["group"].tolist()
    ['rural', 'urban']
    >>> selection.groups.holds(1).tolist()
    [True, False, True]
    """

    women: pd.DataFrame
    births: pd.DataFrame
    groupings: list[str]
    areas: pd.DataFrame = field(default_factory=pd.DataFrame)
    has_districts: bool = False
    strata: pd.DataFrame | None = None
    design: str = ""
    notes: list[str] = field(default_factory=list)
    case_women: pd.DataFrame = field(default_factory=pd.DataFrame)
    cases_of_mothers: list[str] = field(default_factory=list)
    selected_groups: Mapping[str, list[str]] = field(default_factory=dict)
    derived_from: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def groups(self) -> Groups:
        """The groups of every grouping, with their members."""
        return form_groups(self.women, self.groupings)


def select(
    recode: Recode, people: Respondents, settings: SurveySettings
) -> tuple[Selection, dict[str, list[Filter]]]:
    """The groups and cases that the file allows, and the filters behind each case."""
    dimensions = Dimensions.from_settings(recode, people, settings)
    columns, notes = _grouping_columns(dimensions, settings.groupings)
    groupings = [by for by in settings.groupings if set(by.split(":")) <= set(columns)]
    derived_from = {
        name: source for name in columns if (source := dimensions.derived_from(name)) is not None
    }
    selected = selected_groups(dimensions, columns)
    notes += notes_on_selected(selected)
    covariates, covariate_notes = covariate_columns(dimensions, settings.selected_covariates)

    filters, case_births, case_women, of_mothers = {}, {}, {}, []
    for name, case in settings.cases.items():
        if case is None:
            continue
        steps = _case_filters(name, case, dimensions)
        if isinstance(steps, str):
            notes.append(f"The case {name} is left out: it needs {dimensions.source(steps)}.")
            continue
        filters[name], case_women[name] = steps, apply_filters(steps, len(people.women))
        on_births = [step.passes for step in steps if step.woman is not None]
        mothers = case_women[name][people.births["woman"]]
        case_births[name] = np.all([mothers, *on_births], axis=0)
        if BIRTH_VARIABLE in case or any(
            is_only_for_mothers(dimensions, variable, step.passes)
            for variable, step in zip(case, steps, strict=False)
        ):
            of_mothers.append(name)
    strata = cluster_strata(dimensions, settings.strata)
    selection = Selection(
        women=pd.DataFrame(columns | covariates),
        births=pd.DataFrame(case_births, index=people.births.index),
        groupings=groupings,
        areas=area_table(dimensions, groupings),
        has_districts=bool(settings.districts) and "district" in groupings,
        strata=strata,
        design=describe_design(people.description, settings.strata, strata),
        notes=notes
        + _notes_on_open_bounds(dimensions, settings)
        + covariate_notes
        + lone_strata_notes(strata),
        case_women=pd.DataFrame(case_women),
        cases_of_mothers=of_mothers,
        selected_groups=selected,
        derived_from=derived_from,
    )
    return selection, filters


def _grouping_columns(
    dimensions: Dimensions, groupings: list[str]
) -> tuple[dict[str, pd.Categorical], list[str]]:
    """Each woman's label in each variable that the file has, and notes on what it lacks."""
    columns, notes = {}, []
    for name in dict.fromkeys(name for by in groupings for name in by.split(":")):
        labels = dimensions.categories(name)
        if labels is not None and len(labels.categories):
            columns[name] = labels.remove_unused_categories()
            if (lost := labels.isna().sum()) and name != "merged_region":
                notes.append(f"{lost:,} women have no {name}, and are in no group by it.")
        elif labels is not None and name in dimensions.own_categories:
            notes.append(f"There are no groups by {name}: no woman meets any of its conditions.")
        elif name != "merged_region":
            notes.append(f"There are no groups by {name}, which needs {dimensions.source(name)}.")
        if name == "zone" and (absent := dimensions.absent_from_zones()):
            notes.append(f"`zones` lists regions that this survey lacks: {listed(absent)}.")
    return columns, notes


def _notes_on_open_bounds(dimensions: Dimensions, settings: SurveySettings) -> list[str]:
    """`{v133: {min: 8}}` also holds for the code 99, which few who write it will intend."""
    by_key = {f"cases.{name}": case for name, case in settings.cases.items() if case}
    for name, labels in settings.categories.items():
        by_key |= {f"categories.{name}.{label}": case for label, case in labels.items()}
    return [
        f"`{key}.{variable}` has no `max`, so it counts the women coded {', '.join(codes)}. If "
        "that means no answer, add `max: 89`."
        for key, case in by_key.items()
        for variable, condition in case.items()
        if (codes := dimensions.no_answer_codes(variable, condition))
    ]


def selection_table(
    selection: Selection, filters: dict[str, list[Filter]], women_read: int
) -> pd.DataFrame:
    """Kept and dropped by the checks on records, by each grouping, and by each case."""
    groups, women = selection.groups, len(selection.women)
    grouped = (
        pd.Series(groups.count(np.arange(women))).groupby(groups.table["by"], sort=False).sum()
    )
    overall = [("records", "a possible record", women, women_read - women)] + [
        (f"by {by}", f"a value of {by}", kept, women - kept) for by, kept in grouped.items()
    ]
    first = pd.DataFrame(overall, [0] * len(overall), ["selection", "keeps", "kept", "dropped"])
    first = first.assign(by="total", group="total", step=1, unit="women")
    by_case = [count_selection(groups, name, steps) for name, steps in filters.items()]
    columns = ["by", "group", "selection", "step", "keeps", "unit", "kept", "dropped"]
    return in_group_order([first, *by_case])[columns]


def _case_filters(name: str, case: Case, dimensions: Dimensions) -> list[Filter] | str:
    """A case's filters, with those on women first, or the name of a variable that is missing."""
    women, births = dimensions.people.women, dimensions.people.births
    mother, counted = births["woman"].to_numpy(), births["order"].to_numpy() > 0
    on_women, on_births = [], [Filter("their births, as `twins` counts them", counted, mother)]
    for variable, condition in case.items():
        key, keeps = f"cases.{name}.{variable}", f"{variable} {condition}"
        if variable == BIRTH_VARIABLE:
            months = women["interview"].to_numpy()[mother] - births["date"].to_numpy()
            on_births.append(Filter(keeps, meets(condition, months, None, [], key), mother))
        elif (passes := dimensions.passes(variable, condition, key)) is not None:
            on_women.append(Filter(keeps, passes))
        else:
            return variable
    return on_women + on_births
