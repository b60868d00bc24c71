"""Tables of total fertility and of age-specific fertility rates."""

from collections.abc import Sequence

from parityflow.methods.direct import AGE_GROUPS
from parityflow.report.chosen_group import ChosenGroup
from parityflow.report.results.cell import EMPTY, Cell
from parityflow.report.results.choices import COMPLETED, DIRECT, PERIOD, Series
from parityflow.report.results.selection import reported_ratios, within
from parityflow.report.results.survey import Group, Results
from parityflow.report.tables.background import by_background
from parityflow.report.tables.notes import explained
from parityflow.report.tables.table import Row, Table, TotalLabel, rows_of, without_empty_columns
from parityflow.report.wording import words

_PER_THOUSAND = "Births per 1,000 women"
_OVERVIEW_PARITIES = range(4)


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


def _rates_and_tfr(results: Results, group: Group) -> list[Cell]:
    rates = (
        results.cell(group, Series(DIRECT.method, f"age{ages}"), "asfr") for ages in AGE_GROUPS
    )
    return [*(rate.scaled(1000, digits=0) for rate in rates), results.cell(group, DIRECT, "tfr")]


def _rates_note(results: Results) -> str:
    return (
        f"Rates are for the {results.settings['direct_months']} months before the interview, per "
        "1,000 women a year. The TFR is per woman, and is five times the sum of the rates "
        "over 1,000."
    )


def age_specific_rates(subject: ChosenGroup) -> Table:
    """As in a DHS report: ages down, and urban, rural and total across."""
    results = subject.results
    parts = within(results, subject.group, "residence")
    columns = {label.capitalize(): group for (label,), group in parts.items()} | {
        "Total": subject.group
    }
    labels = [*AGE_GROUPS, TotalLabel(words.tfr_name(results, DIRECT))]
    rows = rows_of(labels, (_rates_and_tfr(results, group) for group in columns.values()))
    title = "Age-specific fertility rates (ASFR), per 1,000 women"
    return Table("asfr", title, ["Age group", *columns], rows, _rates_note(results), "interval")


def age_specific_rates_by_background(results: Results) -> Table:
    table = by_background(
        results,
        "Age-specific fertility rates (ASFR)",
        [(f"{_PER_THOUSAND}, by age", AGE_GROUPS), ("", [words.tfr_name(results, DIRECT)])],
        lambda group: _rates_and_tfr(results, group),
    )
    return table.noted(_rates_note(results))


def surveys_table(run: Sequence[Results], parities: Sequence[int] = _OVERVIEW_PARITIES) -> Table:
    """One row for each survey or published table of a run."""
    rows: list[Row] = []
    for results in run:
        group = results.main_group
        ratios = [*reported_ratios(results, group), PERIOD][0]
        women = Cell(results.survey.women, digits=0) if results.is_survey else EMPTY
        # A survey's year has a column of its own, so it is left out of the name.
        name = words.whose(results, group).replace(f" ({words.year(results)})", "")
        rows.append(
            [
                name,
                words.year(results),
                women,
                *(results.cell(group, series, "tfr") for series in (DIRECT, COMPLETED)),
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
