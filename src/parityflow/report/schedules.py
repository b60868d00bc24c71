"""Fertility schedules by birth order, and the distributions that follow from them."""

from collections.abc import Iterator, Mapping

import numpy as np

from parityflow.report.choices import Series
from parityflow.report.exhibits import Exhibit, Figure, Line, Table
from parityflow.report.results import Cell, Group, Results, series_name, step_name

_CURVES = {
    "schedule_wald": {"λ": "wald_lambda", "μ": "wald_mu"},
    "schedule_pk1": {"m": "pk1_mode", "σ₁": "pk1_sigma_before", "σ₂": "pk1_sigma_after"},
}
_DRAWN_ORDERS = 4


def schedule_series(results: Results, group: Group) -> list[Series]:
    return [series for series in results.series(group) if series.method.startswith("schedule")]


def _parities(results: Results, group: Group, series: Series, measure: str = "ppr") -> list[int]:
    return [i for i in range(10) if results.has(group, series, measure, i)]


def _by_order(
    results: Results, group: Group, series: Series, name: str, column: str, mark: str
) -> list[Line]:
    if not results.figures or (table := results.workings(group, series, name)).empty:
        return []
    orders, lines = table["order"].to_numpy().astype(str), []
    for i in range(_DRAWN_ORDERS):
        if results.cell(group, series, "mean_age", i).shown:
            rows = (orders == str(i + 1)) & ~np.isnan(table[column].to_numpy())
            ages, values = table["age"].to_numpy()[rows] + 0.5, table[column].to_numpy()[rows]
            line = Line(f"Birth {i + 1}", ages, values, i, "line")
            lines.append(line if mark == "line" else Line("", ages, values, i, "points"))
    return lines


def fitted_schedules(results: Results, group: Group) -> Iterator[Exhibit]:
    curves = [series for series in schedule_series(results, group) if series.method in _CURVES]
    for series in (each for each in curves if each.case == curves[0].case):
        lines = _by_order(results, group, series, "schedule_fits", "fitted", "line")
        lines += _by_order(results, group, series, "schedule_fits", "observed", "points")
        title = f"Observed rates (points) and fitted curves: {series_name(series)}"
        yield Figure(series.method, title, "Age", "Births per woman-year", lines)
    for series in curves:
        measures = {"c": "compounded_ppr", **_CURVES[series.method]}
        measures |= {"Mean": "mean_age", "Variance": "age_variance", "IGF": "igf"}
        rows: list[list[str | Cell]] = []
        for i in _parities(results, group, series):
            cells = [results.cell(group, series, measure, i) for measure in measures.values()]
            rows.append([str(i + 1), *cells, "yes" * ("better_fit" in cells[-1].flags)])
        yield Table(
            "schedule_parameters",
            f"Parameters of the curves: {series_name(series)}",
            ["Birth order", *measures, "Better curve"],
            rows,
            keys=series._asdict(),
            note="An IGF of 95 or more is a good fit, and of 90 or more a fair one.",
            folded=series != curves[0],
        )


def distributions(results: Results, group: Group) -> Iterator[Exhibit]:
    observed = results.series(group, "schedule_empirical")
    if not observed:
        return
    sizes = _parities(results, group, observed[0], "parity_share")
    labels = [*map(str, sizes), f"{len(sizes)}+"]
    x = [float(i) for i in range(len(labels))]
    shares = {series.case: _family_sizes(results, group, series, sizes) for series in observed}
    lines = [Line.of(case, x, cells, style) for style, (case, cells) in enumerate(shares.items())]
    for line in lines:
        line.mark = "bars"
    title = "Women by their number of children"
    yield Figure(
        "family_size", title, "Children", "Share of women", lines, dict(zip(x, labels, strict=True))
    )
    rows: list[list[str | Cell]] = [
        [label, *cells] for label, *cells in zip(labels, *shares.values(), strict=True)
    ]
    yield Table("family_size", title, ["Children", *shares], rows, folded=True)
    lines = _by_order(results, group, observed[0], "schedule_rates", "age_share", "line")
    title = f"Mothers' age at each birth ({observed[0].case})"
    yield Figure("age_at_birth", title, "Age", "Share of the order's births", lines)


def _family_sizes(results: Results, group: Group, series: Series, sizes: list[int]) -> list[Cell]:
    exact = [results.cell(group, series, "parity_share", i) for i in sizes]
    return [*exact, results.cell(group, series, "open_order_share")]


def schedules_side_by_side(
    places: Mapping[str, tuple[Results, Group]], heading: str, suffix: str
) -> Iterator[Table]:
    """Places down and birth orders across: fit, ratios, family sizes and mean ages."""
    ran = {series: place for place in places.values() for series in schedule_series(*place)}
    for series, example in ran.items():
        parities = _parities(*example, series)
        orders = [f"Birth {i + 1}" for i in parities]
        sizes = _parities(*example, series, "parity_share")

        def cells(measure: str, at: list[int] = parities, of: Series = series) -> list[list[Cell]]:
            return [[r.cell(g, of, measure, i) for i in at] for r, g in places.values()]

        ratios = [
            [*row, r.cell(g, series, "tfr")]
            for row, (r, g) in zip(cells("ppr"), places.values(), strict=True)
        ]
        shapes = {
            "fit": ("Index of goodness of fit", orders, cells("igf")),
            "ppr": ("Progression ratios", [*map(step_name, parities), "TFR"], ratios),
            "family_size": (
                "Distribution of the number of children",
                [*map(str, sizes), f"{len(sizes)}+"],
                [_family_sizes(r, g, series, sizes) for r, g in places.values()],
            ),
            "mean_age": ("Mean age at each birth", orders, cells("mean_age")),
        }
        for name, (title, header, rows) in shapes.items():
            yield Table(
                f"{name}_by_{suffix}",
                f"{title} by {heading}: {series_name(series)}",
                [heading.capitalize(), *header],
                [
                    [place, *row]
                    for place, row in zip(places, rows, strict=True)
                    if row and row[0].source
                ],
                keys=series._asdict(),
                folded=(name, series) != ("ppr", next(iter(ran))),
            )
