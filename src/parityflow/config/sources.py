"""Finding the files and the settings of each survey that the config's `run` names."""

import glob
import re
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, cast

from parityflow.config.load import survey_settings
from parityflow.config.model import BUILT_IN_SURVEYS, Config
from parityflow.config.settings import Settings
from parityflow.errors import ParityflowError, suggest
from parityflow.maps.settings import BoundaryFile, MapSettings, shapefile_parts
from parityflow.read.recode import contents
from parityflow.read.source import without_gz
from parityflow.read.table_or_records import is_table
from parityflow.setting_types import LONGEST_NAME, UNSAFE_IN_NAMES
from parityflow.simulation.settings import Simulation
from parityflow.survey.india import ROUNDS, Round
from parityflow.survey.layouts.reading import survey_code
from parityflow.survey.layouts.recognise import (
    companion_files,
    find_tables,
    member_named,
    separate_surveys,
    without_other_mics_files,
)

SURVEY_SUFFIXES = {".zip", ".dta", ".sav", ".zsav", ".sas7bdat", ".xpt", ".parquet", ".csv"}
DATA_SUFFIXES = SURVEY_SUFFIXES | {".tsv", ".txt", ".xlsx", ".gz"}
# A survey's folder cannot have the name of one of the run's outputs, or of a device on Windows.
_RESERVED = re.compile(
    r"figures|kept_files|logs|papers|study|tables|summary\.txt|.*\.(html|xlsx|yaml|csv|md)"
    r"|con|prn|aux|nul|(com|lpt)\d"
)


@dataclass(frozen=True)
class Source:
    """One survey or table of a run."""

    name: str
    settings: Settings
    file: Path | None = None
    simulation: Simulation | None = None
    problem: str = ""  # why this survey cannot run, which does not stop the others

    @cached_property
    def is_table(self) -> bool:
        return self.file is not None and not self.settings.describes_records and is_table(self.file)

    @property
    def files(self) -> list[Path]:
        """The user's files that this survey reads."""
        return [*self.raw_files, *self.boundary_files, *self.style_files]

    @property
    def raw_files(self) -> list[Path]:
        """The women's file, and any file that is read with it."""
        if self.file is None:
            return []
        births = Path(self.settings.births or "")
        named = [births] if births.is_absolute() and births.is_file() else []
        return [self.file, *named, *companion_files(self.file)]

    @property
    def style_files(self) -> list[Path]:
        """The matplotlib style of the figures, if it is a file."""
        style = Path(self.settings.figures.style or "")
        return [style] if style.is_absolute() and style.is_file() else []

    @property
    def boundaries(self) -> dict[str, BoundaryFile]:
        return cast(MapSettings, self.settings).boundaries

    @property
    def boundary_files(self) -> list[Path]:
        named = [Path(each.file) for each in self.boundaries.values()]
        found = [file for file in named if file.is_absolute() and file.is_file()]
        parts = [part for file in found for part in shapefile_parts(file).values()]
        return list(dict.fromkeys([*found, *parts]))

    @property
    def entry(self) -> dict[str, Any]:
        """The survey as a config would name it, with every setting written out."""
        settings = self.settings.model_dump(mode="json")
        if self.simulation:
            return {"simulate": self.simulation.model_dump(mode="json")} | settings
        return {"file": self.file.as_posix() if self.file else None} | settings


def find_sources(config: Config, bases: list[Path]) -> list[Source]:
    """Resolve `run:`, looking for relative paths in each of `bases` in turn."""
    named, sources = _named_sources(config), []
    for item in dict.fromkeys(config.run):
        if item in named:
            sources.append(_locate(named[item], bases))
        else:
            sources += _unnamed_sources(item, survey_settings(config, item, {}), bases, list(named))
    sources = [each for source in sources for each in _samples(_with_births(source, bases))]
    return _with_distinct_names(
        [_with_style(_with_boundaries(source, bases), bases) for source in sources]
    )


def settings_for_file(config: Config, path: Path) -> dict[str, Settings]:
    """The settings of each survey under `surveys` whose file is this one, by its name."""
    path, found = path.resolve(), {}
    for name, source in _named_sources(config).items():
        if name not in config.surveys or source.file is None:
            continue
        # The config's paths may start from any folder above the file.
        for base in (Path.cwd(), *path.parents):
            if _existing(source.file, [base]) == path:
                found[name] = _with_births(replace(source, file=path), [base]).settings
                break
    return found


def _named_sources(config: Config) -> dict[str, Source]:
    """The built-in surveys and the config's own."""
    entries = dict(BUILT_IN_SURVEYS)
    for name, survey in config.surveys.items():
        given = survey.model_dump(exclude_unset=True)
        standard = {"round": name} if name in ROUNDS else {}
        has_source = survey.file is not None or survey.simulate is not None
        entries[name] = (standard if has_source else entries.get(name, {})) | given
    return {name: _named_source(config, name, entry) for name, entry in entries.items()}


def _with_births(source: Source, bases: list[Path]) -> Source:
    """Make `births` a whole path, unless it names a member of the women's zip."""
    typed, file = source.settings.births, source.file
    if typed is None or file is None or source.problem:
        return source
    try:
        members = contents(file).names
    except ParityflowError:
        return source  # the extract stage says what is wrong, and the other surveys still run
    if member_named(members, typed):
        return source
    found = _existing(Path(typed), [file.parent, *bases])
    if found is None or not found.is_file():
        problem = (
            f"`births` names '{typed}', which is neither a file nor a member of {file.name}. "
            + (suggest(typed, members) or f"Check the path from {bases[0]}.")
        )
        return replace(source, problem=problem)
    return replace(source, settings=source.settings.model_copy(update={"births": found.as_posix()}))


def _samples(source: Source) -> list[Source]:
    """Each sample of an IPUMS-DHS extract as a survey of its own, and any other source as it is."""
    if source.file is None or source.problem or source.is_table:
        return [source]
    try:
        samples = separate_surveys(find_tables(source.file, source.settings).women, source.settings)
    except ParityflowError:
        return [source]  # the extract stage says what is wrong
    return [
        replace(
            source,
            name=_safe_name(f"{source.name[: LONGEST_NAME - len(sample) - 1]}_{sample}"),
            settings=source.settings.model_copy(update={"keep": keep}),
        )
        for sample, keep in samples.items()
    ] or [source]


def _with_boundaries(source: Source, bases: list[Path]) -> Source:
    """Resolve the paths of the boundary files.

    A path that is not found is left as typed, and the run goes on without that map.
    """
    located = {}
    for grouping, boundary in source.boundaries.items():
        found = _existing(Path(boundary.file), bases)
        file = found.as_posix() if found else boundary.file
        located[grouping] = boundary.model_copy(update={"file": file})
    return replace(source, settings=source.settings.model_copy(update={"boundaries": located}))


def _with_style(source: Source, bases: list[Path]) -> Source:
    """Resolve the path of the figures' style file.

    A style that is not a file is left as typed, since it may name one of matplotlib's styles.
    """
    figures = source.settings.figures
    if not figures.style:
        return source
    found = _existing(Path(figures.style), bases)
    if found is None or not found.is_file():
        _check_style_name(figures.style)
        return source
    located = figures.model_copy(update={"style": found.as_posix()})
    return replace(source, settings=source.settings.model_copy(update={"figures": located}))


def _check_style_name(name: str) -> None:
    from matplotlib import style  # slow to import, and seldom needed here

    try:
        with style.context(name):
            pass
    except OSError:
        raise ParityflowError(
            f"`figures.style` names '{name}', which is neither a file nor one of matplotlib's "
            f"styles. {suggest(name, style.available)}"
        ) from None


def _named_source(config: Config, name: str, entry: dict[str, Any]) -> Source:
    own = dict(entry)
    file, simulate = own.pop("file", None), own.pop("simulate", None)
    settings = survey_settings(config, name, own)
    if simulate is not None:
        return Source(name, settings, simulation=Simulation(**simulate))
    if file is None:
        raise ParityflowError(f"The survey '{name}' has no source. Add `file: PATH` under it.")
    return Source(name, settings, Path(file))


def _existing(path: Path, bases: list[Path]) -> Path | None:
    spellings = [path, Path(str(path).replace("\\", "/"))]
    places = [base / spelling.expanduser() for base in bases for spelling in spellings]
    for place in places:
        if place.exists():
            return place.resolve()
    for place in places:  # DHS's file names may be in upper or lower case
        same = [p for p in _files_in(place.parent) if p.name.lower() == place.name.lower()]
        if same:
            return same[0].resolve()
    return None


def _files_in(folder: Path) -> list[Path]:
    files = folder.iterdir() if folder.is_dir() else []
    return sorted(p for p in files if p.is_file() and not p.name.startswith((".", "~$")))


def _locate(source: Source, bases: list[Path]) -> Source:
    if source.file is None:
        return source
    found = _existing(source.file, bases)
    if found and found.is_file():
        return replace(source, file=found)
    nfhs = ROUNDS.get(source.settings.round or "")
    if nfhs is None or source.file.name.lower() != nfhs.file.lower():
        problem = f"There is no file {source.file}. Correct `surveys.{source.name}.file`."
        return replace(source, problem=problem)

    folder = _existing(source.file.parent, bases) or bases[0] / source.file.parent
    matches = _files_of_round(folder, nfhs)
    if len(matches) == 1:
        return replace(source, file=matches[0])
    problem = (
        f"{folder} holds several files of {nfhs.title}: {', '.join(p.name for p in matches)}. "
        f"Name one in `surveys.{source.name}.file`."
        if matches
        else f"{nfhs.title} has no file yet. Register with the DHS Program (dhsprogram.com), "
        f"request India's Individual Recode in Stata format, {nfhs.file}, and put it, still "
        f"zipped, in {folder}."
    )
    return replace(source, problem=problem)


def _files_of_round(folder: Path, nfhs: Round) -> list[Path]:
    """Women's files with this round's v000, whatever their names."""
    candidates = [
        path
        for place in (folder, *sorted(folder.glob("*/")))
        for path in _files_in(place)
        if path.suffix.lower() in SURVEY_SUFFIXES
    ]
    return [path for path in candidates if survey_code(path) == nfhs.v000]


def _unnamed_sources(
    item: str, settings: Settings, bases: list[Path], names: list[str]
) -> list[Source]:
    found = _existing(Path(item), bases)
    if found and found.is_dir():
        files = [path for path in _files_in(found) if path.suffix.lower() in DATA_SUFFIXES]
        problem = f"The folder {item} holds no survey or table. Put the downloads in it."
    elif found:
        files, problem = [found], ""
    elif glob.has_magic(item):
        files = next(filter(None, (_matching(item, base) for base in bases)), [])
        problem = f"No file matches the pattern {item}. Check its folder and its letter case."
    elif re.search(r"[./\\]", item):
        files, problem = [], f"There is no file {item}. Check the path from {bases[0]}."
    else:
        raise ParityflowError(f"'{item}' in `run` is no survey or file. {suggest(item, names)}")
    if not files:
        return [Source(_name_after(Path(item)), settings, Path(item), problem=problem)]
    if len(files) > 1:  # some of them may be read as parts of another
        births = (
            _existing(Path(settings.births), [files[0].parent, *bases]) if settings.births else None
        )
        files = [path for path in without_other_mics_files(files) if path != births]
    return [Source(_name_after(path), settings, path) for path in files]


def _matching(pattern: str, base: Path) -> list[Path]:
    matches = glob.glob(str(Path(pattern).expanduser()), root_dir=base, recursive=True)  # noqa: PTH207
    return sorted((base / match).resolve() for match in matches if (base / match).is_file())


def _name_after(path: Path) -> str:
    return _safe_name(Path(without_gz(path.name)).stem)


def _safe_name(name: str) -> str:
    return UNSAFE_IN_NAMES.sub("_", name[:LONGEST_NAME]) or "survey"


def _with_distinct_names(sources: list[Source]) -> list[Source]:
    """Give each survey a folder name that is unique even where letter case is ignored."""
    distinct: dict[str, Source] = {}
    for source in sources:
        if source in distinct.values():
            continue
        name, copy = source.name, 1
        while name.lower() in distinct or _RESERVED.fullmatch(name.lower()):
            copy += 1
            name = f"{source.name}_{copy}"
        distinct[name.lower()] = replace(source, name=name)
    return list(distinct.values())
