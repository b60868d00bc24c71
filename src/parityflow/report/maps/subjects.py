"""What the maps of a grouping show: each measure's estimates, with a title and notes."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from math import isnan

from parityflow.glossary import flag
from parityflow.maps.places import Geography, Place
from parityflow.report import evidence
from parityflow.report.maps.choropleth import printed_value
from parityflow.report.results.cell import Cell
from parityflow.report.results.choices import COMPLETED, DIRECT, PERIOD, SMOOTHING, Series
from parityflow.report.results.selection import within
from parityflow.report.results.survey import TOTAL, Group, Results
from parityflow.report.wording import words
from parityflow.report.wording.cells import cautions

_PARITIES = (1, 2, 3)
_MOST_NAMED = 4
_SMOOTHED = (
    "Each district’s estimate is smoothed toward its state’s mean (Fay-Herriot), so unusual "
    "districts look less extreme than they are."
)
_ABOUT_ERRORS = re.compile(r"standard error|confidence interval|\bCIs?\b|\blimits\b")


@dataclass(frozen=True)
class Subject:
    """One measure, for every place of a grouping."""

    key: str  # ends the names of its files, and names its colour scale
    title: str
    unit: str
    cells: dict[str, Cell]
    notes: list[str]
    interval_notes: list[str]  # only for the report's page, where a map gives its intervals

    @property
    def values(self) -> list[float]:
        return [printed_value(cell) for cell in self.cells.values() if cell.shown]


def geography(results: Results, by: str) -> Geography:
    """Results that were stored without `areas.csv` know their groups by name alone."""
    # A label that is a bare number is a code. IPUMS extracts hold their codes as such text.
    places = {
        label: Place(label, label, float(label) if label.isdecimal() else None)
        for _, label in results.groupings[by]
    }
    areas = results.read("3_select/areas.csv")
    for row in [] if areas is None else areas[areas["by"] == by].itertuples():
        if row.group in places:
            code = places[row.group].code if row.code is None or isnan(row.code) else row.code
            region = row.region if isinstance(row.region, str) else ""
            places[row.group] = Place(row.group, str(row.name), code, region)
    variable = results.settings.get("districts") if by == "district" else ""
    nfhs = results.survey.nfhs
    return Geography(
        by,
        list(places.values()),
        variable if isinstance(variable, str) else "",
        results.survey.india,
        nfhs.number if nfhs else None,
        results.about.get("source", {}).get("layout", "DHS") == "DHS",
    )


def subjects(
    results: Results, by: str, among: Group = TOTAL, only: Collection[str] | None = None
) -> Iterator[Subject]:
    """The TFR and P1 to P3, as far as they were estimated, for the women `among` in each place, or
    in `only` those places."""
    found = within(results, among, by).items()
    groups = {label: group for (label,), group in found if only is None or label in only}
    where = "state" if by == "region" and results.survey.india else words.grouping_name(by)
    coverage = []
    if results.survey.round == "nfhs1" and "Jammu & Kashmir" in groups:
        coverage = ["Of Jammu & Kashmir, only the Jammu region was surveyed."]
    for parity in (None, *_PARITIES):
        measure = "tfr" if parity is None else "ppr"
        # The second series stands in only if the first has no estimates. The title says which.
        for series in (DIRECT, PERIOD) if parity is None else (PERIOD, COMPLETED):
            cells, is_smoothed = _cells(results, groups, series, measure, parity)
            if not all(isnan(cell.value) for cell in cells.values()):
                break
        if not any(cell.shown for cell in cells.values()):
            continue
        if parity is None:
            key, what, unit = "tfr", words.tfr_name(results, series), "Births per woman"
        else:
            key, what = f"p{parity}", words.ppr_name(parity)
            unit = f"Parity progression ratio, P{parity}"
        notes = [_source(results, series), *coverage]
        about_errors = [evidence.shortfall(SMOOTHING, measure)] if is_smoothed else []
        for note in [*([_SMOOTHED] if is_smoothed else []), *_cautions(cells)]:
            (about_errors if _ABOUT_ERRORS.search(note) else notes).append(note)
        title = f"{what} by {where}{', smoothed' if is_smoothed else ''}"
        yield Subject(key, title, unit, cells, notes, list(filter(None, about_errors)))


def _cells(
    results: Results, groups: Mapping[str, Group], series: Series, measure: str, parity: int | None
) -> tuple[dict[str, Cell], bool]:
    """The smoothed estimates if there are any, and whether there are."""
    own, smoothed = (
        {label: results.cell(group, each, measure, parity) for label, group in groups.items()}
        for each in (series, Series(SMOOTHING, series.method))
    )
    if not any(cell.shown for cell in smoothed.values()):
        return own, False
    return {label: cell if cell.hidden else smoothed[label] for label, cell in own.items()}, True


def _source(results: Results, series: Series) -> str:
    if series == COMPLETED:
        return f"{words.ppr_title(results, series)}."
    if series == DIRECT:
        period = words.span(results.settings["direct_months"])
        return f"The TFR is from age-specific fertility rates in the {period} before the survey."
    period = words.span(results.settings["period_months"])
    return f"Period PPRs are from life tables of the {period} before the survey."


def _cautions(cells: Mapping[str, Cell]) -> Iterator[str]:
    """A caution that most areas carry is spelt out. The areas with any other are named."""
    shown = {label: cell for label, cell in cells.items() if cell.shown}
    counts = Counter(word for cell in shown.values() for word in cautions(cell))
    common = [word for word, count in counts.items() if 2 * count > len(shown)]
    for word in common:
        yield f"{'All' if counts[word] == len(shown) else 'Most'} areas: {flag(word).meaning}"
    if small := [label for label, cell in shown.items() if cell.is_small]:
        yield f"The sample is small in {_some(small)}."
    if others := [label for label, cell in shown.items() if set(cautions(cell)) - set(common)]:
        yield f"The report’s tables give a caution for {_some(others)}."


def _some(labels: list[str]) -> str:
    return words.listed(labels) if len(labels) <= _MOST_NAMED else f"{len(labels)} areas"
