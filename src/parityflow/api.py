"""The functions for notebooks. They run the workflow's own code in memory, and write nothing."""

import json
import warnings
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from os import PathLike, fspath
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from parityflow.analysis.file_warnings import file_warnings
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
from parityflow.read.source import without_gz
from parityflow.read.tables import FileTable, FrameTable, Table
from parityflow.simulation.settings import Simulation
from parityflow.simulation.survey import simulate_survey
from parityflow.survey.layouts.recognise import Tables, find_tables, separate_surveys
from parityflow.survey.layouts.variables import extra_variables
from parityflow.survey.layouts.wording import errors_in_own_names, in_own_names
from parityflow.survey.records.quality import data_quality
from parityflow.survey.records.recode import Recode, read_recode
from parityflow.survey.tidy import tidy

Data: TypeAlias = str | PathLike[str] | pd.DataFrame


def estimate(data: Data, **settings: Any) -> pd.DataFrame:
    """Estimate parity progression ratios and total fertility.

    Parameters
    ----------
    data : str, path or DataFrame
        The path of a survey or of a published table, or a DataFrame with a row for each woman.
        A DataFrame's value labels go in ``data.attrs["value_labels"]``.
    **settings
        The config's settings, such as ``by=["region"]`` or ``methods=["period"]``. Here ``births``
        may also be a DataFrame.

    Returns
    -------
    DataFrame
        The rows and columns of ``estimates.csv``. Each sample of an IPUMS-DHS extract has its own
        name in the column ``survey``. ``attrs["design"]`` says how standard errors were computed.

    Raises
    ------
    ParityflowError
        If the data or a setting cannot be used. The message gives the cause and the remedy.

    Warns
    -----
    ParityflowNote
        For each note and warning that the command would print.

    Examples
    --------
    Three of these four women have had a birth, and two of those three a second.

    >>> import pandas as pd
    >>> import parityflow
    >>> women = pd.DataFrame({"id": [1, 2, 3, 4], "v008": 1400, "v011": [830, 835, 840, 845]})
    >>> births = pd.DataFrame({"id": [1, 1, 2, 2, 3], "b3": [1100, 1130, 1090, 1150, 1200]})
    >>> rows = parityflow.estimate(
    ...     women, births=births, join="id", weights="equal", methods=["cohort"]
    ... )
    >>> ratios = rows.query("case == 'age45' and measure == 'ppr' and parity < 2")
    >>> ratios["estimate"].round(2).tolist()
    [0.75, 0.67]
    """
    request = _Request.of(data, settings)
    if request.is_published_table:
        return _warn_and_stack([_estimate_table(request)])
    return _warn_and_stack(_for_each_survey(request, _estimates))


def contrasts(data: Data, **settings: Any) -> pd.DataFrame:
    """Compare each group with its reference group.

    Parameters
    ----------
    data : str, path or DataFrame
        A survey, as for `estimate`.
    **settings
        The config's settings, as for `estimate`. ``references`` chooses the reference groups.

    Returns
    -------
    DataFrame
        The rows and columns of ``contrasts.csv``: differences with their 95% confidence intervals.

    Examples
    --------
    >>> import parityflow
    >>> women = parityflow.simulate(women=1000, clusters=20, states=1)
    >>> rows = parityflow.contrasts(women, by=["residence"], methods=["direct"])
    >>> rows.query("measure == 'tfr'")[["group", "reference"]].to_numpy().tolist()
    [['urban', 'rural']]
    """
    request = _Request.of(data, settings)
    if request.is_published_table:
        raise ParityflowError(
            f"{data} is a published table, which has no sample design to test a difference by. "
            "Give a survey's women's file, or subtract the rows of `estimate`."
        )
    return _warn_and_stack(_for_each_survey(request, _contrasts))


def hazard_ratios(data: Data, **settings: Any) -> pd.DataFrame:
    """Fit a Cox proportional hazards model to each birth interval.

    Parameters
    ----------
    data : str, path or DataFrame
        A survey, as for `estimate`.
    **settings
        The config's settings, as for `estimate`. ``covariates`` chooses the models' terms.

    Returns
    -------
    DataFrame
        The rows and columns of ``hazard_ratios.csv``, with cluster-robust confidence intervals.

    Examples
    --------
    >>> import parityflow
    >>> women = parityflow.simulate(women=600, clusters=20, states=1)
    >>> rows = parityflow.hazard_ratios(women, covariates={"residence": "rural"})
    >>> rows["covariate"].unique().tolist()
    ['residence']
    """
    return _warn_and_stack(_for_each_survey(_Request.of(data, settings), _hazard_ratios))


def simulate(**settings: Any) -> pd.DataFrame:
    """Make a SIMULATED women's file in DHS's layout, which `estimate` accepts.

    Parameters
    ----------
    **settings
        The keys of the config's ``simulate``, such as ``women``, ``states`` and ``seed``.

    Returns
    -------
    DataFrame
        A row for each woman, with the value labels in ``attrs["value_labels"]``.

    Examples
    --------
    >>> import parityflow
    >>> women = parityflow.simulate(women=500, clusters=10, states=2)
    >>> len(women), women["v024"].nunique()
    (500, 2)
    """
    survey = simulate_survey(check(Simulation, settings, ("simulate",)))
    survey.data.attrs["value_labels"] = survey.value_labels
    return survey.data


@dataclass(frozen=True)
class _Request:
    """The checked arguments of a call."""

    data: Path | pd.DataFrame
    births: pd.DataFrame | None  # a file of births is named in the settings
    settings: Settings

    @classmethod
    def of(cls, data: Data, settings: dict[str, Any]) -> "_Request":
        keys = dict(settings)
        births = keys.pop("births") if isinstance(keys.get("births"), pd.DataFrame) else None
        if isinstance(keys.get("births"), PathLike):
            keys["births"] = fspath(keys["births"])
        checked = check(Settings, keys)
        if isinstance(data, pd.DataFrame):
            return cls(data, births, checked)
        if not Path(data).is_file():
            raise ParityflowError(f"There is no file {data}. Check the path from {Path.cwd()}.")
        return cls(Path(data), births, checked)

    @property
    def name(self) -> str:
        return Path(without_gz(self.data.name)).stem if isinstance(self.data, Path) else "survey"

    @property
    def is_published_table(self) -> bool:
        is_survey = self.births is not None or self.settings.describes_records
        return isinstance(self.data, Path) and not is_survey and is_table(self.data)

    def tables(self) -> Tables:
        births: Table | None = None
        if self.births is not None:
            births = _frame_table(self.births, "DataFrame `births`")
        if isinstance(self.data, Path):
            return find_tables(self.data, self.settings, births)
        if self.settings.births:
            births = FileTable(Path(self.settings.births).expanduser())
        return Tables(_frame_table(self.data, "DataFrame `data`"), births)


@dataclass(frozen=True)
class _Answer:
    """One survey's rows, what the user must be told of them, and what `plot` needs to know."""

    rows: pd.DataFrame
    notes: list[str]
    about: dict[str, Any] = field(default_factory=dict)


def _frame_table(frame: pd.DataFrame, name: str) -> FrameTable:
    labels = frame.attrs.get("value_labels", {})
    columns = {str(column).lower() for column in frame.columns}
    # The key that joins two tables is often kept as the index.
    if levels := [n for n in frame.index.names if n is not None and str(n).lower() not in columns]:
        frame = frame.reset_index(levels)
    return FrameTable(frame, labels, name)


def _for_each_survey(
    request: _Request, compute: Callable[[str, Recode, Settings], _Answer]
) -> list[_Answer]:
    """Read and analyse each survey in the data. Only an IPUMS-DHS extract holds several."""
    tables, answers = request.tables(), []
    samples = separate_surveys(tables.women, request.settings)
    for sample, keep in (samples or {"": request.settings.keep}).items():
        name = f"{request.name}_{sample}" if samples else request.name
        prefix = f"{name}: " if samples else ""
        settings = request.settings.model_copy(update={"keep": keep})
        try:
            recode, source = read_recode(tables, settings, extra_variables(settings.variables))
            with errors_in_own_names(recode.names):
                answer = compute(name, recode, settings)
        except ParityflowError as error:
            error.args = (f"{prefix}{error}",)
            raise
        notes = [prefix + in_own_names(note, recode.names) for note in answer.notes]
        about = answer.about and answer.about | {"source": source | {"names": recode.names}}
        answers.append(_Answer(answer.rows, notes, about))
    return answers


def _warn_and_stack(answers: list[_Answer]) -> pd.DataFrame:
    for note in dict.fromkeys(note for answer in answers for note in answer.notes):
        warnings.warn(note, ParityflowNote, stacklevel=3)
    tables = [answer.rows for answer in answers if len(answer.rows)] or [answers[0].rows]
    rows = pd.concat(tables, ignore_index=True) if len(tables) > 1 else tables[0]
    if about := [answer.about for answer in answers if answer.about]:
        # pandas copies attrs at every step, and text is cheap to copy.
        rows.attrs["survey"] = json.dumps(about if len(about) > 1 else about[0], default=str)
        rows.attrs["design"] = "\n".join(
            f"{each['name']}: " * (len(about) > 1) + each["design"] for each in about
        )
    return rows


def _estimate_table(request: _Request) -> _Answer:
    settings, path = request.settings, request.data
    assert isinstance(path, Path)
    table = read_table(path, decimal=settings.decimal, sheet=settings.sheet)
    result = estimate_table(table, settings)
    about: dict[str, Any] = {
        "name": request.name,
        "kind": table.kind,
        "facts": None,
        "settings": settings.model_dump(mode="json"),
        "design": "There are no standard errors, since a published table has no sample design.",
        "groups": [],
        "areas": [],
    }
    rows = labelled(result.estimates, request.name, simulated=False)
    return _Answer(rows, list(result.notes), about)


def _estimates(name: str, recode: Recode, settings: Settings) -> _Answer:
    analysis = analyse(recode, settings)
    return _answer(analysis.estimates, name, recode, analysis, settings)


def _contrasts(name: str, recode: Recode, settings: Settings) -> _Answer:
    methods = [method for method in settings.methods if method in settings.contrast_methods]
    analysis = analyse(recode, settings.model_copy(update={"methods": methods}))
    return _answer(analysis.contrasts, name, recode, analysis, settings)


def _answer(
    table: pd.DataFrame, name: str, recode: Recode, analysis: Analysis, settings: Settings
) -> _Answer:
    description, written = analysis.description, settings.model_dump(mode="json")
    compared = against_reports(analysis.estimates, description, written["direct_months"])
    doubts = file_warnings(description, data_quality(recode, analysis.people), compared)
    groups, everyone = analysis.selection.groups, np.arange(len(analysis.people.women))
    about = {
        "name": name,
        "kind": "survey",
        "facts": asdict(description),
        "settings": written,
        "design": in_own_names(analysis.design, recode.names),
        "groups": _records(groups.table.assign(women=groups.count(everyone))),
        "areas": _records(analysis.selection.areas),
    }
    rows = labelled(table, name, description.simulated)
    return _Answer(rows, [*analysis.notes, *verdict(compared), *doubts], about)


def _hazard_ratios(name: str, recode: Recode, settings: Settings) -> _Answer:
    people = tidy(recode, settings)[0]
    description = people.description
    table, of_fit = fit_records(recode, people, settings)
    notes = [
        *description.notes,
        *usable([ON_RECORDS.name], description, settings)[1],
        *of_fit,
        *file_warnings(description, data_quality(recode, people), []),
    ]
    return _Answer(labelled(table, name, description.simulated), notes)


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return list(json.loads(table.to_json(orient="records")))
