"""Tables of women by their final number of children."""

from parityflow.report.chosen_group import ChosenGroup
from parityflow.report.results import family_sizes
from parityflow.report.results.cell import Cell
from parityflow.report.results.choices import BY_AGE, COMPLETED, OBSERVED_SCHEDULE
from parityflow.report.results.survey import Group, Results
from parityflow.report.tables.background import by_background
from parityflow.report.tables.table import Table, rows_of, without_empty_rows
from parityflow.report.wording import words

_SIZES_BY_BACKGROUND = 6
_BY_AGE = (
    "The period life table gives the family sizes that would result if the chance of a birth at "
    "each age and parity stayed as it is now."
)


def family_size_table(subject: ChosenGroup) -> Table | None:
    found = family_sizes.distributions(subject.results, subject.group)
    if found is None:
        return None
    header = ["Children", *(words.family_size_name(subject.results, s) for s in found.percentages)]
    rows = without_empty_rows(rows_of(found.sizes, found.percentages.values()))
    note = _BY_AGE if BY_AGE in found.percentages else ""
    return Table(
        "family_size",
        "Percent of women, by final number of children",
        header,
        rows,
        note,
        "interval",
    )


def family_size_by_background(results: Results) -> Table | None:
    ran = results.series(results.main_group)
    published = [] if results.is_survey else results.series(results.main_group, OBSERVED_SCHEDULE)
    series = next((each for each in (BY_AGE, COMPLETED, *published) if each in ran), None)
    if series is None:
        return None
    sizes = family_sizes.known(results, results.main_group, series, _SIZES_BY_BACKGROUND)
    if sizes < 2:
        return None

    def cells(group: Group) -> list[Cell]:
        shares = family_sizes.shares(results, group, series, sizes)
        return [*map(family_sizes.as_percent, shares), results.cell(group, series, "tfr")]

    table = by_background(
        results,
        f"Final family size ({words.uncapitalised(words.family_size_name(results, series))})",
        [("Percent of women, by number of children", family_sizes.labels(sizes)), ("", ["Mean"])],
        cells,
    )
    return table.noted(_BY_AGE if series == BY_AGE else "")
