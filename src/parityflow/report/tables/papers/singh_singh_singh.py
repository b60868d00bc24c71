"""Singh, Singh & Singh's Table 1: the most recent birth interval, observed and expected."""

from collections.abc import Iterator

import pandas as pd

from parityflow.report.results.cell import EMPTY, Cell
from parityflow.report.results.choices import RECENT_INTERVAL, Series
from parityflow.report.results.survey import TOTAL, Group, Results
from parityflow.report.tables.papers.paper import Missing, Paper, for_whom, series_run
from parityflow.report.tables.table import Row, Table, TotalLabel, without_blank_rows
from parityflow.report.wording import words
from parityflow.totals.spec import REPORTED_PARITIES

AUTHORS = "Singh, Singh & Singh"
_FITS = {
    "moments": "Moments, as in the paper",
    "likelihood": "Maximum likelihood",
    "by_parity": "Parity-dependent model",
}
_TEST = {"chi_square": "χ²", "degrees_of_freedom": "Degrees of freedom", "p_value": "p-value"}
_PARAMETERS = {
    "fecund_share": "Share fecund",
    "first_conception_rate": "Rate of first conception",
    "conception_rate": "Rate of later conceptions",
}
_SYMBOLS = {"fecund_share": "α₀", "first_conception_rate": "λ₀", "conception_rate": "λ"}


def tables(results: Results, group: Group) -> Iterator[Table]:
    if fits := series_run(results, group, RECENT_INTERVAL.method):
        yield _frequencies(results, group, fits)
        yield _parameters(results, group, fits)


def missing(results: Results, group: Group) -> Iterator[Missing]:
    has_run = results.is_survey and results.series(TOTAL, RECENT_INTERVAL.method)
    if has_run and group.by not in results.settings["mrbi_by"]:
        yield Missing(for_whom("Table 1", group), f"Add {group.by} to the setting mrbi_by.")


def _name(fit: Series) -> str:
    return _FITS.get(fit.case, fit.case)


def _frequencies(results: Results, group: Group, fits: list[Series]) -> Table:
    """The counts would describe the women of a small group, so they need a fit that is shown."""
    classes: dict[Series, pd.DataFrame] = {}
    for fit in fits:
        if results.cell(group, fit, "chi_square").shown:
            counts = results.workings(group, fit, "mrbi_fit")
            # The parity-dependent model has classes of its own, within each parity.
            if len(counts) and counts["parity"].isna().all():
                classes[fit] = counts
    rows: list[Row] = []
    if classes:
        first = next(iter(classes.values()))
        columns = [first["observed"], *(each["expected"] for each in classes.values())]
        labels = map(words.interval_class, first["from_years"], first["to_years"])
        for label, *counts in zip(labels, *columns, strict=True):
            rows.append([label, *(Cell(count, digits=1) for count in counts)])
        rows.append([TotalLabel("Total"), *(Cell(each.sum(), digits=1) for each in columns)])
        for measure, label in _TEST.items():
            rows.append([label, EMPTY, *(results.cell(group, fit, measure) for fit in classes)])
    note = words.sentences(
        _women(results) if results.is_survey else "",
        "The last class holds the women with no conception. χ² pools the classes with few "
        "expected women.",
    )
    title = f"{AUTHORS}, Table 1. Women by the interval between their last two conceptions"
    header = ["Years", "Observed", *map(_name, classes)]
    spans = [("", 2), ("Expected", len(classes))]
    return Table("singh_singh_singh_intervals", title, header, rows, note, "none", spans, group)


def _women(results: Results) -> str:
    settings = results.settings
    ages, years = ("{}-{}".format(*settings[n]) for n in ("mrbi_union_ages", "mrbi_years_married"))
    return (
        f"Women married once, at ages {ages} and {years} years ago, in their first "
        f"{settings['mrbi_cut_years']} years of marriage. Weights are scaled to the sample size."
    )


def _parameters(results: Results, group: Group, fits: list[Series]) -> Table:
    rows: list[Row] = []
    for measure, name in _PARAMETERS.items():
        labels: dict[int | None, str] = {None: f"{name}, {_SYMBOLS[measure]}"}
        labels |= {
            i: f"{name} at parity {i}"
            for i in range(REPORTED_PARITIES)
            if any(results.cell(group, fit, measure, i).shown for fit in fits)
        }
        for parity, label in labels.items():
            rows.append([label, *(results.cell(group, fit, measure, parity) for fit in fits)])
    rows += [[label, *(results.cell(group, f, m) for f in fits)] for m, label in _TEST.items()]
    title = f"{AUTHORS}. Parameters of the model, and the test of fit"
    header = ["", *map(_name, fits)]
    note = "Rates are conceptions a year among fecund women."
    return Table(
        "singh_singh_singh_parameters", title, header, without_blank_rows(rows), note, group=group
    )


PAPER = Paper(
    AUTHORS,
    "Table 1: the most recent birth interval, observed and expected, with parameters and χ²",
    tables,
    missing,
)
