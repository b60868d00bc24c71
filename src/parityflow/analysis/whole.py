"""A survey's whole analysis in memory, by the steps that the workflow takes."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from parityflow.analysis import contrasts
from parityflow.analysis.needs import notes_on_methods, restrictions_on, totals_specs, why_not
from parityflow.analysis.rows import ResultTables, in_fixed_order
from parityflow.analysis.survey import estimate_groups
from parityflow.config.settings import Settings
from parityflow.methods import ON_RECORDS, SMOOTHING, families, in_family
from parityflow.methods.base.estimates import add_flag
from parityflow.survey.description import SurveyDescription
from parityflow.survey.groups.dimensions import Dimensions
from parityflow.survey.groups.select import Selection, select
from parityflow.survey.groups.selected import is_selected, notes_on_selected, selected_groups
from parityflow.survey.records.filters import Filter
from parityflow.survey.records.recode import Recode
from parityflow.survey.records.respondents import Respondents
from parityflow.survey.tidy import tidy
from parityflow.totals.by_cluster import ClusterTotals
from parityflow.totals.spec import Scope
from parityflow.totals.tabulate import tabulate


class Analysis(NamedTuple):
    estimates: pd.DataFrame
    contrasts: pd.DataFrame
    description: SurveyDescription
    design: str
    notes: list[str]
    people: Respondents
    selection: Selection


def analyse(recode: Recode, settings: Settings) -> Analysis:
    people, _ = tidy(recode, settings)
    selection, _filters = select(recode, people, settings)
    results = []
    for family in families(settings):
        methods = in_family(family, settings.methods)
        totals, _filters = tabulate_family(people, selection, settings, family, methods)
        results.append(estimate_groups(totals, people.description, settings, family, methods))
    if settings.districts and results:
        results.append(smooth(pd.concat([each.estimates for each in results]), selection.areas))
    groups = selection.groups.table
    notes = [
        *people.description.notes,
        *notes_on_methods(settings, people.description),
        *selection.notes,
    ]
    notes += [note for each in results for note in each.notes]
    return Analysis(
        in_fixed_order([each.estimates for each in results], groups),
        in_fixed_order([each.contrasts for each in results], groups, contrasts.COLUMNS),
        people.description,
        selection.design,
        list(dict.fromkeys(notes)),
        people,
        selection,
    )


def tabulate_family(
    people: Respondents, selection: Selection, settings: Settings, family: str, methods: list[str]
) -> tuple[ClusterTotals, dict[str, list[Filter]]]:
    for_districts = in_family(family, list(SMOOTHING.methods)) if selection.has_districts else []
    specs = (totals_specs(each, people.description) for each in (methods, for_districts))
    return tabulate(people, selection, settings, *specs)


def smooth(estimates: pd.DataFrame, areas: pd.DataFrame) -> ResultTables:
    districts = areas[areas["by"] == "district"]
    regions = dict(zip(districts["group"], districts["region"], strict=True))
    rows, workings = SMOOTHING.smooth(estimates[estimates["by"] == "district"], regions)
    return ResultTables(rows, {SMOOTHING.name: workings})


def fit_records(
    recode: Recode,
    people: Respondents,
    settings: Settings,
    progress: Callable[[float], None] = lambda _: None,
) -> tuple[pd.DataFrame, list[str]]:
    """Fit the Cox models, and withhold the figures that the sample cannot support."""
    if why_not(ON_RECORDS, people.description, settings):
        return pd.DataFrame(columns=ON_RECORDS.columns), []
    table, notes = ON_RECORDS.fit(recode, people, settings, progress)
    restrictions = restrictions_on(ON_RECORDS, None, people.description, Scope())
    parity = table["parity"]
    withheld = (parity < restrictions.lowest_parity) | restrictions.withheld
    withheld |= (parity == 0) & restrictions.first_birth_withheld
    table.loc[withheld, list(ON_RECORDS.figures)] = np.nan
    for word in restrictions.flags:
        table["flag"] = add_flag(table["flag"], word)
    for word in restrictions.first_birth_flags:
        table.loc[parity == 0, "flag"] = add_flag(table["flag"][parity == 0], word)
    dimensions = Dimensions.from_settings(recode, people, settings)
    labels = {
        name: dimensions.categories(name) for by in table["by"].unique() for name in by.split(":")
    }
    selected = selected_groups(dimensions, {k: v for k, v in labels.items() if v is not None})
    if selected and "selected_women" not in restrictions.flags:
        where = [
            is_selected(by, group, selected) for by, group in table[["by", "group"]].to_numpy()
        ]
        table.loc[where, "flag"] = add_flag(table["flag"][where], "selected_women")
    return table, notes + notes_on_selected(selected)
