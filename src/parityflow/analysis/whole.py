"""A survey's whole analysis in memory, by the steps that the workflow takes."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from parityflow.analysis import contrasts
from parityflow.analysis.needs import notes_on_methods, rule, tabulations, why_not
from parityflow.analysis.rows import Outcome, in_fixed_order
from parityflow.analysis.survey import estimate_groups
from parityflow.core.cluster_totals import ClusterTotals
from parityflow.core.collapse import tabulate
from parityflow.core.estimates import add_flag
from parityflow.core.sheets import Scope
from parityflow.methods import ON_RECORDS, SMOOTHING, families, in_family
from parityflow.survey.facts import Facts
from parityflow.survey.groups import Filter
from parityflow.survey.recode import Recode
from parityflow.survey.select import Selection, select
from parityflow.survey.tidy import Respondents, tidy


class Analysis(NamedTuple):
    estimates: pd.DataFrame
    contrasts: pd.DataFrame
    facts: Facts
    design: str
    notes: list[str]


def analyse(recode: Recode, settings: Any) -> Analysis:
    people, _ = tidy(recode, settings)
    selection, _filters = select(recode, people, settings)
    outcomes = []
    for family in families(settings):
        methods = in_family(family, settings.methods)
        totals, _filters = tabulate_family(people, selection, settings, family, methods)
        outcomes.append(estimate_groups(totals, people.facts, settings, family, methods))
    if settings.districts and outcomes:
        outcomes.append(smooth(pd.concat([each.estimates for each in outcomes]), selection.areas))
    groups = selection.groups.table
    notes = people.facts.notes + notes_on_methods(settings, people.facts) + selection.notes
    notes += [note for each in outcomes for note in each.notes]
    return Analysis(
        in_fixed_order([each.estimates for each in outcomes], groups),
        in_fixed_order([each.contrasts for each in outcomes], groups, contrasts.COLUMNS),
        people.facts,
        selection.design,
        list(dict.fromkeys(notes)),
    )


def tabulate_family(
    people: Respondents, selection: Selection, settings: Any, family: str, methods: list[str]
) -> tuple[ClusterTotals, dict[str, list[Filter]]]:
    for_districts = in_family(family, list(SMOOTHING.sources)) if selection.has_districts else []
    sheets = (tabulations(each, people.facts) for each in (methods, for_districts))
    return tabulate(people, selection, settings, *sheets)


def smooth(estimates: pd.DataFrame, areas: pd.DataFrame) -> Outcome:
    districts = areas[areas["by"] == "district"]
    regions = dict(zip(districts["group"], districts["region"], strict=True))
    rows, workings = SMOOTHING.smooth(estimates[estimates["by"] == "district"], regions)
    return Outcome(rows, {SMOOTHING.name: workings})


def fit_records(
    recode: Recode,
    people: Respondents,
    settings: Any,
    progress: Callable[[float], None] = lambda _: None,
) -> tuple[pd.DataFrame, list[str]]:
    """The models that take records, as far as the sample allows them."""
    if why_not(ON_RECORDS, people.facts, settings):
        return pd.DataFrame(columns=ON_RECORDS.columns), []
    table, notes = ON_RECORDS.fit(recode, people, settings, progress)
    ruling, parity = rule(ON_RECORDS, None, people.facts, Scope()), table["parity"]
    withheld = (parity < ruling.lowest_parity) | ruling.withheld
    withheld |= (parity == 0) & ruling.first_birth_withheld
    table.loc[withheld, list(ON_RECORDS.figures)] = np.nan
    for word in ruling.flags:
        table["flag"] = add_flag(table["flag"], word)
    for word in ruling.first_birth_flags:
        table.loc[parity == 0, "flag"] = add_flag(table["flag"][parity == 0], word)
    return table, notes
