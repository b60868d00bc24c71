"""A paper's tables of change: between surveys, or failing that within one."""

from collections.abc import Iterator, Sequence

from parityflow.report.results.cell import EMPTY, Cell
from parityflow.report.results.choices import BIRTHS_BY_AGE, BY_AGE, DIRECT, PERIOD, Series
from parityflow.report.results.rounds import FOLLOWED, Rounds, Trends
from parityflow.report.results.selection import trend_age
from parityflow.report.results.survey import TOTAL, Group, Results
from parityflow.report.tables import background
from parityflow.report.tables.side_by_side import RATIOS, rounds_table
from parityflow.report.tables.table import Row, Table, TotalLabel
from parityflow.report.wording import caveats, words
from parityflow.report.wording.words import window_name

_INDEPENDENT = "Limits are 95%, and take the surveys as independent."


def between_surveys(run: Sequence[Results], trends: Trends) -> Iterator[Table]:
    """For the country of the first survey that has others."""
    found = ((results, trends.of(results, TOTAL)) for results in run if results.is_survey)
    results, rounds = next(((each, rounds) for each, rounds in found if rounds), (None, None))
    if results is None or rounds is None:
        return
    ran = [series for series in FOLLOWED if series in results.series(TOTAL)]
    if not ran:
        return
    ratios = rounds_table(results, rounds, ran[0])
    ratios.title = f"Progression ratios over the surveys ({_basis(results, ran[0])})"
    totals = _by_group(results, trends, rounds, DIRECT if DIRECT in ran else ran[0])
    designs = caveats.designs([at.results for at in rounds.rounds])
    for table in (ratios, totals):
        table.title += f": {words.listed([at.results.title for at in rounds.rounds])}"
        table.note = words.sentences(table.note, _INDEPENDENT, designs)
        yield table


def _basis(results: Results, series: Series) -> str:
    return words.uncapitalised(words.headline_name(results, series))


def _by_group(results: Results, trends: Trends, whole: Rounds, series: Series) -> Table:
    """Groups as the trends name them, so that states which split stay merged."""
    years = [at.year for at in whole.rounds]
    rows: list[Row] = []
    merged = []
    followed = [each for each in trends.all() if trends.of(results, each.group) is each]
    for by in (*background.groupings(results), "total"):
        section = [each for each in followed if each.group.by == by and _can_name(each)]
        if section and by != "total":
            rows.append([words.capitalised(words.grouping_name(by))])
        for rounds in section:
            levels = {at.year: rounds.level(at, series, "tfr").plain() for at in rounds.rounds}
            name = words.group_name(results, rounds.group)
            change = rounds.split(series).total if len(levels) == len(years) else EMPTY
            cells = [levels.get(year, EMPTY) for year in years]
            rows.append([TotalLabel(name) if by == "total" else name, *cells, change])
            if rounds.boundaries:
                merged.append(name)
    note = f"{words.listed(merged)}: on the boundaries of the first survey." if merged else ""
    return Table(
        "rounds_by_group",
        f"Total fertility over the surveys ({_basis(results, series)})",
        [background.HEADING, *(words.year(at.results) for at in whole.rounds), "Change"],
        rows,
        note,
        errors="interval",
        spans=[("", 1), ("Births per woman", len(years)), ("First to last", 1)],
    )


def _can_name(rounds: Rounds) -> bool:
    return all(at.results.can_name(at.group) for at in rounds.rounds)


def earlier_years(results: Results) -> Table | None:
    windows = results.windows(TOTAL, PERIOD.method)
    if not windows:
        return None
    age, parity = trend_age(results, TOTAL, windows[0], "tfr"), RATIOS[2]
    names = [window_name(window) for window in windows]
    by_age = results.windows(TOTAL, BY_AGE.method)

    def cells(group: Group) -> list[Cell]:
        births = [results.cell(group, window, BIRTHS_BY_AGE) for window in by_age]
        return [*births, *(results.cell(group, window, "ppr", parity) for window in windows)]

    spans = [
        ("", 1),
        (f"Births by age {age}", len(by_age)),
        (words.step_name(parity), len(windows)),
    ]
    return Table(
        "earlier_years",
        "Fertility in the years before the survey",
        [background.HEADING, *map(window_name, by_age), *names],
        background.rows(results, cells),
        f"Earlier years lack older women, so every column counts only births before age {age}.",
        errors="none",
        spans=[span for span in spans if span[1]],
    )
