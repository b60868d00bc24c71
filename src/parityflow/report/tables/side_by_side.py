"""Tables that the report and the workbook share."""

from collections.abc import Iterable, Sequence

from parityflow.report.results.cell import EMPTY, Cell
from parityflow.report.results.choices import COMPLETED, DIRECT, PERIOD, Series
from parityflow.report.results.contrasts import ContrastCells
from parityflow.report.results.rounds import Rounds
from parityflow.report.results.selection import headline
from parityflow.report.results.survey import TOTAL, Group, Results
from parityflow.report.tables.table import Row, Table, TotalLabel
from parityflow.report.wording import words

RATIOS = range(6)
SPLIT_BIRTHS = 4
TOTAL_FERTILITY = TotalLabel("Total fertility")


def step_headings(parities: Sequence[int]) -> list[str]:
    return [words.step_name(parity).removesuffix(" birth") for parity in parities]


def ratio_rows(columns: Iterable[Sequence[Cell]], parities: Sequence[int]) -> list[Row]:
    """Births down the side, as far as the last that any column can show."""
    rows: list[Row] = [
        [words.step_name(parity), *cells] for parity, *cells in zip(parities, *columns, strict=True)
    ]
    while rows and not any(isinstance(cell, Cell) and cell.shown for cell in rows[-1]):
        rows.pop()
    return rows


def ratios_table(results: Results, groups: Sequence[Group], series: Series, by: str) -> Table:
    rows: list[Row] = []
    for group in groups:
        ratios = [results.cell(group, series, "ppr", parity) for parity in RATIOS]
        rows.append([words.group_name(results, group), *ratios, results.cell(group, series, "tfr")])
    name = words.uncapitalised(words.headline_name(results, series))
    return Table(
        "ratios",
        f"Progression ratios by {words.grouping_name(by)}: {name}",
        ["", *step_headings(RATIOS), "Total fertility"],
        rows,
        errors="none",
    )


def differences_table(
    results: Results, contrasts: ContrastCells, groups: Sequence[Group], series: Series
) -> Table:
    rows: list[Row] = []
    for group in groups:
        if reference := contrasts.reference(group, series):
            split = contrasts.split(group, series, SPLIT_BIRTHS)
            than = "Whole survey" if reference == TOTAL else words.group_name(results, reference)
            parts = [part.plain() for part in (*split.parts, split.later)]
            rows.append([words.group_name(results, group), than, split.total, *parts])
    births = [words.birth_name(parity) for parity in range(SPLIT_BIRTHS)]
    return Table(
        "differences",
        "Differences in total fertility, by birth: "
        + words.uncapitalised(words.headline_name(results, series)),
        ["", "Compared with", "Difference", *births, "Later births"],
        rows,
        "The parts add up to the difference, in children per woman. A difference whose limits "
        "include zero could be chance.",
        errors="interval",
        spans=[("", 3), ("Part due to", SPLIT_BIRTHS + 1)],
    )


def rounds_table(results: Results, rounds: Rounds, series: Series) -> Table:
    surveys, split = rounds.rounds, rounds.split(series)
    columns = [[rounds.level(at, series, "ppr", i).plain() for i in RATIOS] for at in surveys]
    rows = ratio_rows(columns, RATIOS)
    for parity, row in enumerate(rows):
        row.append(split.parts[parity] if parity < len(split.parts) else EMPTY)
    if split.later.shown:
        label = f"After the {words.ordinal(len(split.parts))} birth"
        rows.append([label, *[EMPTY] * len(surveys), split.later])
    totals = (rounds.level(at, series, "tfr").plain() for at in surveys)
    rows.append([TOTAL_FERTILITY, *totals, split.total])
    note = (
        "The last column is what each birth adds to the change from the first survey to the last."
    )
    return Table(
        "rounds",
        f"By survey: {words.uncapitalised(words.headline_name(results, series))}",
        ["", *(words.year(at.results) for at in surveys), "Change in children"],
        rows,
        note if split.parts else "",
        errors="interval",
    )


def surveys_table(run: Sequence[Results]) -> Table:
    rows: list[Row] = []
    for results in run:
        group = results.main_group
        main = [*headline(results, group), PERIOD][0]
        rows.append(
            [
                words.whose(results, group),
                words.year(results),
                Cell(results.description["women"], digits=0) if results.is_survey else Cell(),
                *(results.cell(group, series, "tfr") for series in (DIRECT, COMPLETED)),
                words.headline_name(results, main) if main in results.series(group) else "",
                *(results.cell(group, main, "ppr", parity) for parity in RATIOS[:4]),
                results.cell(group, main, "tfr"),
            ]
        )
    header = ["", "Year", "Women", "Observed", "Older women", "Basis"]
    return Table(
        "surveys",
        "The surveys side by side",
        [*header, *step_headings(RATIOS[:4]), "Total fertility"],
        rows,
        errors="none",
        spans=[("", 3), ("Total fertility", 2), ("Progression ratios", 6)],
    )
