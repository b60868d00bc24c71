"""Reading a survey's tables into columns that have DHS's names, whoever produced them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.errors import ParityflowError, suggest
from parityflow.read.extract import Extract, Progress
from parityflow.read.tables import FileTable, Table
from parityflow.survey.conditions import Case
from parityflow.survey.layouts.keep import rows_meeting
from parityflow.survey.layouts.layout import DHS_WEIGHT_SCALE, Columns
from parityflow.survey.layouts.plan import Origin, Plan
from parityflow.survey.layouts.recognise import Tables
from parityflow.survey.layouts.settings import LayoutSettings, source_columns
from parityflow.survey.layouts.two_tables import check_link, link_births, note_on_shared_column
from parityflow.survey.layouts.values import assemble, check_blanks, compact, year_after_fieldwork
from parityflow.survey.layouts.variables import CODED, NAMED_VARIABLES, stem

# The words that stand for a single variable of the file.
_PLAIN_NAMES = {
    name: NAMED_VARIABLES[name]
    for name in ("residence", "region", "education", "wealth", "religion")
}

_MEANING_OF_ZERO = {"v312": "not using", "v501": "never in union", "v502": "never in union"}


@dataclass
class Records:
    """A survey as it was read. Codes that only labels explain are still the file's own."""

    women: Columns
    names: dict[str, str]  # for `wording.in_own_names`
    source: dict[str, object]  # what was read, for the audit
    notes: list[str] = field(default_factory=list)
    births: Columns | None = None  # None if they are in the women's slots
    mother: Array | None = None  # for each of those births, a row of `women` or -1
    flags: Sequence[str] = ()


def read_records(
    tables: Tables, settings: LayoutSettings, extra: Sequence[str], progress: Progress | None = None
) -> Records:
    """Check the headers, read the needed columns, pick the survey's rows and join its births.

    `extra` are the variables that the config uses besides those that are always read.
    """
    plan = Plan.checked(tables, settings, extra)
    keys, keep = plan.keys(), _sort_conditions(plan)
    variables = {stem(name) for name in (*plan.women(), *plan.births())}
    columns = [name for table in tables if table for name in table.info.columns]
    check_blanks(settings.blanks, variables, columns)

    extract = tables.women.read({*plan.candidates(), *keys, *keep.of_women}, progress)
    values = _columns(extract, tables.women, plan)
    women, kept, origins, last_year, notes = _women(plan, values, keep)
    source = _described(tables.women, extract) | {"rows": int(kept.sum())}
    source["layout"] = plan.layout.producer
    if tables.births is None:
        return Records(women, plan.own_names(origins), source, notes)

    of_births = plan.births(values.rows(kept))
    plan.check_required(origins, of_births)
    needed = {name for each in of_births.values() for name in source_columns(each.source)}
    in_both = [n for n in keep.of_women if n in tables.births.info.columns and n not in keys]
    extract = tables.births.read({*needed, *keys.values(), *keep.of_births, *in_both})
    birth_values = _columns(extract, tables.births, plan)
    kept_births = _kept(keep.of_births, birth_values, tables.births, notes)
    births = assemble(birth_values.rows(kept_births), of_births, settings.blanks, last_year)
    pair = tables.women, tables.births
    link = link_births(*pair, keys, (values, birth_values), (kept, kept_births))
    on_link, flags = check_link(link, women, births, pair, ", ".join(keys))
    notes += on_link
    for name in sorted(set(in_both) - needed):
        hers, theirs = values.data[name][kept], birth_values.data[name][kept_births]
        notes += note_on_shared_column(name, hers, theirs, link)
    if "caseid" not in women.data:
        women.data["caseid"] = link.identifier
        origins["caseid"] = Origin(list(keys), "/".join(keys))
    source["births"] = _described(tables.births, extract) | {"join": keys}
    names = plan.own_names(origins | of_births)
    return Records(women, names, source, notes, births, link.mother, flags)


def survey_code(path: Path) -> str | None:
    """The v000 of a DHS women's file, and None for any other file."""
    table = FileTable(path)
    try:
        Plan.checked(Tables(table), LayoutSettings.model_validate({}), ())
        codes = table.peek(["v000", "v005"], rows=1).get("v000")
    except ParityflowError:
        return None
    return None if codes is None or codes.empty else str(codes.iloc[0]).upper()


@dataclass
class _Conditions:
    """The conditions of `keep`, by what they name."""

    of_women: Case = field(default_factory=dict)  # columns of the women's table
    of_ours: Case = field(default_factory=dict)  # our variables, such as v025, residence or age
    of_births: Case = field(default_factory=dict)  # columns of the births' table


def _sort_conditions(plan: Plan) -> _Conditions:
    women, births = plan.tables
    ours, found = plan.women(), _Conditions()
    for name, condition in plan.settings.keep.items():
        if name in women.info.columns and (name not in ours or ours[name].source == name):
            found.of_women[name] = condition
        elif name in ours or name == "age" or _PLAIN_NAMES.get(name) in ours:
            found.of_ours[name] = condition
        elif births and name in births.info.columns:
            found.of_births[name] = condition
        elif name in NAMED_VARIABLES and name not in _PLAIN_NAMES:
            raise ParityflowError(
                f"`keep` cannot use '{name}', which is worked out after the records are picked. "
                "Name a column of the file, or use it in `cases` or `by`."
            )
        else:
            columns = [*women.info.columns, *(births.info.columns if births else ())]
            raise ParityflowError(
                f"`keep` names '{name}', which is not a column of the survey. "
                f"{suggest(name, columns)} `keep` cannot use your `categories`: for one of those, "
                "repeat its conditions here."
            )
    return found


class _Women(NamedTuple):
    columns: Columns  # under our names, for the kept rows
    kept: Array  # whether each row of the file is kept
    origins: dict[str, Origin]
    last_year: int  # see `year_after_fieldwork`
    notes: list[str]


def _women(plan: Plan, values: Columns, keep: _Conditions) -> _Women:
    """Pick the rows of the survey's women, and make our columns for them."""
    table, settings = plan.tables.women, plan.settings
    notes: list[str] = []
    kept = _kept(keep.of_women, values, table, notes)
    interviewed = plan.layout.interviewed(values)
    if interviewed is not None and (absent := int((kept & ~interviewed).sum())):
        notes.append(
            f"{absent:,} of the {kept.sum():,} women listed did not complete an interview, and "
            "are left out."
        )
        kept &= interviewed
    if not kept.any():
        raise ParityflowError(f"No woman in {table.name} completed an interview. Check the file.")

    candidates = values.rows(kept)
    origins = plan.women(candidates)
    plan.check_required(origins, plan.births())
    last_year = year_after_fieldwork(candidates, origins, settings.blanks)
    if keep.of_ours:
        ours = _with_plain_names(assemble(candidates, origins, settings.blanks, last_year))
        kept[kept] = _kept(keep.of_ours, ours, table, notes)
    values = values.rows(kept)
    women = assemble(values, origins, settings.blanks, last_year)
    if settings.weights == "equal":
        women.data["v005"] = compact(np.full(kept.sum(), DHS_WEIGHT_SCALE))
    if plan.survey_code:
        women.data["v000"] = pd.Series(plan.survey_code, range(kept.sum()), dtype="string")
    if not kept.all():
        women.data["row_in_file"] = compact(np.flatnonzero(kept) + 1.0)
    notes += plan.layout.finish(women, values, table) + _notes_on_own_codes(women, origins)
    return _Women(women, kept, origins, last_year, notes)


def _notes_on_own_codes(women: Columns, origins: dict[str, Origin]) -> list[str]:
    """Most surveys number their answers from 1, so a column with no 0 may not have DHS's codes."""
    return [
        f"'{origins[name].shown}' is read with DHS's codes, in which 0 is {meaning}, and no woman "
        f"has a 0. If its codes are the survey's own, recode it or leave `columns.{name}` out."
        for name, meaning in _MEANING_OF_ZERO.items()
        if name in origins
        and origins[name].counterpart is None
        and name not in women.labels
        and np.nanmin(women.numbers(name), initial=np.inf) == 1
    ]


def _with_plain_names(women: Columns) -> Columns:
    """Our columns, and also the names that cases give them, such as `residence` and `age`."""
    for variable, labels in CODED.values():
        women.labels.setdefault(variable, {float(code): text for code, text in labels.items()})
    for name, variable in _PLAIN_NAMES.items():
        if variable in women.data and name not in women.data:
            women.data[name] = women.data[variable]
            women.labels[name] = women.labels.get(variable, {})
    women.data.setdefault("age", compact((women.numbers("v008") - women.numbers("v011")) // 12))
    return women


def _kept(conditions: Case, values: Columns, table: Table, notes: list[str]) -> Array:
    kept = rows_meeting(conditions, values)
    written = ", ".join(f"{name} {condition}" for name, condition in conditions.items())
    if conditions and not kept.any():
        raise ParityflowError(
            f"No record of {table.name} meets `keep` ({written}). Check its codes and labels."
        )
    # One sample of an IPUMS extract is a whole survey, so nothing of it is left out.
    if not kept.all() and list(conditions) != ["sample"]:
        notes.append(
            f"`keep` leaves out {(~kept).sum():,} of the {len(kept):,} records in {table.name}, "
            f"and keeps those with `{written}`."
        )
    return kept


def _columns(extract: Extract, table: Table, plan: Plan) -> Columns:
    labels = plan.layout.further_labels(table, list(extract.data)) | extract.value_labels
    return Columns(dict(extract.data.items()), labels)


def _described(table: Table, extract: Extract) -> dict[str, object]:
    info = extract.info
    return {
        "file": table.path.name if isinstance(table, FileTable) else None,
        "member": info.member,
        "format": info.format,
        "rows": len(extract.data),
        "columns": len(info.columns),
        "checksum": extract.checksum,
    }
