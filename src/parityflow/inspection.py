"""`parityflow inspect`: what a file is, judged from all its records, and what would run."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from parityflow.analysis.needs import note_on_constants, notes_on_methods, usable
from parityflow.analysis.published import estimate_table
from parityflow.config.settings import Settings
from parityflow.errors import ParityflowError
from parityflow.methods import ON_TOTALS, SMOOTHING
from parityflow.read.tables import is_table, read_table
from parityflow.survey.ages import LEAST_OLDEST_AGE
from parityflow.survey.facts import Facts
from parityflow.survey.fieldwork import fieldwork_dates
from parityflow.survey.recode import read_recode
from parityflow.survey.tidy import tidy
from parityflow.survey.variables import USED_FOR, extra_variables, slot_columns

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
    info, facts = extract.info, tidy(recode, settings)[0].facts
    methods = usable(settings.methods, facts, settings)[0]
    no_constants = [name for name in methods if _lacks_constants(name, facts, settings)]
    methods = [name for name in methods if name not in (*no_constants, SMOOTHING.name)]
    if settings.districts and usable(list(SMOOTHING.sources), facts, settings)[0]:
        methods.append(SMOOTHING.name)
    notes = notes_on_methods(settings, facts)
    notes += note_on_constants([ON_TOTALS[name] for name in no_constants], facts)

    slots = len(slot_columns(recode.data, "b3"))
    survey = [facts.code or "no v000", *([facts.nfhs.title] if facts.nfhs else [])]
    lacking = {name: use for name, use in USED_FOR.items() if name not in facts.variables}
    return [
        ("Format", info.format + (f", {info.member} in the zip" if info.member else "")),
        ("Kind", "a SIMULATED women's file" if facts.simulated else "a women's file"),
        ("Survey", ", ".join(survey)),
        ("Fieldwork", fieldwork_dates(facts)),
        ("Size", f"{facts.women:,} women, {len(info.columns):,} columns, {slots} birth slots"),
        ("Sample", facts.sample),
        ("Histories", facts.histories),
        *([("Area", facts.area)] if facts.area else []),
        *(("Lacks", f"{name} ({use})") for name, use in lacking.items()),
        ("Will run", ", ".join(methods) or "nothing"),
        *(("Note", note) for note in facts.notes + notes),
    ]


def _lacks_constants(method: str, facts: Facts, settings: Any) -> bool:
    has_ages = facts.oldest_age >= LEAST_OLDEST_AGE and facts.youngest_age < 20
    has_tfr = facts.counts_all_women and has_ages and not facts.selected_in_part
    grr = settings.grr is not None or has_tfr
    survival = settings.infant_survival is not None or {"b5", "b7"} <= set(facts.variables)
    growth = settings.growth_rate is not None or (survival and has_tfr)
    known = {"grr": grr, "infant_survival": survival, "growth_rate": growth}
    return method in ON_TOTALS and not all(known[c] for c in ON_TOTALS[method].constants.needed)
