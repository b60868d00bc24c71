"""What a map shows: its figures, as readers may see them, and the words that go with them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from math import isnan

from parityflow.glossary import flag
from parityflow.maps.base import FEW_AREAS
from parityflow.maps.picture import HIDDEN, MISSING, Reading, Texture
from parityflow.maps.places import Geography, Place
from parityflow.methods.base.estimates import SMALL_SAMPLE
from parityflow.report import evidence
from parityflow.report.results.choices import COMPLETED, DIRECT, PERIOD, SMOOTHING, Series
from parityflow.report.results.survey import Cell, Group, Results
from parityflow.report.wording import words
from parityflow.report.wording.cells import cautions, cell_text
from parityflow.survey import india

_PARITIES = (1, 2, 3)
_PULLED = (
    "Each district's figure is smoothed with its state's, which pulls unusual districts toward "
    "their state."
)


@dataclass(frozen=True)
class Subject:
    """One measure, for every group of a grouping."""

    key: str  # names its files and its scale
    title: str
    unit: str
    readings: dict[str, Reading | Texture]
    notes: list[str]

    @property
    def values(self) -> list[float]:
        return [each.value for each in self.readings.values() if isinstance(each, Reading)]


def geography(results: Results, by: str) -> Geography:
    """Results that were stored without `areas.csv` know their groups by name alone."""
    places = {group.label: Place(group.label, group.label) for group in results.groupings[by]}
    areas = results.read("3_select/areas.csv")
    for row in [] if areas is None else areas[areas["by"] == by].itertuples():
        if row.group in places:
            code = None if isnan(row.code) else row.code
            region = row.region if isinstance(row.region, str) else ""
            places[row.group] = Place(row.group, str(row.name), code, region)
    variable = results.settings.get("districts") if by == "district" else ""
    nfhs = india.ROUNDS.get(results.description.get("round") or "")
    return Geography(
        by,
        list(places.values()),
        variable if isinstance(variable, str) else "",
        results.description.get("india", False),
        nfhs.number if nfhs else None,
    )


def subjects(results: Results, by: str) -> Iterator[Subject]:
    """The TFR and the ratios to the second, third and fourth birth, as far as they ran."""
    groups = results.groupings[by]
    where = words.grouping_name(by)
    if by == "region" and results.description.get("india"):
        where = "state"
    in_part = []
    if results.description.get("round") == "nfhs1" and Group(by, "Jammu & Kashmir") in groups:
        in_part = ["Of Jammu & Kashmir, only the Jammu region was surveyed."]
    wanted: list[tuple[str, int | None]] = [("tfr", None), *(("ppr", i) for i in _PARITIES)]
    for measure, parity in wanted:
        choices = (DIRECT, PERIOD) if measure == "tfr" else (PERIOD, COMPLETED)
        for series in choices:
            cells, is_smoothed = _cells(results, groups, series, measure, parity)
            if all(isnan(cell.value) for cell in cells.values()):
                continue
            if not any(cell.shown for cell in cells.values()):
                break  # another method would be no surer of so few women
            notes = [_source(results, series, measure), *in_part, *_cautions(cells)]
            if is_smoothed:
                notes += filter(None, [_PULLED, evidence.shortfall(SMOOTHING, measure)])
                where_and_how = f"{where}, smoothed"
            else:
                where_and_how = where
            readings = {label: _reading(cell) for label, cell in cells.items()}
            if parity is None:
                title = f"Total fertility by {where_and_how}"
                yield Subject("tfr", title, "Births per woman", readings, notes)
            else:
                title = f"{words.step_name(parity)}, by {where_and_how}"
                unit = f"Parity progression ratio, P{parity}"
                yield Subject(f"p{parity}", title, unit, readings, notes)
            break


def _cells(
    results: Results, groups: list[Group], series: Series, measure: str, parity: int | None
) -> tuple[dict[str, Cell], bool]:
    """The smoothed figures where there are any, and whether there are."""
    own = {group.label: results.cell(group, series, measure, parity) for group in groups}
    smoothing = Series(SMOOTHING, series.method)
    smoothed = {group.label: results.cell(group, smoothing, measure, parity) for group in groups}
    if not any(cell.shown for cell in smoothed.values()):
        return own, False
    return {label: cell if cell.hidden else smoothed[label] for label, cell in own.items()}, True


def _reading(cell: Cell) -> Reading | Texture:
    if not cell.shown:
        return HIDDEN if cell.hidden else MISSING
    digits = cell.digits
    limits = "" if isnan(cell.lower) else f" [{cell.lower:.{digits}f}–{cell.upper:.{digits}f}]"
    # The colour follows the figure as it is printed.
    return Reading(round(cell.value, digits), cell_text(cell), limits)


def _source(results: Results, series: Series, measure: str) -> str:
    if series == DIRECT:
        months = results.settings["direct_months"]
        return f"TFR as observed in the {words.span(months)} before the survey."
    if series == PERIOD:
        what = "TFR" if measure == "tfr" else "Ratios"
        months = results.settings["period_months"]
        return f"{what} from life tables of the {words.span(months)} before the survey."
    return f"Ratios of completed families. {words.case_name(results, series.case)}."


def _cautions(cells: dict[str, Cell]) -> list[str]:
    """A caution that most areas carry is spelt out."""
    shown = [cell for cell in cells.values() if cell.shown]
    counts = Counter(word for cell in shown for word in cautions(cell))
    common = [word for word, count in counts.items() if 2 * count > len(shown)]
    notes = [f"Most areas: {flag(word).meaning}" for word in common]
    if any(cell.is_small for cell in shown):
        which = "Figures in brackets" if len(cells) <= FEW_AREAS else "Some figures"
        notes.append(f"{which} rest on under {SMALL_SAMPLE} women.")
    if len(common) < len(counts):
        notes.append("Some areas carry a caution: see the tables.")
    return notes
