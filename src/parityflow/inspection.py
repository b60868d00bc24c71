"""`parityflow inspect`: what a file is, from its header and first rows alone."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from parityflow.analysis.needs import usable
from parityflow.analysis.published import estimate_table
from parityflow.config.settings import Settings
from parityflow.errors import ParityflowError
from parityflow.methods import ON_TOTALS
from parityflow.read.tables import is_table, read_table
from parityflow.survey import india
from parityflow.survey.facts import Facts, identify
from parityflow.survey.recode import read_recode
from parityflow.survey.variables import USED_FOR, extra_variables, present, slot_columns


def inspect_file(path: Path, settings: Settings) -> str:
    if not path.is_file():
        raise ParityflowError(f"There is no file {path}. Check the path from {Path.cwd()}.")
    is_published = not settings.columns and is_table(path)
    lines = _table(path, settings) if is_published else _survey(path, settings)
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


def _survey(path: Path, settings: Settings) -> list[tuple[str, str]]:
    extra = extra_variables(settings.variables)
    recode, extract = read_recode(path, settings.columns, extra, first_rows=True)
    info, columns = extract.info, present(recode.data.columns)
    facts = identify(recode, settings)
    has = columns if info.rows is None or info.rows > len(recode.data) else set(facts.variables)
    empty = sorted(name for name in has - set(facts.variables) if name in USED_FOR)
    facts = replace(facts, variables=sorted(has))
    methods, notes = usable(settings.methods, facts)
    if no_constants := [name for name in methods if _lacks_constants(name, facts, settings)]:
        methods = [name for name in methods if name not in no_constants]
        notes.append(f"{', '.join(no_constants)} need growth_rate, grr and infant_survival set.")

    nfhs = india.ROUNDS.get(facts.round or "")
    slots = len(slot_columns(recode.data, "b3"))
    women = "an unknown number of" if info.rows is None else f"{info.rows:,}"
    return [
        ("Format", info.format + (f", {info.member} in the zip" if info.member else "")),
        ("Kind", f"a {'SIMULATED ' * facts.simulated}women's file"),
        ("Survey", f"{facts.code or 'no v000'}{f', {nfhs.title}' if nfhs else ''}"),
        ("Size", f"{women} women, {len(info.columns):,} columns, {slots} birth slots"),
        ("Sample", "ever-married women" if facts.ever_married else "all women"),
        *(("Lacks", f"{name} ({use})") for name, use in USED_FOR.items() if name not in has),
        *(("Empty", f"{name} ({USED_FOR[name]}), in the first rows") for name in empty),
        ("Will run", ", ".join(methods)),
        *(("Note", note) for note in facts.notes + notes),
    ]


def _lacks_constants(method: str, facts: Facts, settings: Any) -> bool:
    grr = settings.grr is not None or not facts.lacks_factors
    survival = settings.infant_survival is not None or {"b5", "b7"} <= set(facts.variables)
    growth = settings.growth_rate is not None or (survival and not facts.lacks_factors)
    known = {"grr": grr, "infant_survival": survival, "growth_rate": growth}
    return method in ON_TOTALS and not all(known[c] for c in ON_TOTALS[method].constants.needed)
