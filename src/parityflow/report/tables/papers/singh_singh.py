"""Singh & Singh's trend: the PPRs of Singh & Shukla's method, round by round."""

from parityflow.report.results.cell import Cell
from parityflow.report.results.choices import DIRECT, Series
from parityflow.report.results.rounds import GroupInRound, Rounds
from parityflow.report.results.survey import NO_PARITY, Results
from parityflow.report.tables.papers.paper import (
    LATER_PARITIES,
    Missing,
    series_run,
    step_label,
    total_rows,
)
from parityflow.report.tables.papers.singh_shukla import METHOD, constant, preferred_case
from parityflow.report.tables.table import Row, Table, without_blank_rows
from parityflow.report.wording import words

AUTHORS = "Singh & Singh"
DESCRIPTION = "PPRs from births by order, round by round"
ONE_ROUND = Missing(
    DESCRIPTION, "Name two or more comparable rounds of one country in the setting run."
)


def by_round(rounds: Rounds) -> Table | None:
    """One group's ratios in a case that every round has, so that the columns compare."""
    first = rounds.rounds[0]
    cases = [
        series
        for series in series_run(first.results, first.group, METHOD)
        if all(series in series_run(at.results, at.group) for at in rounds.rounds)
    ]
    if not cases:
        return None
    series = preferred_case(cases)

    def across(of: Series, measure: str, parity: int | None = None) -> list[Cell]:
        return [_cell(rounds, at, of, measure, parity) for at in rounds.rounds]

    observed, estimated = across(DIRECT, "tfr"), across(series, "tfr")
    rows: list[Row] = [[step_label(i), *across(series, "ppr", i)] for i in LATER_PARITIES]
    rows += [
        *total_rows(observed, estimated),
        ["r", *(constant(at.results, at.group, "growth_rate") for at in rounds.rounds)],
        ["P₀", *across(series, "ppr", 0)],
    ]
    note = words.sentences(
        f"Case: {words.uncapitalised(words.case_name(first.results, series.case))}.",
        "TFR (estimated) is P₀ × (1 + P₁ + P₁P₂ + …); the paper’s formula leaves out first births.",
        "% change is its difference from the same round’s observed TFR. r is the growth rate.",
        rounds.boundaries,
    )
    whose = words.group_name(first.results, rounds.group)
    title = f"{AUTHORS}. {DESCRIPTION}: {whose}{' (SIMULATED)' if rounds.simulated else ''}"
    header = ["PPR", *(_name_and_year(at.results) for at in rounds.rounds)]
    return Table("singh_singh", title, header, without_blank_rows(rows), note, group=rounds.group)


def _name_and_year(results: Results) -> str:
    name, year = words.survey_name(results), words.year(results)
    return name if year in name else f"{name}, {year}"


def _cell(
    rounds: Rounds, at: GroupInRound, series: Series, measure: str, parity: int | None
) -> Cell:
    """The trend's row has the cautions on comparing rounds, but not every case is followed."""
    level = rounds.level(at, series, measure, NO_PARITY if parity is None else parity)
    return level if level.source else at.results.cell(at.group, series, measure, parity)
