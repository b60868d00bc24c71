"""`parityflow inspect`: what a file is, judged from all its records, and what would run."""

from collections.abc import Callable
from pathlib import Path

from parityflow.analysis.needs import note_on_constants, notes_on_methods, usable
from parityflow.analysis.survey import group_constants
from parityflow.config.settings import Settings
from parityflow.errors import ParityflowError
from parityflow.methods import ON_TOTALS, SMOOTHING
from parityflow.methods.base.method import TotalsMethod
from parityflow.published.estimate import estimate_table
from parityflow.published.read import is_table, read_table
from parityflow.survey.coverage.fieldwork import fieldwork_dates
from parityflow.survey.groups.select import select
from parityflow.survey.layouts.variables import USED_FOR, extra_variables, slot_columns
from parityflow.survey.records.recode import Recode, read_recode
from parityflow.survey.records.respondents import Respondents
from parityflow.survey.tidy import tidy
from parityflow.totals.tabulate import tabulate

Progress = Callable[[float], None] | None


def inspect_file(path: Path, settings: Settings, progress: Progress = None) -> str:
    if not path.is_file():
        raise ParityflowError(f"There is no file {path}. Check the path from {Path.cwd()}.")
    is_published = not settings.columns and is_table(path)
    lines = _table(path, settings) if is_published else _survey(path, settings, progress)
    return "\n".join(f"{name:10} {text}" for name, text in [("File", str(path)), *lines])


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


def _survey(path: Path, settings: Settings, progress: Progress) -> list[tuple[str, str]]:
    extra = extra_variables(settings.variables)
    recode, extract = read_recode(path, settings.columns, extra, progress=progress)
    people = tidy(recode, settings)[0]
    info, description = extract.info, people.description
    methods = usable(settings.methods, description, settings)[0]
    no_constants = _without_constants(recode, people, settings, methods)
    left_out = [method.name for method in (*no_constants, SMOOTHING)]
    methods = [name for name in methods if name not in left_out]
    if settings.districts and usable(list(SMOOTHING.methods), description, settings)[0]:
        methods.append(SMOOTHING.name)
    notes = notes_on_methods(settings, description)
    notes += note_on_constants(no_constants, description)

    slots = len(slot_columns(recode.data, "b3"))
    survey = [
        description.code or "no v000",
        *([description.nfhs.title] if description.nfhs else []),
    ]
    lacking = {name: use for name, use in USED_FOR.items() if name not in description.variables}
    return [
        ("Format", info.format + (f", {info.member} in the zip" if info.member else "")),
        ("Kind", "a SIMULATED women's file" if description.simulated else "a women's file"),
        ("Survey", ", ".join(survey)),
        ("Fieldwork", fieldwork_dates(description)),
        (
            "Size",
            f"{description.women:,} women, {len(info.columns):,} columns, {slots} birth slots",
        ),
        ("Sample", description.sample),
        ("Histories", description.histories),
        *([("Area", description.area)] if description.area else []),
        *(("Lacks", f"{name} ({use})") for name, use in lacking.items()),
        ("Will run", ", ".join(methods) or "nothing"),
        *(("Note", note) for note in description.notes + notes),
    ]


def _without_constants(
    recode: Recode, people: Respondents, settings: Settings, names: list[str]
) -> list[TotalsMethod]:
    """Found as a run finds them: by deriving what is not set."""
    methods = [ON_TOTALS[name] for name in names if name in ON_TOTALS]
    sheets = [sheet for method in methods for sheet in method.constants.specs]
    totals = tabulate(people, select(recode, people, settings)[0], settings, sheets)[0]
    return group_constants(totals, people.description, settings, methods, methods)[1]
