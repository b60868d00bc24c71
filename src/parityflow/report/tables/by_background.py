"""One survey's tables for a paper."""

from collections.abc import Callable, Sequence

from parityflow.methods import METHODS
from parityflow.report.chosen_group import PARITIES_BY_SONS
from parityflow.report.results import family_sizes
from parityflow.report.results.cell import Cell
from parityflow.report.results.choices import (
    BY_AGE,
    BY_SONS,
    COMPLETED,
    DIRECT,
    OBSERVED_SCHEDULE,
    PAPERS_CHOICE,
    PERIOD,
    SEX_RATIO,
    SPACING,
    Series,
)
from parityflow.report.results.contrasts import ContrastCells
from parityflow.report.results.selection import headline, rivals
from parityflow.report.results.survey import TOTAL, Group, Results
from parityflow.report.tables import background
from parityflow.report.tables.methods import PAST
from parityflow.report.tables.side_by_side import RATIOS, differences_table, step_headings
from parityflow.report.tables.sons import (
    AT_BIRTH,
    FIRST_BIRTHS,
    LAST_BIRTH,
    NATURAL,
    OF_LAST_BIRTH,
    STATED,
)
from parityflow.report.tables.table import Row, Table
from parityflow.report.wording import caveats, words

_FAMILY_SIZES = 6
_PROGRESSION = "Progression ratio"


def _table(
    results: Results,
    title: str,
    spans: Sequence[tuple[str, Sequence[str]]],
    cells: Callable[[Group], Sequence[Cell]],
    *notes: str,
) -> Table:
    """`spans` gives the columns under each upper heading."""
    header = [background.HEADING, *(name for _, names in spans for name in names)]
    upper = [("", 1), *((text, len(names)) for text, names in spans if names)]
    rows = background.rows(results, cells)
    return Table(title, title, header, rows, words.sentences(*notes), "none", upper)


def sample(results: Results) -> Table | None:
    if not results.is_survey:
        return None

    def cells(group: Group) -> list[Cell]:
        women = background.women(results, group)
        share = Cell(
            100 * women.value / results.description["women"], digits=1, hidden=women.hidden
        )
        return [women, share]

    columns = [("Women interviewed", ["Number", "Percent"])]
    return _table(results, "The sample", columns, cells, "The numbers are unweighted.")


def total_fertility(results: Results) -> Table:
    ran = results.series(results.main_group)
    columns = [s for s in (DIRECT, *headline(results, results.main_group)) if s in ran][:3]
    table = _table(
        results,
        "Total fertility",
        [(words.headline_name(results, series), ["Births per woman"]) for series in columns],
        lambda group: [results.cell(group, series, "tfr") for series in columns],
        caveats.periods(results),
        "Limits are 95%." if results.is_survey else "",
        caveats.shortfalls(results, [(series, "tfr") for series in columns]),
    )
    table.errors = "interval"
    return table


def _ratios(results: Results, title: str, series: Series, note: str) -> Table:
    def cells(group: Group) -> list[Cell]:
        ratios = [results.cell(group, series, "ppr", parity) for parity in RATIOS]
        return [*ratios, results.cell(group, series, "tfr")]

    columns = [(_PROGRESSION, step_headings(RATIOS)), ("", ["Total fertility"])]
    meaning = "A ratio is the share of the women who had one birth who go on to the next."
    doubt = caveats.shortfalls(results, [(series, "ppr")])
    return _table(results, title, columns, cells, meaning, note, doubt)


def current_ratios(results: Results) -> Table | None:
    """For a published table, those of its first method."""
    series = [*headline(results, results.main_group), COMPLETED][0]
    if series == COMPLETED:
        return None
    if series != PERIOD:
        title = f"Parity progression ratios ({words.series_name(results, series)})"
        return _ratios(results, title, series, "")
    note = (
        f"These are from life tables of the last {words.span(results.settings['period_months'])}."
    )
    return _ratios(results, "Current parity progression ratios", series, note)


def completed_ratios(results: Results) -> Table:
    older = f"women {words.older(results)}"
    return _ratios(results, f"Parity progression ratios of {older}", COMPLETED, "")


def family_size(results: Results) -> Table | None:
    ran = results.series(results.main_group)
    published = [] if results.is_survey else results.series(results.main_group, OBSERVED_SCHEDULE)
    series = next((each for each in (BY_AGE, COMPLETED, *published) if each in ran), None)
    if series is None:
        return None
    sizes = family_sizes.known(results, results.main_group, series, _FAMILY_SIZES)
    if sizes < 2:
        return None
    whose = "at current rates" if series == BY_AGE else words.headline_name(results, series)

    def cells(group: Group) -> list[Cell]:
        shares = family_sizes.shares(results, group, series, sizes)
        return [*map(family_sizes.as_percent, shares), results.cell(group, series, "tfr")]

    return _table(
        results,
        f"Final family size ({words.uncapitalised(whose)})",
        [("Percent of women, by number of children", family_sizes.labels(sizes)), ("", ["Mean"])],
        cells,
        METHODS[series.method].summary,
    )


def differences(results: Results) -> Table | None:
    series = next(iter(headline(results, results.main_group)), None)
    if series is None or not results.contrast_rows:
        return None
    groups = [group for each in background.groupings(results).values() for group in each]
    table = differences_table(results, ContrastCells(results), groups, series)
    table.header = [background.HEADING, *table.header[1:]]
    table.note = words.sentences(
        table.note,
        "Limits are 95%.",
        caveats.shortfalls(results, [(series, "tfr"), (series, "tfr_part")], contrast=True),
    )
    by_name = {row[0]: row[1:] for row in table.rows}
    table.rows = background.rows(results, lambda g: by_name.get(words.group_name(results, g), []))
    return table


def sons(results: Results) -> Table:
    parities, cases = PARITIES_BY_SONS[:3], BY_SONS
    return _table(
        results,
        "Current progression, with and without a son",
        [(words.step_name(parity), list(cases)) for parity in parities],
        lambda group: [results.cell(group, s, "ppr", i) for i in parities for s in cases.values()],
        "Sons are boys ever born, living or not.",
        STATED if "son_preference" in results.groupings else "",
    )


def sex_ratios(results: Results) -> Table:
    by_sons = [Series(SEX_RATIO.method, series.case) for series in BY_SONS.values()]

    def cells(group: Group) -> list[Cell]:
        return [
            *(results.cell(group, SEX_RATIO, AT_BIRTH, i) for i in (None, *range(4))),
            *(results.cell(group, series, AT_BIRTH) for series in by_sons),
            results.cell(group, SEX_RATIO, OF_LAST_BIRTH),
        ]

    columns = [
        ("", ["All births"]),
        ("By birth order", ["First", "Second", "Third", "Fourth and later"]),
        ("By earlier sons", list(BY_SONS)),
        ("", ["Last births, mothers aged 40+"]),
    ]
    notes = NATURAL, FIRST_BIRTHS, LAST_BIRTH
    return _table(results, "Boys born for 100 girls", columns, cells, *notes)


def papers_comparison(results: Results) -> Table | None:
    """The regional table of the papers: their ratios and TFR, against the observed TFR."""
    ran = results.series(results.main_group, PAPERS_CHOICE.method)
    if not ran:
        return None
    series = PAPERS_CHOICE if PAPERS_CHOICE in ran else ran[0]
    others = [each for each in ran if each != series]

    def cells(group: Group) -> list[Cell]:
        tfr, observed = (results.cell(group, each, "tfr") for each in (series, DIRECT))
        ratios = [results.cell(group, series, "ppr", parity) for parity in RATIOS]
        published = results.cell(group, series, "tfr_as_published")
        elsewhere = [results.cell(group, other, "tfr") for other in others]
        return [*ratios, published, tfr, observed, tfr.against(observed), *elsewhere]

    totals = ["Paper’s sum", "Estimated", "Observed", "Difference, %"]
    return _table(
        results,
        f"Ratios and total fertility by the method of {METHODS[series.method].title}",
        [
            (_PROGRESSION, step_headings(RATIOS)),
            ("Total fertility", totals),
            (
                "Estimated in the other cases",
                [words.case_name(results, each.case) for each in others],
            ),
        ],
        cells,
        f"Case: {words.uncapitalised(words.case_name(results, series.case))}.",
        "The difference is that of the estimated from the observed.",
    )


def methods(results: Results) -> Table:
    group = results.main_group
    observed = results.cell(group, DIRECT, "tfr")
    rows: list[Row] = []
    for series in rivals(results, group):
        tfr = results.cell(group, series, "tfr")
        ratios = [results.cell(group, series, "ppr", parity).plain() for parity in RATIOS[:4]]
        rows.append([words.series_name(results, series), *ratios, tfr, tfr.against(observed)])
    return Table(
        "methods",
        "The methods and cases compared",
        [
            "Method and case",
            *step_headings(RATIOS[:4]),
            "Births per woman",
            "Against the observed, %",
        ],
        rows[: background.MOST_ROWS] if len(rows) > 1 else [],
        PAST if observed.shown else "",
        errors="interval",
        spans=[("", 1), (_PROGRESSION, 4), ("Total fertility", 2)],
    )


def spacing(results: Results) -> Table | None:
    if not results.has(TOTAL, SPACING, "median", 1):
        return None
    return _table(
        results,
        "Median months between births",
        [("Interval", ["Union to first", *step_headings(RATIOS[1:])])],
        lambda group: [results.cell(group, SPACING, "median", parity) for parity in RATIOS],
        f"Among all past intervals that closed within {results.settings['horizon']} months.",
    )
