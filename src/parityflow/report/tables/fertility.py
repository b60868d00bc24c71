"""Tables of total fertility and of wanted fertility."""

from collections.abc import Sequence
from functools import partial

from parityflow.report.chosen_group import ChosenGroup
from parityflow.report.results.cell import EMPTY, Cell
from parityflow.report.results.choices import COMPLETED, DIRECT, PERIOD
from parityflow.report.results.selection import reported_ratios, with_residence
from parityflow.report.results.survey import TOTAL, Group, Results
from parityflow.report.tables.background import by_background
from parityflow.report.tables.notes import explained
from parityflow.report.tables.table import Row, Table, without_empty_columns
from parityflow.report.wording import words

_OVERVIEW_PARITIES = range(4)
_WANTED = (
    "The wanted TFR counts only the births that were conceived while the mother had fewer living "
    "children than her ideal number. An ideal that is not a number makes every birth wanted."
)


def totals_table(subject: ChosenGroup) -> Table:
    results = subject.results
    rows: list[Row] = [[words.tfr_name(results, s), subject.cell(s, "tfr")] for s in subject.totals]
    table = Table("totals", "Total fertility", ["", "Births per woman"], rows, errors="interval")
    return explained(results, table)


def totals_by_background(results: Results) -> Table:
    ran = results.series(results.main_group)
    columns = [s for s in (DIRECT, *reported_ratios(results, results.main_group)) if s in ran][:3]
    table = by_background(
        results,
        "Total fertility",
        [(words.tfr_name(results, series), ["Births per woman"]) for series in columns],
        lambda group: [results.cell(group, series, "tfr") for series in columns],
        errors="interval",
    )
    return explained(results, table)


def _wanted_and_actual(results: Results, group: Group) -> list[Cell]:
    return [results.cell(group, DIRECT, measure) for measure in ("wanted_tfr", "tfr")]


def wanted_fertility(results: Results, group: Group) -> Table | None:
    if not results.has(group, DIRECT, "wanted_tfr"):
        return None
    rows: list[Row] = [
        [label, *_wanted_and_actual(results, each)]
        for label, each in with_residence(results, group).items()
    ]
    header = ["", "Wanted TFR", words.tfr_name(results, DIRECT)]
    return explained(
        results, Table("wanted", "Wanted fertility", header, rows, _WANTED, "interval")
    )


def wanted_fertility_by_background(results: Results) -> Table | None:
    if not results.has(TOTAL, DIRECT, "wanted_tfr"):
        return None
    spans = [
        (name, ["Births per woman"]) for name in ("Wanted TFR", words.tfr_name(results, DIRECT))
    ]
    table = by_background(
        results, "Wanted fertility", spans, partial(_wanted_and_actual, results), "interval"
    )
    return explained(results, table.noted(_WANTED))


def surveys_table(run: Sequence[Results], parities: Sequence[int] = _OVERVIEW_PARITIES) -> Table:
    """One row for each survey or published table of a run."""
    rows: list[Row] = []
    for results in run:
        group = results.main_group
        reported = reported_ratios(results, group)
        ratios = [*reported, PERIOD][0]
        women = Cell(results.survey.women, digits=0) if results.is_survey else EMPTY
        # A survey's year has a column of its own, so it is left out of the name.
        name = words.whose(results, group).replace(f" ({words.year(results)})", "")
        rows.append(
            [
                name,
                words.year(results),
                women,
                results.cell(group, DIRECT, "tfr"),
                results.cell(group, COMPLETED, "tfr") if COMPLETED in reported else EMPTY,
                words.headline_name(results, ratios) if ratios in results.series(group) else "",
                *(results.cell(group, ratios, "ppr", parity) for parity in parities),
                results.cell(group, ratios, "tfr"),
            ]
        )
    completed = {words.tfr_name(results, COMPLETED) for results in run if results.is_survey}
    header = [
        "Survey",
        "Year",
        "Women",
        "TFR",
        completed.pop() if len(completed) == 1 else "Completed fertility",
    ]
    header += ["Ratios", *words.ppr_headings(parities), "Total from these ratios"]
    return without_empty_columns(
        Table("surveys", "The surveys side by side", header, rows, errors="none")
    )
