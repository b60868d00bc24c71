"""The functions for notebooks. They run the workflow's own code in memory, and write nothing."""

import warnings
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from parityflow.analysis.needs import usable
from parityflow.analysis.rows import labelled
from parityflow.analysis.self_check import against_reports, verdict
from parityflow.analysis.whole import Analysis, analyse, fit_records
from parityflow.config.load import check
from parityflow.config.settings import Settings
from parityflow.errors import ParityflowError, ParityflowNote
from parityflow.methods import ON_RECORDS
from parityflow.published.estimate import estimate_table
from parityflow.published.read import is_table, read_table
from parityflow.simulation.settings import Simulation
from parityflow.simulation.survey import simulate_survey
from parityflow.survey.layouts.variables import extra_variables
from parityflow.survey.records.recode import Recode, read_recode, recode_from_frame
from parityflow.survey.tidy import tidy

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

    found = analyse(_recode(data, chosen), chosen)
    published = against_reports(
        found.estimates, found.description, chosen.model_dump()["direct_months"]
    )
    _tell(found.notes + verdict(published))
    return _labelled(found.estimates, data, found)


def contrasts(data: Data, **settings: Any) -> pd.DataFrame:
    """Set each group against its reference, as the rows and columns of `contrasts.csv`."""
    chosen = check(Settings, settings)
    if not isinstance(data, pd.DataFrame) and is_table(_file(data)) and not chosen.columns:
        raise ParityflowError(
            f"{data} is a published table, which has no sample design to test a difference by. "
            "Give a survey's women's file, or subtract the rows of `estimate`."
        )
    methods = [name for name in chosen.methods if name in chosen.contrast_methods]
    found = analyse(_recode(data, chosen), chosen.model_copy(update={"methods": methods}))
    _tell(found.notes)
    return _labelled(found.contrasts, data, found)


def hazard_ratios(data: Data, **settings: Any) -> pd.DataFrame:
    """Fit the Cox models, as the rows and columns of `hazard_ratios.csv`."""
    chosen = check(Settings, settings)
    recode = _recode(data, chosen)
    people, _ = tidy(recode, chosen)
    table, notes = fit_records(recode, people, chosen)
    _tell(
        people.description.notes + usable([ON_RECORDS.name], people.description, chosen)[1] + notes
    )
    return labelled(table, _name(data), people.description.simulated)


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


def _labelled(table: pd.DataFrame, data: Data, found: Analysis) -> pd.DataFrame:
    rows = labelled(table, _name(data), found.description.simulated)
    rows.attrs["design"] = found.design
    return rows


def _name(data: Data) -> str:
    return "survey" if isinstance(data, pd.DataFrame) else Path(data).stem


def _tell(notes: list[str]) -> None:
    for note in notes:
        warnings.warn(note, ParityflowNote, stacklevel=3)
