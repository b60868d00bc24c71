"""Fertility schedules by birth order, and the distributions that follow from them."""

from collections.abc import Iterator, Mapping

from parityflow.report.results import family_sizes
from parityflow.report.results.cell import Cell
from parityflow.report.results.choices import BY_AGE, CURVES, OBSERVED_SCHEDULE, SCHEDULES, Series
from parityflow.report.results.survey import Group, Results
from parityflow.report.tables.listings.labels import series_label
from parityflow.report.tables.listings.progression import PARITIES, STEPS
from parityflow.report.tables.table import CsvOnly, Row, Table

Place = tuple[Results, Group]


def _parities(results: Results, group: Group, series: Series, measure: str = "ppr") -> list[int]:
    return [i for i in PARITIES if results.has(group, series, measure, i)]


def parameters(results: Results, group: Group) -> Iterator[Table]:
    curves = [series for series in results.series(group) if series.method in CURVES]
    for series in curves:
        measures = {"c": "compounded_ppr", **CURVES[series.method]}
        measures |= {"Mean": "mean_age", "Variance": "age_variance", "IGF": "igf"}
        rows: list[Row] = []
        for i in _parities(results, group, series):
            cells = [results.cell(group, series, measure, i) for measure in measures.values()]
            better = "yes" if "better_fit" in cells[-1].flags else ""
            rows.append([str(i + 1), *cells, CsvOnly(better) if cells[-1].hidden else better])
        yield Table(
            "schedule_parameters",
            f"Parameters of the curves: {series_label(series)}",
            ["Birth order", *measures, "Better curve"],
            rows,
            note="An IGF of 95 or more is a good fit, and of 90 or more a fair one.",
            keys=series._asdict(),
        )


def family_size(results: Results, group: Group) -> Iterator[Table]:
    observed = results.series(group, OBSERVED_SCHEDULE)
    if not observed:
        return
    sizes = len(_parities(results, group, observed[0], "parity_share"))
    columns = {series.case: _shares(results, group, series, sizes) for series in observed}
    note = ""
    if results.has(group, BY_AGE, "tfr"):
        columns[BY_AGE.method] = family_sizes.shares(results, group, BY_AGE, sizes)
        note = f"For current fertility use {BY_AGE.method}: shifts in timing distort period rates."
    rows: list[Row] = [
        list(row) for row in zip(family_sizes.labels(sizes), *columns.values(), strict=True)
    ]
    title = "Women by their number of children"
    yield Table("family_size", title, ["Children", *columns], rows, note)


def _shares(results: Results, group: Group, series: Series, sizes: int) -> list[Cell]:
    exact = [results.cell(group, series, "parity_share", i) for i in range(sizes)]
    return [*exact, results.cell(group, series, "open_order_share")]


def side_by_side(places: Mapping[str, Place], by: str) -> Iterator[Table]:
    """Places down and birth orders across: fit, ratios, family sizes and mean ages."""
    examples = {
        series: (results, group)
        for results, group in places.values()
        for series in results.series(group)
        if series.method in SCHEDULES
    }
    for series, example in examples.items():
        parities = _parities(*example, series)
        sizes = len(_parities(*example, series, "parity_share"))
        orders = [f"Birth {i + 1}" for i in parities]
        shapes = {
            "fit": ("Index of goodness of fit", orders),
            "ppr": ("Progression ratios", [*(STEPS[i] for i in parities), "TFR"]),
            "family_size": ("Distribution of the number of children", family_sizes.labels(sizes)),
            "mean_age": ("Mean age at each birth", orders),
        }
        cells = {name: _of_place(*place, series, parities, sizes) for name, place in places.items()}
        for shape, (title, header) in shapes.items():
            yield Table(
                f"{shape}_by_{by}",
                f"{title} by {by}: {series_label(series)}",
                [by.capitalize(), *header],
                [
                    [name, *of[shape]]
                    for name, of in cells.items()
                    if of[shape] and of[shape][0].source
                ],
                keys=series._asdict(),
            )


def _of_place(
    results: Results, group: Group, series: Series, parities: list[int], sizes: int
) -> dict[str, list[Cell]]:
    def by_order(measure: str) -> list[Cell]:
        return [results.cell(group, series, measure, i) for i in parities]

    return {
        "fit": by_order("igf"),
        "ppr": [*by_order("ppr"), results.cell(group, series, "tfr")],
        "family_size": _shares(results, group, series, sizes),
        "mean_age": by_order("mean_age"),
    }
