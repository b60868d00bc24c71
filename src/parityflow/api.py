"""The functions for notebooks. They run the workflow's own code in memory, and write nothing."""

import warnings
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from parityflow.analysis.needs import tabulations
from parityflow.analysis.published import estimate_table
from parityflow.analysis.rows import in_fixed_order, labelled
from parityflow.analysis.survey import estimate_groups
from parityflow.config.load import check
from parityflow.config.settings import Settings
from parityflow.core.collapse import tabulate
from parityflow.errors import ParityflowError, ParityflowNote
from parityflow.methods import FAMILIES, cox, in_family
from parityflow.read.tables import is_table, read_table
from parityflow.simulation.settings import Simulation
from parityflow.simulation.survey import simulate_survey
from parityflow.survey.recode import Recode, read_recode, recode_from_frame
from parityflow.survey.select import select
from parityflow.survey.tidy import tidy
from parityflow.survey.variables import extra_variables

Data: TypeAlias = str | PathLike[str] | pd.DataFrame


def estimate(data: Data, **settings: Any) -> pd.DataFrame:
    """Estimate PPRs and TFR, as the rows and columns of `estimates.csv`.

    `data` is the path of a women's file or a published table, or a DataFrame with DHS's variable
    names. `settings` are the config's keys, as `by=["region"], methods=["period"]`. Whatever was
    left out is told in a `ParityflowNote` warning.
    """
    chosen = check(Settings, settings)
    if not isinstance(data, pd.DataFrame) and is_table(_file(data)) and not chosen.columns:
        table = read_table(Path(data), decimal=chosen.decimal, sheet=chosen.sheet)
        outcome = estimate_table(table, chosen)
        _tell(outcome.notes)
        return labelled(outcome.estimates, _name(data), simulated=False)

    recode = _recode(data, chosen)
    people, _ = tidy(recode, chosen)
    selection, _filters = select(recode, people, chosen)
    families, notes = [], people.facts.notes + selection.notes
    for family in FAMILIES:
        if methods := in_family(family, chosen.methods):
            sheets = tabulations(methods, people.facts)
            totals, _filters = tabulate(people, selection, chosen, sheets)
            outcome = estimate_groups(totals, people.facts, chosen, methods)
            families.append(outcome.estimates)
            notes += outcome.notes
    _tell(notes)
    estimates = in_fixed_order(families, selection.groups.table)
    return labelled(estimates, _name(data), people.facts.simulated)


def hazard_ratios(data: Data, **settings: Any) -> pd.DataFrame:
    """Fit the Cox models, as the rows and columns of `hazard_ratios.csv`."""
    chosen = check(Settings, settings)
    recode = _recode(data, chosen)
    people, _ = tidy(recode, chosen)
    table, notes = cox.hazard_ratios(recode, people, chosen)
    _tell(people.facts.notes + notes)
    return labelled(table, _name(data), people.facts.simulated)


def simulate(**settings: Any) -> pd.DataFrame:
    """A simulated women's file that `estimate` accepts, with the config's `simulate` keys."""
    survey = simulate_survey(check(Simulation, settings, ("simulate",)))
    survey.data.attrs["value_labels"] = survey.value_labels
    return survey.data


def _file(data: str | PathLike[str]) -> Path:
    if not Path(data).is_file():
        raise ParityflowError(f"There is no file {data}. Check the path from {Path.cwd()}.")
    return Path(data)


def _recode(data: Data, settings: Settings) -> Recode:
    extra = extra_variables(settings.variables)
    if isinstance(data, pd.DataFrame):
        labels = data.attrs.get("value_labels", {})
        return recode_from_frame(data, labels, settings.columns, extra)
    return read_recode(_file(data), settings.columns, extra)[0]


def _name(data: Data) -> str:
    return "survey" if isinstance(data, pd.DataFrame) else Path(data).stem


def _tell(notes: list[str]) -> None:
    for note in notes:
        warnings.warn(note, ParityflowNote, stacklevel=3)
