"""`parityflow inspect`: what a file is, judged from all its records, and what would run."""

from pathlib import Path
from typing import Any

from parityflow.analysis.file_warnings import file_warnings
from parityflow.analysis.needs import note_on_constants, notes_on_methods, usable
from parityflow.analysis.survey import group_constants
from parityflow.config.model import Config
from parityflow.config.settings import Settings
from parityflow.config.sources import settings_for_file
from parityflow.errors import ParityflowError
from parityflow.methods import ON_TOTALS, SMOOTHING
from parityflow.methods.base.method import TotalsMethod
from parityflow.published.estimate import estimate_table
from parityflow.published.read import is_table, read_table
from parityflow.read.extract import Progress
from parityflow.survey.coverage.fieldwork import fieldwork_dates
from parityflow.survey.groups.select import select
from parityflow.survey.layouts.recognise import Tables, find_tables, separate_surveys
from parityflow.survey.layouts.variables import (
    ALTERNATIVES,
    USED_FOR,
    extra_variables,
    slot_columns,
)
from parityflow.survey.layouts.wording import errors_in_own_names, in_own_names
from parityflow.survey.records.quality import data_quality
from parityflow.survey.records.recode import Recode, read_recode
from parityflow.survey.records.respondents import Respondents
from parityflow.survey.tidy import tidy
from parityflow.totals.tabulate import tabulate


def inspect_file(path: Path, settings: Settings, progress: Progress | None = None) -> str:
    """Describe a file. If `settings` is a config that lists it as a survey, that entry applies."""
    if not path.is_file():
        raise ParityflowError(f"There is no file {path}. Check the path from {Path.cwd()}.")
    entries = settings_for_file(settings, path) if isinstance(settings, Config) else {}
    lines = []
    for survey, own in (entries or {"": settings}).items():
        lines += [("Settings", f"those of the config's survey '{survey}'")] if survey else []
        is_published = not own.describes_records and is_table(path)
        lines += _table(path, own) if is_published else _surveys(path, own, progress)
    return "\n".join(f"{name:10} {text}".rstrip() for name, text in [("File", str(path)), *lines])


def _table(path: Path, settings: Settings) -> list[tuple[str, str]]:
    table = read_table(path, decimal=settings.decimal, sheet=settings.sheet)
    lines = [("Kind", f"a published table of {table.kind.replace('_', ' ')}")]
    if "year" in table.data:
        years = table.data["year"]
        lines.append(("Years", f"{years.min()}-{years.max()}"))
        # One year shows which methods run, and fitting them all would take a while.
        settings = settings.model_copy(update={"years": [int(years.iloc[-1])]})
    outcome = estimate_table(table, settings)
    lines.append(("Will run", ", ".join(outcome.estimates["method"].unique())))
    return lines + [("Note", note) for note in outcome.notes]


def _surveys(path: Path, settings: Settings, progress: Progress | None) -> list[tuple[str, str]]:
    """The lines for a survey, or for each sample of an IPUMS-DHS extract in turn."""
    tables = find_tables(path, settings)
    samples = separate_surveys(tables.women, settings)
    if not samples:
        return _survey(tables, settings, progress)
    lines = []
    for sample, keep in samples.items():
        lines += [("", ""), ("SAMPLE", sample)]
        try:
            lines += _survey(tables, settings.model_copy(update={"keep": keep}), progress)
        except ParityflowError as error:
            lines.append(("Error", str(error)))
    return lines


def _survey(tables: Tables, settings: Settings, progress: Progress | None) -> list[tuple[str, str]]:
    extra = extra_variables(settings.variables)
    recode, source = read_recode(tables, settings, extra, progress=progress)
    with errors_in_own_names(recode.names):
        lines = _findings(recode, source, settings)
    return [(name, in_own_names(text, recode.names)) for name, text in lines]


def _findings(recode: Recode, source: dict[str, Any], settings: Settings) -> list[tuple[str, str]]:
    people = tidy(recode, settings)[0]
    description, layout = people.description, source["layout"]
    methods = usable(settings.methods, description, settings)[0]
    no_constants = _without_constants(recode, people, settings, methods)
    left_out = [method.name for method in (*no_constants, SMOOTHING)]
    methods = [name for name in methods if name not in left_out]
    if settings.districts and usable(list(SMOOTHING.methods), description, settings)[0]:
        methods.append(SMOOTHING.name)
    notes = notes_on_methods(settings, description)
    notes += note_on_constants(no_constants, description)

    histories = f"{len(slot_columns(recode.data, 'b3'))} birth slots"
    if "births" in source:
        histories = f"{description.births:,} births"
    kind = "a SIMULATED women's file" if description.simulated else "a women's file"
    survey = [
        description.code or "no v000",
        *([description.nfhs.title] if description.nfhs else []),
    ]
    held = {*description.variables, *(["v106"] if "education" in recode else [])}
    # users of other layouts need not know that DHS has two variables for some things
    if layout != "DHS":
        held |= {"v000", "v001"} | {v for pair in ALTERNATIVES if held & {*pair} for v in pair}
    lacking = {name: use for name, use in USED_FOR.items() if name not in held}
    doubts = file_warnings(description, data_quality(recode, people), [])
    return [
        ("Format", _format(source)),
        *([("Births", _births(source["births"]))] if "births" in source else []),
        ("Kind", kind if layout == "DHS" else f"{kind}, in the {layout} layout"),
        *([("Survey", ", ".join(survey))] if description.code or layout == "DHS" else []),
        ("Fieldwork", fieldwork_dates(description)),
        (
            "Size",
            f"{description.women:,} women, {source['columns']:,} columns, {histories}",
        ),
        ("Sample", description.sample),
        ("Histories", description.histories),
        *([("Area", description.area)] if description.area else []),
        *(("Lacks", f"{name}, for {use}") for name, use in lacking.items()),
        ("Will run", ", ".join(methods) or "nothing"),
        *(("Note", note) for note in (*description.notes, *notes)),
        *(("Warning", doubt) for doubt in doubts),
    ]


def _format(source: dict[str, Any]) -> str:
    return str(source["format"]) + (f", {source['member']} in the zip" if source["member"] else "")


def _births(source: dict[str, Any]) -> str:
    keys = ", ".join(source["join"])
    return f"{source['member'] or source['file']}, {source['rows']:,} rows, joined on `{keys}`"


def _without_constants(
    recode: Recode, people: Respondents, settings: Settings, names: list[str]
) -> list[TotalsMethod]:
    """The methods whose constants are neither set nor derivable, found in the way a run does."""
    methods = [ON_TOTALS[name] for name in names if name in ON_TOTALS]
    specs = [spec for method in methods for spec in method.constants.specs]
    totals = tabulate(people, select(recode, people, settings)[0], settings, specs)[0]
    return group_constants(totals, people.description, settings, methods, methods)[1]
