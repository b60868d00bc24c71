"""The maps of a run, as HTML for the report and as files for a paper."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from html import escape
from pathlib import Path

import pandas as pd

from parityflow.csvfile import write_csv
from parityflow.errors import ParityflowError
from parityflow.maps.base import BaseMap
from parityflow.maps.boundaries import Boundaries, Pair, boundary_map
from parityflow.maps.files import read_layers
from parityflow.maps.names import SAME, SPELLING
from parityflow.maps.picture import Picture, bare_page, titled_page
from parityflow.maps.scale import shared_scale
from parityflow.maps.settings import BoundaryFile
from parityflow.maps.svg import SharedOutlines, svg_file
from parityflow.maps.tiles import tile_map
from parityflow.report.charts.drawing import fonts
from parityflow.report.map_subjects import Subject, geography, subjects
from parityflow.report.results.survey import TOTAL, Results
from parityflow.report.wording import words
from parityflow.setting_types import UNSAFE_IN_NAMES
from parityflow.survey.description import listed

TILES = "tiles"
_MOST_ROWS = 500
_STYLE = (
    "<style>.maps{display:grid;gap:1rem 2rem;"
    "grid-template-columns:repeat(auto-fit,minmax(min(28rem,100%),1fr))}"
    ".maps figure{margin:0;max-width:36rem}.maps svg{width:100%;display:block}"
    "@media print{.maps{grid-template-columns:1fr 1fr;gap:0.3cm}}</style>"
)


@dataclass
class _Drawing:
    """One grouping's base maps, by the name that their files get."""

    bases: dict[str, BaseMap] = field(default_factory=dict)
    boundaries: Boundaries | None = None
    notes: list[str] = field(default_factory=list)


class Maps:
    """A measure has one scale throughout the run, so that rounds can be set side by side."""

    def __init__(self, run: Sequence[Results]) -> None:
        self._numbers = {results.name: number for number, results in enumerate(run)}
        self._subjects = {
            (results.name, by): list(subjects(results, by)) if by in results.groupings else []
            for results in run
            for by in self.groupings(results)
        }
        values = defaultdict(list)
        for found in self._subjects.values():
            for subject in found:
                values[subject.key].append(subject.values)
        self._scales = {key: shared_scale(maps) for key, maps in values.items()}
        self._drawings: dict[tuple[str, str], _Drawing] = {}
        self._read_layers = cache(read_layers)

    def groupings(self, results: Results) -> list[str]:
        """Those that have tiles or a boundary file, regions first."""
        wanted = list(_boundary_files(results))
        if _has_states(results) and "region" not in wanted:
            wanted.append("region")
        return sorted(wanted, key=lambda by: by != "region")

    def notes(self, results: Results) -> list[str]:
        """What the user should be told: a map that was lost, or areas that need a look."""
        return [note for by in self.groupings(results) for note in self._drawing(results, by).notes]

    def html(self, results: Results, by: str) -> str:
        """A block that needs nothing else, or "" if the grouping has no map. It holds ids, so it
        may stand only once in a page."""
        if by not in self.groupings(results):
            return ""
        drawing, found = self._drawing(results, by), self._subjects[results.name, by]
        # The user's outlines stand in for the tiles, which are still saved as files.
        base = drawing.bases.get(by) or drawing.bases.get(TILES)
        parts, notes = [], []
        if base is not None:
            prefix = f"m{self._numbers[results.name]}-{self.groupings(results).index(by)}-"
            shared = SharedOutlines(base, prefix)
            common = [note for note in found[0].notes if all(note in s.notes for s in found)]
            figures = [
                f"<figure><figcaption>{escape(subject.title)}</figcaption>"
                f"{shared.draw(bare_page(self._picture(base, subject)), subject.title)}"
                f"{_note(' '.join(note for note in subject.notes if note not in common))}</figure>"
                for subject in found
            ]
            parts += [_STYLE, shared.definitions(), f'<div class="maps">{"".join(figures)}</div>']
            notes = [*common, *base.notes]
            notes.append("Point at an area for its figure and 95% limits.")
        if drawing.boundaries is None:
            parts += map(_note, [" ".join(notes), *drawing.notes])
        else:
            parts += map(_note, [" ".join(notes), *drawing.boundaries.notes])
            parts.append(_pairs_table(drawing.boundaries, by))
        return f"<div>{''.join(parts)}</div>" if parts else ""

    def save(self, results: Results, folder: Path) -> list[str]:
        """Write the survey's `map_*` files, and return its `notes`."""
        from parityflow.maps.png import save_png

        whose = words.whose(results, TOTAL)
        for by in self.groupings(results):
            drawing = self._drawing(results, by)
            for name, base in drawing.bases.items():
                for subject in self._subjects[results.name, by]:
                    notes = subject.notes + base.notes
                    page = titled_page(self._picture(base, subject), whose, notes)
                    stem = _stem(name, subject.key)
                    text = svg_file(page, f"{subject.title}: {whose}")
                    (folder / f"{stem}.svg").write_bytes(text.encode())
                    save_png(page, folder / f"{stem}.png", fonts.families(page.texts))
            if drawing.boundaries is not None:
                pairs = pd.DataFrame(drawing.boundaries.pairs, columns=Pair._fields)
                write_csv(pairs, folder / f"{_stem(by, 'matches')}.csv")
        return self.notes(results)

    def _picture(self, base: BaseMap, subject: Subject) -> Picture:
        scale = self._scales[subject.key]
        return Picture(base, subject.readings, scale, subject.title, subject.unit)

    def _drawing(self, results: Results, by: str) -> _Drawing:
        if (results.name, by) not in self._drawings:
            self._drawings[results.name, by] = self._prepare(results, by)
        return self._drawings[results.name, by]

    def _prepare(self, results: Results, by: str) -> _Drawing:
        drawing, wish = _Drawing(), _boundary_files(results).get(by)
        lost = f"There is no map by {by} from {Path(wish.file).name}." if wish else ""
        if not self._subjects[results.name, by]:
            if wish is not None and by in results.groupings:
                drawing.notes.append(f"{lost} No group has a TFR or a ratio that can be shown.")
            elif wish is not None and by == "district":
                drawing.notes.append(f"{lost} The survey has no districts: see `districts`.")
            elif wish is not None:
                drawing.notes.append(f"{lost} The survey has no groups by {by}.")
            return drawing
        places = geography(results, by)
        if by == "region" and _has_states(results):
            tiles = tile_map([place.group for place in places.places], places.round)
            if tiles is not None:
                drawing.bases[TILES] = tiles
        if wish is None:
            return drawing
        try:
            drawing.boundaries = boundary_map(wish, places, self._read_layers)
        except ParityflowError as fault:
            drawing.notes.append(f"{lost} {fault}")
        except MemoryError:
            drawing.notes.append(f"{lost} It does not fit in memory. Simplify it.")
        else:
            drawing.bases[by] = drawing.boundaries.base
            drawing.notes += _matching_notes(drawing.boundaries, by)
        return drawing


def _boundary_files(results: Results) -> dict[str, BoundaryFile]:
    given = results.settings.get("boundaries") or {}
    return {by: BoundaryFile(**wish) for by, wish in given.items()} if results.is_survey else {}


def _has_states(results: Results) -> bool:
    return bool(results.description.get("india")) and "region" in results.groupings


def _stem(grouping: str, subject: str) -> str:
    return UNSAFE_IN_NAMES.sub("_", f"map_{grouping}_{subject}")


def _matching_notes(boundaries: Boundaries, by: str) -> list[str]:
    def some(what: str, names: Iterable[str]) -> list[str]:
        found = list(names)
        return [f"{what}: {listed(found)}."] if found else []

    pairs = boundaries.pairs
    remarks = [
        *some("Only in the survey", (pair.group for pair in pairs if not pair.feature)),
        *some("Only in the file", (pair.feature for pair in pairs if not pair.group)),
        *some(
            "Taken as misspelt", (f"{p.feature} for {p.group}" for p in pairs if p.how == SPELLING)
        ),
    ]
    if remarks:
        remarks.append(_remedy(by))
    remarks = boundaries.notes + remarks
    return [f"The map by {by} uses {boundaries.source}. {' '.join(remarks)}"] if remarks else []


def _remedy(by: str) -> str:
    return (
        f"{_stem(by, 'matches')}.csv, among the figures, lists every area. "
        f"Add or correct pairs in the setting boundaries.{by}.names."
    )


def _note(text: str) -> str:
    return f'<p class="note">{escape(text)}</p>' if text else ""


def _pairs_table(boundaries: Boundaries, by: str) -> str:
    rows = [
        "<tr>" + "".join(f'<td class="text">{escape(text) or "–"}</td>' for text in pair) + "</tr>"
        for pair in boundaries.pairs
        if pair.how != SAME
    ]
    if not rows:
        return ""
    unmatched = sum(not (pair.group and pair.feature) for pair in boundaries.pairs)
    names = ("In the survey", "In the boundary file", "Matched by")
    head = "".join(f'<th scope="col" class="text">{name}</th>' for name in names)
    return (
        f"<details><summary>Unmatched areas ({unmatched}), and pairs to check "
        f"({len(rows) - unmatched})</summary>"
        f'<div class="scroll"><table><thead><tr>{head}</tr></thead>'
        f"<tbody>{''.join(rows[:_MOST_ROWS])}</tbody></table></div>"
        f"{_note(f'From {boundaries.source}. {_remedy(by)}')}</details>"
    )
