"""Telling whose layout a table has, and which tables belong to a survey."""

import re
from collections.abc import Collection
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from parityflow.errors import ParityflowError, suggest
from parityflow.read.recode import contents
from parityflow.read.signatures import BINARY_SUFFIXES
from parityflow.read.tables import FileTable, Table
from parityflow.survey.conditions import Case
from parityflow.survey.layouts import mics
from parityflow.survey.layouts.dhs import Dhs, OwnNames
from parityflow.survey.layouts.ipums import Ipums, codebook_beside
from parityflow.survey.layouts.layout import Layout
from parityflow.survey.layouts.mics import Mics
from parityflow.survey.layouts.settings import LayoutSettings, source_columns

_DHS_YEAR_AND_MONTH = {"v008": ["v007", "v006"], "v011": ["v010", "v009"]}


class Tables(NamedTuple):
    """A survey's women, and its births if they are in a table of their own."""

    women: Table
    births: Table | None = None


def recognise(columns: Collection[str], settings: LayoutSettings) -> Layout:
    """The layout of a table with these columns."""
    renamed = {
        variable: source
        for variable in ("v008", "v011")
        if (source := settings.columns.get(variable)) and source_columns(source) != [variable]
    }
    has_dhs_dates = "v008" in columns and "v011" in columns
    if not has_dhs_dates and Ipums.matches(columns):
        return Ipums()
    if not has_dhs_dates and Mics.matches(columns) and ("wdob" in columns or not renamed):
        return Mics()
    if not renamed:
        return Dhs()
    dates = {variable: source_columns(source) for variable, source in renamed.items()}
    unusual = [n for v, names in dates.items() if names != _DHS_YEAR_AND_MONTH[v] for n in names]
    return OwnNames(names_clash=any(re.fullmatch(r"v\d{3}", name) for name in unusual))


def find_tables(path: Path, settings: LayoutSettings, births: Table | None = None) -> Tables:
    """The tables of the survey that the user gave as `path`, with any `births` that are at hand."""
    members = contents(path).names
    if births is None and settings.births:
        births = _births_table(path, members, settings.births)
    if found := _mics_tables(path, members):
        return Tables(found.women, births or found.births)
    if births is None and not settings.columns:
        return Tables(FileTable(path))
    taken = [births.member or ""] if isinstance(births, FileTable) and births.path == path else []
    return Tables(FileTable(path, _member_of_women(path, settings, taken)), births)


def _member_of_women(path: Path, settings: LayoutSettings, taken: list[str]) -> str | None:
    """Which member of a zip holds the women, when tables of households or men may come too."""
    likeliest = contents(path, taken).data
    # A zip's text files count as data only if it has no others, so they need a second look.
    others = contents(path, [*taken, *likeliest]).data if likeliest else []
    dates = [settings.columns.get(name) or name for name in ("v008", "v011")]
    needed = {*(settings.join or ()), *(name for date in dates for name in source_columns(date))}
    if len(likeliest) + len(others) > 1:
        for members in (likeliest, others):
            if fitting := [name for name in members if _has_columns(FileTable(path, name), needed)]:
                return fitting[0] if len(fitting) == 1 else None
    return likeliest[0] if len(likeliest) == 1 else None


def _has_columns(table: FileTable, columns: set[str]) -> bool:
    try:
        return columns <= {*table.info.columns}
    except ParityflowError:  # it may be a codebook, or some other text that is not a table
        return False


def separate_surveys(women: Table, settings: LayoutSettings) -> dict[str, Case]:
    """If a table holds several surveys, each one's name and the `keep` that picks it."""
    return recognise(women.info.columns, settings).surveys(women, settings.keep)


def member_named(members: Collection[str], name: str) -> list[str]:
    """The members of a zip whose path ends in `name`, in any letter case."""
    wanted = PureWindowsPath(name.lower()).parts
    return [m for m in members if PureWindowsPath(m.lower()).parts[-len(wanted) :] == wanted]


def companion_files(path: Path) -> list[Path]:
    """The files beside a survey's own that are read with it without being named."""
    return [file for file in (_mics_births_beside(path), codebook_beside(path)) if file]


def without_other_mics_files(files: list[Path]) -> list[Path]:
    """In an unzipped MICS download only wm.sav is a survey, and not bh.sav, hh.sav and the rest."""
    folders = {file.parent for file in files if _is_data_named(file.name, mics.WOMEN)}
    return [
        file
        for file in files
        if file.parent not in folders
        or file.stem.lower() == mics.WOMEN
        or not (len(file.stem) == 2 or file.suffix.lower() == ".txt")
    ]


def _births_table(path: Path, members: list[str], name: str) -> FileTable:
    inside = member_named(members, name)
    if len(inside) > 1:
        raise ParityflowError(
            f"`births` names '{name}', and {path.name} holds {' and '.join(inside[:5])}. Give "
            "the folder too."
        )
    if inside:
        return FileTable(path, inside[0])
    for place in (Path(name).expanduser(), path.parent / name):
        if place.is_file():
            return FileTable(place)
    raise ParityflowError(
        f"`births` names '{name}', which is neither a file nor a member of {path.name}. "
        + (suggest(name, members) or "Check the path.")
    )


def _is_data_named(name: str, stem: str) -> bool:
    path = PureWindowsPath(name.lower())
    return path.stem == stem and path.suffix in (*BINARY_SUFFIXES, ".csv")


def _mics_births_beside(path: Path) -> Path | None:
    if not _is_data_named(path.name, mics.WOMEN) or not path.is_file():
        return None
    beside = [file for file in path.parent.iterdir() if _is_data_named(file.name, mics.BIRTHS)]
    return min(beside, key=lambda file: (file.suffix != path.suffix, file), default=None)


def _mics_tables(path: Path, members: list[str]) -> Tables | None:
    """wm.sav and bh.sav, in a zip or side by side."""
    in_zip = [name for name in members if _is_data_named(name, mics.WOMEN)]
    if len(in_zip) > 1:
        raise ParityflowError(
            f"{path.name} holds several MICS samples: {', '.join(in_zip[:5])}. Unzip it, and give "
            "the wm.sav of each one that you want."
        )
    if in_zip:
        women, folder = FileTable(path, in_zip[0]), PureWindowsPath(in_zip[0]).parent
        named = [name for name in members if _is_data_named(name, mics.BIRTHS)]
        named.sort(key=lambda name: PureWindowsPath(name).parent != folder)
        births = FileTable(path, named[0]) if named else None
    elif beside := _mics_births_beside(path):
        women, births = FileTable(path), FileTable(beside)
    else:
        return None
    return Tables(women, births) if Mics.matches(women.info.columns) else None
