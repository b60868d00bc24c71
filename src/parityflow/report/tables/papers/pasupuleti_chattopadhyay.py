"""Pasupuleti & Chattopadhyay's Tables 1 to 4, 9 and 10: curves of rates by age and birth order."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from math import nan

from parityflow.report.results import family_sizes
from parityflow.report.results.cell import Cell
from parityflow.report.results.choices import CURVES, OBSERVED_SCHEDULE, OF_A_COHORT, Series
from parityflow.report.results.survey import TOTAL, Group, Results
from parityflow.report.tables.papers.paper import Missing, Paper, regions, series_run
from parityflow.report.tables.table import Row, Table, TotalLabel, without_blank_rows
from parityflow.report.wording import words
from parityflow.totals.spec import REPORTED_PARITIES

AUTHORS = "Pasupuleti & Chattopadhyay"
_CURVE_NAMES = {"schedule_wald": "Wald", "schedule_pk1": "PK-1"}


def schedule(results: Results, group: Group) -> Series | None:
    """As in the paper, the Wald curve on a cohort. Failing that, the nearest that ran."""
    for method in (*CURVES, OBSERVED_SCHEDULE):
        if ran := series_run(results, group, method):
            return next((series for series in ran if series.case == OF_A_COHORT), ran[0])
    return None


def tables(results: Results, group: Group) -> Iterator[Table]:
    """The whole survey stands under its zones, as India does. Another group stands over it."""
    if group != results.main_group:
        groups = [group, TOTAL] if TOTAL in results.groups else [group]
    else:
        groups = [*(results.groupings.get("zone") or regions(results)), group]
    for table in _tables(results, list(dict.fromkeys(groups)), group):
        yield replace(table, group=group)


def side_by_side(results: Results) -> Iterator[Table]:
    whole = [TOTAL] if TOTAL in results.groups else []
    places = [each for each in (results.groupings.get("zone"), regions(results)) if each]
    for groups in [[*each, *whole] for each in places] or [[results.main_group]]:
        yield from _tables(results, groups, results.main_group)


def missing(results: Results, group: Group) -> Iterator[Missing]:
    series = schedule(results, group)
    if series and series.method not in CURVES:
        yield Missing("Tables 1, 9 and 10", f"Add {next(iter(CURVES))} to the setting methods.")
    if series and results.is_survey and group == TOTAL and "zone" not in results.groupings:
        yield Missing(
            "Tables by zone",
            "Add zone to the setting also_by and, outside India, list each zone’s regions in the "
            "setting zones.",
        )


def _tables(results: Results, groups: Sequence[Group], example: Group) -> Iterator[Table]:
    series = schedule(results, example)
    if series is None:
        return
    # The columns follow the main group's orders, so that they say nothing of a small group's.
    main = results.main_group
    parities = [i for i in range(REPORTED_PARITIES) if results.has(main, series, "ppr", i)]
    if results.is_survey:
        parities = list(range(results.settings["schedule_orders"]))
    side = words.capitalised(words.grouping_name(groups[0].by)) if groups[0] != TOTAL else ""
    by = f", by {words.grouping_name(groups[0].by)}" if len(groups) > 2 else ""
    source = _source(results, series)

    def by_order(measure: str) -> Callable[[Group], list[Cell]]:
        return lambda group: [results.cell(group, series, measure, i) for i in parities]

    def table(
        title: str,
        span: str,
        header: Sequence[str],
        cells: Callable[[Group], Sequence[Cell]],
        note: str = "",
        total: Sequence[str] = (),
    ) -> Table:
        rows: list[Row] = [[_label(results, group), *cells(group)] for group in groups]
        spans = [("", 1), (span, len(header)), *[("", 1)] * len(total)]
        names = [side, *header, *total]
        note = words.sentences(source, note)
        title = f"{AUTHORS}, {title}{by}"
        return Table("pasupuleti", title, names, without_blank_rows(rows), note, spans=spans)

    orders = [str(i + 1) for i in parities]
    if series.method in CURVES:
        fit = table(
            "Table 1. Fit of the curves",
            "Index of goodness of fit (IGF) at birth order",
            orders,
            by_order("igf"),
            "IGF is 100 × R². The paper calls 95 or more a good fit, and 90 to 95 a fair one.",
        )
        yield replace(fit, errors="none")
    yield table(
        "Table 2. PPRs and total fertility",
        "PPR from parity",
        [str(i) for i in parities],
        lambda group: [*by_order("ppr")(group), results.cell(group, series, "tfr")],
        "The total adds the share who have each birth, with higher orders as observed. The "
        "paper’s totals add first births again in place of the higher orders.",
        ["Cohort total fertility" if series.case == OF_A_COHORT else "TFR from these rates"],
    )
    yield table(
        "Table 3. Distribution of the number of children",
        "Probability of this number of children",
        family_sizes.labels(len(parities) + _splits_last_order(results, series)),
        lambda group: _family_sizes(results, group, series, len(parities)),
        "Each is the share who have that birth, less the share who have the next. The paper "
        "multiplies those shares as if they were PPRs, so its figures do not compare.",
    )
    yield table(
        "Table 4. Mean age of mothers", "Mean age at birth order", orders, by_order("mean_age")
    )
    if series.method in CURVES:
        # On other countries' rates the paper fits both curves, in its Tables 11 and 12.
        methods = [series.method] if results.is_survey else CURVES
        for curve in (Series(method, series.case) for method in methods):
            if curve in series_run(results, example, curve.method):
                yield from _parameters(results, groups, curve, parities, by)


def _splits_last_order(results: Results, series: Series) -> bool:
    """A survey can tell the last order fitted from higher ones, as the paper does."""
    return results.has(results.main_group, series, "last_order_share")


def _family_sizes(results: Results, group: Group, series: Series, orders: int) -> list[Cell]:
    *exact, more = family_sizes.shares(results, group, series, orders)
    if not _splits_last_order(results, series):
        return [*exact, more]
    split = (results.cell(group, series, of) for of in ("last_order_share", "higher_order_share"))
    return [*exact, *(replace(cell, hidden=cell.hidden or more.hidden) for cell in split)]


def _parameters(
    results: Results, groups: Sequence[Group], curve: Series, parities: Sequence[int], by: str
) -> Iterator[Table]:
    parameters = {"c": "compounded_ppr", **CURVES[curve.method]}
    estimates: list[Row] = []
    errors: list[Row] = []
    for group in groups:
        if len(groups) > 1:
            estimates.append([words.group_name(results, group)])
            errors.append([words.group_name(results, group)])
        for i in parities:
            cells = [results.cell(group, curve, measure, i) for measure in parameters.values()]
            estimates.append([str(i + 1), *cells, results.cell(group, curve, "age_variance", i)])
            errors.append([str(i + 1), *map(_standard_error, cells)])
    source, header = _source(results, curve), ["Birth order", *parameters]
    note = f"{source} c is the share who have that birth. The variance is of mothers’ ages at it."
    title = f"{AUTHORS}, Table 9. Parameters of the {_CURVE_NAMES[curve.method]} curves{by}"
    yield Table("pasupuleti_parameters", title, [*header, "Variance"], estimates, note, "none")
    if results.is_survey:
        note = (
            f"{source} These errors allow for the survey’s clusters. The paper’s come from the "
            "least-squares fit, and do not compare."
        )
        title = f"{AUTHORS}, Table 10. Standard errors of the parameters{by}"
        yield Table("pasupuleti_errors", title, header, errors, note, "none")


def _standard_error(cell: Cell) -> Cell:
    digits = min(cell.digits + 1, 3)
    return replace(cell, value=cell.se, se=nan, lower=nan, upper=nan, digits=digits)


def _label(results: Results, group: Group) -> str:
    name = words.group_name(results, group)
    return TotalLabel(name) if group == TOTAL else name


def _source(results: Results, series: Series) -> str:
    if not results.is_survey:
        rates = "the table’s rates"
    elif series.case == OF_A_COHORT:
        rates = f"the past rates of women aged {results.settings['schedule_cohort_age']} or more"
    else:
        rates = f"the rates of the last {results.settings['schedule_months']} months"
    if series.method in CURVES:
        return f"{_CURVE_NAMES[series.method]} curves, fitted to {rates} by age and birth order."
    return f"From {rates} by age and birth order, with no curve fitted."


PAPER = Paper(
    AUTHORS,
    "Tables 1 to 4, 9 and 10: fit, PPRs, family sizes, mean ages and parameters, by region",
    tables,
    missing,
    side_by_side,
)
