"""Putting women into groups, and births into cases."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.errors import ParityflowError, suggest
from parityflow.survey import india
from parityflow.survey.design.strata import cluster_strata, describe_design, lone_strata_notes
from parityflow.survey.groups.areas import area_table
from parityflow.survey.groups.conditions import Case, Condition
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
    groupings = [by for by in settings.groupings if set(by.split(":")) <= set(columns)]

    filters, cases = {}, {}
    for name, case in settings.cases.items():
        steps = None if case is None else _case_filters(name, case, dimensions, notes)
        if steps is not None:
            filters[name] = steps
            women = apply_filters(steps, len(people.women))
            on_births = [step.passes for step in steps if step.woman is not None]
            cases[name] = np.all([women[people.births["woman"]], *on_births], axis=0)
    births = pd.DataFrame(cases, index=people.births.index)
    strata = cluster_strata(dimensions, settings.strata)
    selection = Selection(
        women=pd.DataFrame(columns),
        births=births,
        groupings=groupings,
        areas=area_table(dimensions, groupings),
        has_districts=bool(settings.districts) and "district" in groupings,
        strata=strata,
        design=describe_design(people.description.clusters, settings.strata, strata),
        notes=notes + lone_strata_notes(strata),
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
            on_births.append(Filter(keeps, _meets(condition, months, None, [], key), woman))
            continue
        numbers = dimensions.numbers(variable)
        values = [*(condition.among or []), *(condition.excluding or [])]
        needs_labels = numbers is None or any(isinstance(value, str) for value in values)
        labels = dimensions.categories(variable) if needs_labels else None
        if numbers is None and labels is None:
            notes.append(f"The case {name} is left out: it needs {dimensions.source(variable)}.")
            return None
        passes = _meets(condition, numbers, labels, dimensions.labels(variable), key)
        on_women.append(Filter(keeps, passes))
    return on_women + on_births


def _meets(
    condition: Condition,
    numbers: Array | None,
    labels: pd.Categorical | None,
    unused_labels: list[str],
    key: str,
) -> Array:
    def codes() -> Array:
        if numbers is None:
            raise ParityflowError(f"`{key}` gives numbers for a variable of text. Give its labels.")
        return numbers

    def equals(value: float | str) -> Array:
        if not isinstance(value, str):
            return codes() == value
        if labels is None:
            raise ParityflowError(f"`{key}` gives the text '{value}' for a number. Give a number.")
        wanted = {value.casefold(), (india.state_name(value) or value).casefold()}
        known = [*labels.categories, *unused_labels]
        if not wanted & {label.casefold() for label in known}:
            raise ParityflowError(f"`{key}` has no label '{value}'. {suggest(value, known)}")
        return labels.isin([label for label in labels.categories if label.casefold() in wanted])

    passes = np.isfinite(codes()) if labels is None else ~labels.isna()
    if condition.min is not None:
        passes &= codes() >= condition.min
    if condition.max is not None:
        passes &= codes() <= condition.max
    if condition.among:
        passes &= np.any([equals(value) for value in condition.among], axis=0)
    if condition.excluding:
        passes &= ~np.any([equals(value) for value in condition.excluding], axis=0)
    return passes
