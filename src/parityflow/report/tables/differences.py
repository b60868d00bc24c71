"""Tables of the differences between groups, and of the births that make them."""

from collections.abc import Iterable, Sequence

from parityflow.report.chosen_group import ChosenGroup
from parityflow.report.results.cell import EMPTY, Cell, SampleBasis
from parityflow.report.results.choices import DIRECT, Series
from parityflow.report.results.contrasts import ContrastCells
from parityflow.report.results.ranking import Indicator
from parityflow.report.results.selection import reported_ratios, with_tfr
from parityflow.report.results.survey import TOTAL, Group, Results
from parityflow.report.tables import background
from parityflow.report.tables.table import Row, Table, TotalLabel
from parityflow.report.wording import caveats, words
from parityflow.report.wording.differences import later_births

BESIDE_EACH_RATIO = "Beside each ratio is the part that is due to it."
_PARTS = 4
_AT_EACH_END = 4


def split_note(
    results: Results, series: Series, totals: Sequence[Series], what: str = "difference"
) -> str:
    """Says which total the parts add up to, since the TFR itself cannot be split by birth."""
    note = (
        f"Before rounding, the parts add up to the {what} in {words.tfr_phrase(results, series)}, "
        "in births per woman."
    )
    if DIRECT in totals:
        note += " The TFR comes from age-specific rates, so it has no such parts."
    return note


def split_table(subject: ChosenGroup, group: Group, series: Series) -> Table | None:
    """A group beside its reference: each ratio with its part of the difference, then the totals."""
    results, contrasts = subject.results, subject.contrasts
    reference, split = contrasts.reference(group, series), contrasts.split(group, series)
    if reference is None or not split.total.shown:
        return None

    def row(label: str, of: Series, measure: str, parity: int | None, difference: Cell) -> Row:
        sides = (results.cell(side, of, measure, parity).plain() for side in (group, reference))
        return [label, *sides, difference]

    rows = [row(words.ppr_name(i), series, "ppr", i, part) for i, part in enumerate(split.parts)]
    if split.later.shown:
        rows.append([later_births(len(split.parts)).capitalize(), EMPTY, EMPTY, split.later])
    totals = with_tfr(results, series)
    note = words.sentences(BESIDE_EACH_RATIO, split_note(results, series, totals)) if rows else ""
    by_birth = ", by birth" if rows else ""
    rows += [
        row(
            TotalLabel(words.tfr_name(results, each)),
            each,
            "tfr",
            None,
            contrasts.cell(group, each, "tfr"),
        )
        for each in reversed(totals)
    ]
    title = f"The difference in {words.tfr_phrase(results, series)}{by_birth}"
    names = (words.group_name(results, side) for side in (group, reference))
    header = ["", *names, "Difference, in births per woman"]
    table = Table("split", title, header, rows, note, "interval")
    return table.noted(caveats.study_notes(results, table.cells()))


def extremes_table(subject: ChosenGroup, regions: Iterable[Group], series: Series) -> Table:
    """The regions with the highest and lowest total, each against the whole survey."""
    results, contrasts = subject.results, subject.contrasts
    ranked = [
        region
        for region in Indicator(series, "tfr").highest_first(results, regions)
        if contrasts.cell(region, series, "tfr").shown
        and contrasts.reference(region, series) == TOTAL
    ]
    title = "The regions against the whole survey"
    if len(ranked) > 2 * _AT_EACH_END:
        title = (
            f"The {words.number(_AT_EACH_END)} highest and lowest of the {len(ranked)} regions "
            "that can be ranked"
        )
        ranked = [*ranked[:_AT_EACH_END], *ranked[-_AT_EACH_END:]]
    rows: list[Row] = [
        [
            words.group_name(results, region),
            results.cell(region, series, "tfr").plain(),
            contrasts.cell(region, series, "tfr"),
        ]
        for region in ranked
    ]
    header = ["", words.tfr_name(results, series), "Difference from the whole survey"]
    return Table("extremes", title, header, rows, errors="interval")


def _difference_cells(
    contrasts: ContrastCells, results: Results, group: Group, series: Series
) -> Row:
    """Empty for a group that is itself the reference."""
    totals = with_tfr(results, series)
    parts = 0 if series == DIRECT else _PARTS + 1
    if results.is_too_small(group):  # even whether it has a contrast can depend on its births
        return ["", *[Cell(hidden=True, basis=SampleBasis.WHOLE_GROUP)] * (len(totals) + parts)]
    reference = contrasts.reference(group, series)
    if reference is None:
        return []
    split = contrasts.split(group, series, _PARTS)
    return [
        "Whole survey" if reference == TOTAL else words.group_name(results, reference),
        *(contrasts.cell(group, each, "tfr") for each in totals),
        *(part.plain() for part in (*split.parts, split.later)[:parts]),
    ]


def _differences(results: Results, series: Series, side: str, rows: list[Row]) -> Table:
    totals = with_tfr(results, series)
    header = [side, "Compared with", *(words.tfr_name(results, each) for each in totals)]
    spans = [("", 2), ("Difference, in births per woman", len(totals))]
    title, note = f"Differences in {words.tfr_phrase(results, series)}", ""
    if series != DIRECT:
        header += [*words.ppr_headings(range(_PARTS)), later_births(_PARTS).capitalize()]
        spans.append(
            (f"Parts of the difference in {words.tfr_phrase(results, series)}", _PARTS + 1)
        )
        title, note = f"{title}, by birth", split_note(results, series, totals)
    table = Table("differences", title, header, rows, note, "interval", spans)
    return table.noted(caveats.study_notes(results, table.cells()))


def differences_by_group(
    subject: ChosenGroup, groups: Sequence[Group], series: Series
) -> Table | None:
    results = subject.results
    rows: list[Row] = [
        [words.group_name(results, group), *cells]
        for group in groups
        if (cells := _difference_cells(subject.contrasts, results, group, series))
    ]
    return _differences(results, series, "", rows) if results.contrast_rows else None


def differences_by_background(results: Results) -> Table | None:
    if not results.contrast_rows:
        return None
    series, contrasts = (
        [*reported_ratios(results, results.main_group), DIRECT][0],
        ContrastCells(results),
    )
    rows = background.rows(
        results, lambda group: _difference_cells(contrasts, results, group, series)
    )
    return _differences(results, series, background.HEADING, rows)
