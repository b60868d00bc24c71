"""All the maps of a run."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

import pandas as pd
from shapely.errors import GEOSException

from parityflow.errors import ParityflowError
from parityflow.maps.boundaries import Boundaries, Pair, match_boundaries
from parityflow.maps.read.files import read_layers
from parityflow.maps.settings import BoundaryFile
from parityflow.report.maps import markup, matching_notes
from parityflow.report.maps.base import BaseMap, outline_map
from parityflow.report.maps.choropleth import Choropleth
from parityflow.report.maps.matching_notes import file_stem
from parityflow.report.maps.scale import shared_scale
from parityflow.report.maps.subjects import Subject, geography, subjects
from parityflow.report.maps.tiles import tile_map
from parityflow.report.results.survey import TOTAL, Group, Results

TILES = "tiles"


@dataclass
class _BaseMaps:
    """One grouping's base maps, by the name that their files get."""

    by_name: dict[str, BaseMap] = field(default_factory=dict)
    boundaries: Boundaries | None = None
    notes: list[str] = field(default_factory=list)


class Maps:
    """A measure has one colour scale throughout the run, so that rounds can be compared."""

    def __init__(self, run: Sequence[Results]) -> None:
        self._numbers = {results.name: number for number, results in enumerate(run)}
        self._subjects = {
            (results.name, by): list(subjects(results, by))
            for results in run
            for by in self.groupings(results)
        }
        self._values: dict[str, list[list[float]]] = defaultdict(list)
        for found in self._subjects.values():
            for subject in found:
                self._values[subject.key].append(subject.values)
        self._bases: dict[tuple[str, str], _BaseMaps] = {}
        self._read_layers = cache(read_layers)

    def groupings(self, results: Results) -> list[str]:
        """The groupings that have tiles or a boundary file, with regions first."""
        wanted = list(_boundary_files(results))
        if _has_states(results) and "region" not in wanted:
            wanted.append("region")
        return sorted(wanted, key=lambda by: by != "region")

    def notes(self, results: Results) -> list[str]:
        """What the user should be told: a map that was lost, or pairs that need checking."""
        groupings = self.groupings(results)
        return [note for by in groupings for note in self._base_maps(results, by).notes]

    def choropleths(self, results: Results, among: Group = TOTAL) -> list[Choropleth]:
        """Every map of a survey: for all its women, a group such as the urban ones, or a state."""
        if among.by == "region" and (districts := self._of_one_state(results, among)):
            return districts
        found = []
        for by in self.groupings(results):
            mapped = list(subjects(results, by, among))
            for name, base in self._base_maps(results, by).by_name.items():
                found += [self._coloured(name, base, subject, among) for subject in mapped]
        return found

    def matches(self, results: Results) -> dict[str, pd.DataFrame]:
        """How each boundary file was matched, by the name of the table's file."""
        return {
            file_stem(by, "matches"): pd.DataFrame(boundaries.pairs, columns=Pair._fields)
            for by in self.groupings(results)
            if (boundaries := self._base_maps(results, by).boundaries)
        }

    def html(self, results: Results, by: str) -> str:
        """A grouping's maps and notes, or "" if it has none. The block holds ids, so it may stand
        only once in a page."""
        if by not in self.groupings(results):
            return ""
        bases, found = self._base_maps(results, by), self._subjects[results.name, by]
        parts = []
        # The user's outlines take the place of the tiles, which are still saved as files.
        if base := bases.by_name.get(by) or bases.by_name.get(TILES):
            prefix = f"m{self._numbers[results.name]}-{self.groupings(results).index(by)}-"
            choropleths = [self._coloured(by, base, subject) for subject in found]
            parts.append(markup.maps(choropleths, found, prefix))
        if bases.boundaries is None:
            parts += map(markup.note, bases.notes)
        else:
            parts += [*map(markup.note, bases.boundaries.notes), markup.pairs(bases.boundaries, by)]
        return f"<div>{''.join(parts)}</div>" if parts else ""

    def _of_one_state(self, results: Results, state: Group) -> list[Choropleth]:
        """The maps of a state's districts."""
        by = "district"
        boundaries = by in self.groupings(results) and self._base_maps(results, by).boundaries
        if not boundaries:
            return []
        every = geography(results, by)
        places = [place for place in every.places if place.region == state.label]
        boundaries = boundaries.within(replace(every, places=places), state.label)
        if not boundaries.features:
            return []
        base, own = outline_map(boundaries), {place.group for place in places}
        return [self._coloured(by, base, each, state) for each in subjects(results, by, only=own)]

    def _coloured(
        self, name: str, base: BaseMap, subject: Subject, among: Group = TOTAL
    ) -> Choropleth:
        own = [] if among == TOTAL else [subject.values]
        scale = shared_scale([*self._values[subject.key], *own])
        stem, notes = file_stem(name, subject.key), subject.notes + base.notes
        if base.is_labelled and any(c.shown and c.is_small for c in subject.cells.values()):
            notes.append("Brackets mark a small sample.")
        return Choropleth(stem, subject.title, subject.unit, base, subject.cells, scale, notes)

    def _base_maps(self, results: Results, by: str) -> _BaseMaps:
        if (results.name, by) not in self._bases:
            self._bases[results.name, by] = self._prepare(results, by)
        return self._bases[results.name, by]

    def _prepare(self, results: Results, by: str) -> _BaseMaps:
        bases, setting = _BaseMaps(), _boundary_files(results).get(by)
        lost = f"There is no map by {by} from {Path(setting.file).name}." if setting else ""
        if not self._subjects[results.name, by]:
            if setting is not None:
                bases.notes.append(f"{lost} {_why_nothing_to_map(results, by)}")
            return bases
        places = geography(results, by)
        if by == "region" and _has_states(results):
            tiles = tile_map([place.group for place in places.places], places.round)
            if tiles is not None:
                bases.by_name[TILES] = tiles
        if setting is None:
            return bases
        try:
            boundaries = match_boundaries(setting, places, self._read_layers)
            bases.by_name[by] = outline_map(boundaries)
        except ParityflowError as fault:
            bases.notes.append(f"{lost} {fault}")
        except GEOSException:
            bases.notes.append(
                f"{lost} Its outlines are damaged. Repair them in QGIS or mapshaper."
            )
        except MemoryError:
            bases.notes.append(f"{lost} It does not fit in memory. Simplify it.")
        else:
            bases.boundaries = boundaries
            bases.notes += matching_notes.summary(boundaries, by)
        return bases


def _boundary_files(results: Results) -> dict[str, BoundaryFile]:
    given = results.settings.get("boundaries") or {}
    return (
        {by: BoundaryFile(**setting) for by, setting in given.items()} if results.is_survey else {}
    )


def _has_states(results: Results) -> bool:
    return results.survey.india and "region" in results.groupings


def _why_nothing_to_map(results: Results, by: str) -> str:
    if by in results.groupings:
        return "No group has a TFR or a PPR that can be shown."
    if by == "district":
        return "The survey has no districts: see the setting districts."
    return f"The survey has no groups by {by}."
