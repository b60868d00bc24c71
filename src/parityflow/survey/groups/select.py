"""Putting women into groups, and births into cases."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from parityflow.survey.conditions import Case, meets
from parityflow.survey.design.strata import cluster_strata, describe_design, lone_strata_notes
from parityflow.survey.groups.areas import area_table
from parityflow.survey.groups.covariates import covariate_columns
from parityflow.survey.groups.dimensions import Dimensions
from parityflow.survey.groups.groups import (
    Filter,
    Groups,
    apply_filters,
    count_selection,
    form_groups,
    in_group_order,
)
from parityflow.survey.records.recode import Recode
from parityflow.survey.records.respondents import Respondents
from parityflow.survey.settings import SurveySettings

BIRTH_VARIABLE = "months_since_birth"


@dataclass(frozen=True)
class Selection:
    women: pd.DataFrame  # a categorical column for each dimension
    births: pd.DataFrame  # a column for each case: whether it counts the birth
    groupings: list[str]
    areas: pd.DataFrame  # each group's code, name and region
    has_districts: bool  # those that `districts` adds
    strata: pd.DataFrame | None  # a row for each cluster
    design: str
    notes: list[str]
    case_women: pd.DataFrame = field(default_factory=pd.DataFrame)

    @cached_property
    def groups(self) -> Groups:
        return form_groups(self.women, self.groupings)


def select(
    recode: Recode, people: Respondents, settings: SurveySettings
) -> tuple[Selection, dict[str, list[Filter]]]:
    """The groups and cases that the file allows, and the filters behind each case."""
    dimensions, notes = Dimensions(recode, people, settings.zones, settings.districts), []
    columns = {}
    for name in dict.fromkeys(part for by in settings.groupings for part in by.split(":")):
        labels = dimensions.categories(name)
        if labels is not None and len(labels.categories):
            columns[name] = labels.remove_unused_categories()
            if (lost := labels.isna().sum()) and name != "merged_region":
                notes.append(f"{lost:,} women have no {name}, and are in no group by it.")
        elif name != "merged_region":
            notes.append(f"There are no groups by {name}, which needs {dimensions.source(name)}.")
    covariates, covariate_notes = covariate_columns(
        dimensions, getattr(settings, "selected_covariates", {})
    )
    notes += covariate_notes
    groupings = [by for by in settings.groupings if set(by.split(":")) <= set(columns)]

    filters, cases, case_women = {}, {}, {}
    for name, case in settings.cases.items():
        steps = None if case is None else _case_filters(name, case, dimensions, notes)
        if steps is not None:
            filters[name] = steps
            women = case_women[name] = apply_filters(steps, len(people.women))
            on_births = [step.passes for step in steps if step.woman is not None]
            cases[name] = np.all([women[people.births["woman"]], *on_births], axis=0)
    births = pd.DataFrame(cases, index=people.births.index)
    strata = cluster_strata(dimensions, settings.strata)
    selection = Selection(
        women=pd.DataFrame(columns | covariates),
        births=births,
        groupings=groupings,
        areas=area_table(dimensions, groupings),
        has_districts=bool(settings.districts) and "district" in groupings,
        strata=strata,
        design=describe_design(people.description.clusters, settings.strata, strata),
        notes=notes + lone_strata_notes(strata),
        case_women=pd.DataFrame(case_women),
    )
    return selection, filters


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


def _case_filters(
    name: str, case: Case, dimensions: Dimensions, notes: list[str]
) -> list[Filter] | None:
    women, births = dimensions.people.women, dimensions.people.births
    woman, counted = births["woman"].to_numpy(), births["order"].to_numpy() > 0
    on_women, on_births = [], [Filter("their births, as `twins` counts them", counted, woman)]
    for variable, condition in case.items():
        key, keeps = f"cases.{name}.{variable}", f"{variable} {condition}"
        if variable == BIRTH_VARIABLE:
            months = women["interview"].to_numpy()[woman] - births["date"].to_numpy()
            on_births.append(Filter(keeps, meets(condition, months, None, [], key), woman))
            continue
        numbers = dimensions.numbers(variable)
        values = [*(condition.among or []), *(condition.excluding or [])]
        needs_labels = numbers is None or any(isinstance(value, str) for value in values)
        labels = dimensions.categories(variable) if needs_labels else None
        if numbers is None and labels is None:
            notes.append(f"The case {name} is left out: it needs {dimensions.source(variable)}.")
            return None
        passes = meets(condition, numbers, labels, dimensions.labels(variable), key)
        on_women.append(Filter(keeps, passes))
    return on_women + on_births
