"""Tables of parity progression ratios."""

from collections.abc import Iterable, Sequence

from parityflow.report.chosen_group import SHOWN_PARITIES, ChosenGroup
from parityflow.report.results.cell import Cell
from parityflow.report.results.choices import COMPLETED, DIRECT, Series
from parityflow.report.results.selection import reported_ratios, with_tfr
from parityflow.report.results.survey import Group, Results
from parityflow.report.tables.background import by_background
from parityflow.report.tables.notes import explained
from parityflow.report.tables.table import Errors, Row, Table, rows_of, without_trailing_rows
from parityflow.report.wording import words

_MEANING = (
    "A parity progression ratio (PPR) is the share of the women at one parity who go on to have "
    "another birth."
)


def ratio_rows(columns: Iterable[Sequence[Cell]], parities: Sequence[int]) -> list[Row]:
    """Ratios down the side, as far as the last that any column can show."""
    return without_trailing_rows(rows_of(map(words.ppr_name, parities), columns))


def headline_table(subject: ChosenGroup, parities: range, errors: Errors = "interval") -> Table:
    rows = (
        ratio_rows((subject.ratios(series, parities) for series in subject.headline), parities)
        if subject.headline
        else []
    )
    header = ["", *map(subject.name, subject.headline)]
    table = Table("headline", "Parity progression ratios", header, rows, _MEANING, errors)
    return explained(subject.results, table)


def _ratios_and_totals(
    results: Results, group: Group, series: Series, parities: Sequence[int]
) -> list[Cell]:
    ratios = [results.cell(group, series, "ppr", parity) for parity in parities]
    return [*ratios, *(results.cell(group, each, "tfr") for each in with_tfr(results, series))]


def _total_headings(results: Results, series: Series) -> list[str]:
    return [words.tfr_name(results, each) for each in with_tfr(results, series)]


def ratios_by_group(results: Results, groups: Sequence[Group], series: Series) -> Table:
    parities = () if series == DIRECT else SHOWN_PARITIES
    rows: list[Row] = [
        [words.group_name(results, group), *_ratios_and_totals(results, group, series, parities)]
        for group in groups
    ]
    what = "TFR" if series == DIRECT else words.ppr_title(results, series)
    title = f"{what}, by {words.grouping_name(groups[0].by)}"
    header = ["", *words.ppr_headings(parities), *_total_headings(results, series)]
    return Table("ratios", title, header, rows, errors="none")


def ratios_by_background(results: Results, series: Series) -> Table:
    table = by_background(
        results,
        words.ppr_title(results, series),
        [
            ("Parity progression ratio", words.ppr_headings(SHOWN_PARITIES)),
            ("Births per woman", _total_headings(results, series)),
        ],
        lambda group: _ratios_and_totals(results, group, series, SHOWN_PARITIES),
    )
    return explained(results, table.noted(_MEANING))


def period_ratios_by_background(results: Results) -> Table | None:
    """Without period PPRs, as for a published table, it has those of the first method that ran."""
    series = [*reported_ratios(results, results.main_group), COMPLETED][0]
    return None if series == COMPLETED else ratios_by_background(results, series)


def completed_ratios_by_background(results: Results) -> Table | None:
    ran = COMPLETED in results.series(results.main_group)
    return ratios_by_background(results, COMPLETED) if ran else None
